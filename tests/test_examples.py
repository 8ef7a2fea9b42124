"""The examples in the README and the API reference run, and give what they say."""

import re
from pathlib import Path

import pytest

from sargent89 import geweke

ROOT = Path(__file__).parent.parent


def run(page):
    code = "".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL))
    names = {}
    exec(code, names)
    return code, names


def test_the_readme_gives_the_leads_in_its_comment():
    code, names = run("README.md")
    said = [float(x) for x in re.search(r"investment: (\S+) and (\S+)", code).groups()]
    found = [geweke(names[model], 0, 2) for model in ("raw", "filtered")]
    assert found == pytest.approx(said, abs=5e-5)


def test_the_api_example_recovers_its_parameter_from_either_agency():
    _, names = run("chapters/api.md")
    for fit in names["raw"], names["filtered"]:
        assert abs(fit["a"].value - 0.9) < 3 * fit["a"].standard_error < 0.1
    model, z = names["raw"].model, names["data"][1:]
    assert names["results"].llf == pytest.approx(model.exact_loglike(z, 0, "stationary"))
