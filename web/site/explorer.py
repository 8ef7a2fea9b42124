"""The numbers behind the explorer's sliders, computed by the package when the site is built."""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from sargent89 import Model1, Model2, geweke, paper_sample, table1

# The sliders' stops: Table 1's s. Both use the same ones, so that the two can be swapped.
LEVELS = [0.01, 0.02, 0.035, 0.05, 0.08, 0.12, 0.2, 0.3, 0.45, 0.65, 0.8, 1.0]
PERIODS = 40
INCOME, INVESTMENT = 0, 2


def case(s_income: float, s_investment: float) -> list[dict[str, Any]]:
    """What an economist sees under Model 1 and under Model 2."""
    pair = table1(s=[s_income, 0.035, s_investment])
    sample = paper_sample(*pair)
    results = []
    for model, path in (Model1(*pair), sample.measured), (Model2(*pair), sample.filtered):
        variance = model.variance_decomposition(20)[-1]
        measures = geweke(model, INCOME, INVESTMENT), geweke(model, INVESTMENT, INCOME)
        results.append(
            {
                "geweke": [round(measure, 8) for measure in measures],
                "shares": (variance / variance.sum(axis=1, keepdims=True)).round(5).tolist(),
                "paths": path[:PERIODS].T[[INCOME, INVESTMENT]].round(2).tolist(),
            }
        )
    return results


def write_data(app: Sphinx) -> None:
    """Write a script and not JSON, which a page opened from a disk could not fetch."""
    if app.builder.format != "html":
        return
    data = {
        "levels": LEVELS,
        "true": paper_sample(*table1()).true[:PERIODS].T[[INCOME, INVESTMENT]].round(2).tolist(),
        "cases": [[case(income, investment) for investment in LEVELS] for income in LEVELS],
    }
    target = Path(app.outdir) / "_static" / "explorer-data.js"
    target.parent.mkdir(parents=True, exist_ok=True)
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    target.write_text(f"window.S89_EXPLORER = {text};\n", encoding="utf-8")


def add_to_page(app: Sphinx, name: str, template: str, context: dict, doctree: Any) -> None:
    if 'class="s89-explorer"' in context.get("body", ""):
        app.add_css_file("explorer.css")
        app.add_js_file("explorer-data.js", loading_method="defer")
        app.add_js_file("explorer.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_data)
    app.connect("html-page-context", add_to_page)
    return {"parallel_read_safe": True}
