"""The browser's runtime: Pyodide, the live page and JupyterLite, and how they enter the site."""
