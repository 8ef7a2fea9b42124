"""The site's build steps, as a Sphinx extension, so that plain `jupyter-book build .` has them."""

from typing import Any

from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, Any]:
    return {"parallel_read_safe": True}
