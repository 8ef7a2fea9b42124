"""Chapter 10's tests on a reader's own series, each set out as one table."""

from typing import TYPE_CHECKING

import numpy as np

from .._numerics.checks import every_period
from ..notebook import Html, table
from .regression import granger_test, news_or_noise, sims_test

if TYPE_CHECKING:
    import pandas as pd


def growth_rates(levels: "pd.DataFrame") -> "pd.DataFrame":
    """100 times the change in the log of each column. A gap also takes the period after it."""
    for i, j in np.argwhere(levels.to_numpy() <= 0)[:1]:
        raise ValueError(
            f"column {levels.columns[j]!r} is {levels.iat[i, j]:g} in {levels.index[i]}, and has "
            "no logarithm. If it is a growth rate or a balance already, test it as it is"
        )
    every_period("levels", levels)
    return 100 * levels.apply(np.log).diff()


def timing_table(pair: "pd.DataFrame", lags: int = 4) -> Html:
    """Granger's and Sims's tests in both directions between the two columns.

    Sims's has as many leads as lags, and Newey-West errors to the same lag. A period that lacks
    any term of a regression is left out of it.
    """
    x, y = _two_columns(pair)
    rows, labels = [], []
    for cause, effect in (x, y), (y, x):
        granger = granger_test(cause, effect, lags)
        fit, sims = sims_test(cause, effect, lags, lags, newey_west=lags)
        for test, n in (granger, granger.df[1] + 2 * lags + 1), (sims, fit.n):
            rows.append([test.F, test.p if test.p >= 1e-5 else "< 0.00001", n])
        labels += [f"{cause.name} → {effect.name} ({name})" for name in ("Granger", "Sims")]
    caption = f"Tests of no Granger causality, {pair.index[0]} to {pair.index[-1]}. Lags: {lags}"
    return table(rows, labels, ["F", "p", "periods used"], caption, [".3f", ".5f", "d"])


def revision_table(releases: "pd.DataFrame") -> Html:
    """The revision from the first column to the second, regressed on each of them."""
    early, late = _two_columns(releases)
    rows = [[fit.coefficients[1], fit.t[1], fit.n] for fit in news_or_noise(early, late)]
    labels = [f"on {early.name} (zero if news)", f"on {late.name} (zero if noise)"]
    caption = f"The revision from {early.name} to {late.name}, regressed on each"
    return table(rows, labels, ["slope", "t", "periods used"], caption, [".4f", ".2f", "d"])


def _two_columns(frame: "pd.DataFrame") -> tuple["pd.Series", "pd.Series"]:
    if not hasattr(frame, "columns") or len(frame.columns) != 2:
        found = list(frame.columns) if hasattr(frame, "columns") else type(frame).__name__
        raise ValueError(f"the data must be a DataFrame of two columns, but are {found}")
    return frame.iloc[:, 0], frame.iloc[:, 1]
