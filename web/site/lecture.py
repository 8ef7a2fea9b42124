"""Run the lecture notebook and export it, with nbconvert, as a reveal.js deck inside the site."""

from pathlib import Path

from nbconvert import SlidesExporter
from sphinx.application import Sphinx

from web import vendor
from web.cache import npm_package
from web.site.execution import executed

DECK = "lecture/slides.html"  # relative to the site


def export(app: Sphinx) -> None:
    source = Path(app.srcdir) / "lecture" / "slides.ipynb"
    if app.builder.format != "html" or not source.exists():
        return
    site = Path(app.outdir)
    needed = ["LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js"]
    vendor.copy(npm_package("reveal.js", "5.2.1"), site / "_static" / "vendor" / "reveal", *needed)
    exporter = SlidesExporter(
        template_name="slides", extra_template_basedirs=[str(Path(__file__).parent)]
    )
    html, _ = exporter.from_notebook_node(executed(source), {"mathjax": vendor.MATHJAX})
    (site / DECK).parent.mkdir(exist_ok=True)
    (site / DECK).write_text(html, encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", export)
    return {"parallel_read_safe": True}
