"""The site's build steps, as a Sphinx extension, so that plain `jupyter-book build .` has them."""

import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from web import _moved, vendor

sys.meta_path.append(_moved.OldNames())


def use_own_mathjax(app: Sphinx, config: Config) -> None:
    config.mathjax_path = vendor.MATHJAX


def install_mathjax(app: Sphinx) -> None:
    if app.builder.format == "html":
        vendor.install_mathjax(Path(app.outdir) / "_static")


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.mathjax")
    app.connect("config-inited", use_own_mathjax)
    app.connect("builder-inited", install_mathjax)
    app.setup_extension("web.site.theme")
    app.setup_extension("web.site.chapters")
    app.setup_extension("web.browser.live")
    return {"parallel_read_safe": True}
