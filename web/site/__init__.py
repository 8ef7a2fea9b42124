"""The site's build: the Sphinx extensions that make its pages, its deck and its downloads."""
