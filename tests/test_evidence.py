"""The tables for a reader's own data, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from sargent89.evidence import growth_rates, revision_table, timing_table, us_macro

LEVELS = us_macro()[["realgdp", "realinv"]]
GROWTH = growth_rates(LEVELS)


def cells(table):
    rows = [line.replace("−", "-").split(" | ") for line in table.text.splitlines()[2:]]
    return {label: [float(value.lstrip("< ")) for value in values] for label, *values in rows}


def reference(y, columns, **options):
    return sm.OLS(y, np.column_stack([np.ones(len(y)), *columns]), missing="drop").fit(**options)


def test_growth_rates_are_log_differences_in_per_cent():
    assert_allclose(GROWTH[1:], 100 * np.log1p(LEVELS.pct_change()[1:]), atol=1e-10)


@pytest.mark.parametrize("names", [("realgdp", "realinv"), ("realinv", "realgdp")])
def test_both_tests_look_in_the_direction_of_their_label(names):
    cause, effect = (GROWTH[name] for name in names)
    granger = reference(effect, [x.shift(j) for x in (cause, effect) for j in (1, 2)])
    robust = {"cov_type": "HAC", "cov_kwds": {"maxlags": 2}}
    sims = reference(cause, [effect.shift(j) for j in range(-2, 3)], **robust)
    shown = cells(timing_table(GROWTH, 2))
    for name, fit in ("Granger", granger), ("Sims", sims):
        test = fit.f_test(np.eye(len(fit.params))[1:3])
        expected = [round(test.fvalue, 3), round(max(float(test.pvalue), 1e-5), 5), fit.nobs]
        assert shown[f"{names[0]} → {names[1]} ({name})"] == expected


def test_a_gap_costs_the_periods_that_need_it():
    holed = LEVELS.copy()
    holed.iloc[100] = np.nan
    shown = cells(timing_table(growth_rates(holed)))
    assert [row[2] for row in shown.values()] == [198 - 6, 194 - 10] * 2


def test_the_revision_is_regressed_on_each_release():
    early, late = GROWTH["realgdp"], GROWTH["realinv"]
    for row, release in zip(cells(revision_table(GROWTH)).values(), [early, late], strict=True):
        fit = reference(late - early, [release])
        assert row == [round(fit.params.iloc[1], 4), round(fit.tvalues.iloc[1], 2), 202]


@pytest.mark.parametrize("make", [timing_table, revision_table])
def test_names_stay_plain_text(make):
    html = make(GROWTH.rename(columns={"realgdp": "<b>R&D</b>"})).html
    assert "&lt;b&gt;R&amp;D&lt;/b&gt;" in html and "<b>" not in html


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: growth_rates(GROWTH), "column 'realgdp' is -0.119295 in 1959Q3"),
        (lambda: growth_rates(LEVELS.drop(LEVELS.index[50])), "goes from 1971Q2 to 1971Q4"),
        (lambda: timing_table(us_macro()), "two columns, but are .'realgdp', 'realcons'"),
        (lambda: revision_table(GROWTH.to_numpy()), "two columns, but are ndarray"),
        (lambda: timing_table(GROWTH[:10]), "too few periods"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
