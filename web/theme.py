"""Corrections to what Jupyter Book and its theme put in a page."""

from sphinx.application import Sphinx
from sphinx.config import Config


def drop_sphinx_thebe(app: Sphinx) -> None:
    """Switch off sphinx-thebe, which Jupyter Book always loads.

    It wants a Thebe that has no in-browser kernel, from another host, and even when unused it
    declares its constants twice, which is a script error on every page.
    """
    for listeners in app.events.listeners.values():
        for listener in list(listeners):
            if listener.handler.__module__ == "sphinx_thebe":
                app.disconnect(listener.id)
    app.registry.css_files[:] = [f for f in app.registry.css_files if f[0] != "sphinx-thebe.css"]


def follow_system_colours(app: Sphinx, config: Config) -> None:
    """With no default mode the theme logs an error before it falls back on this one."""
    config.html_context.setdefault("default_mode", "auto")


def setup(app: Sphinx) -> dict[str, bool]:
    drop_sphinx_thebe(app)
    app.connect("config-inited", follow_system_colours)
    return {"parallel_read_safe": True}
