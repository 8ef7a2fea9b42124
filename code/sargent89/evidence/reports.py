"""Chapter 10's tests on a reader's own series, each set out as one table."""

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._numerics.checks import Array, every_period, numbers
from ..notebook import Html, table
from .regression import Regression, news_or_noise
from .reliability import SizeWarning, corrected_t, dominant, long_memory, persistent
from .timing import design, granger, sims

if TYPE_CHECKING:
    import pandas as pd


class _Row(NamedTuple):
    label: str
    values: list[Any]
    fit: Regression
    notes: list[str]


def growth_rates(levels: "pd.DataFrame") -> "pd.DataFrame":
    """100 times the change in the log of each column. A gap also takes the period after it."""
    values = numbers("levels", levels, missing=True)
    for i, j in np.argwhere(values.reshape(len(values), -1) <= 0)[:1]:
        frame = levels if values.ndim == 2 else levels.to_frame()
        raise ValueError(
            f"column {frame.columns[j]!r} is {frame.iat[i, j]:g} in {frame.index[i]}, and has "
            "no logarithm. If it is a growth rate or a balance already, test it as it is"
        )
    every_period("levels", levels)
    return 100 * np.log(levels.astype(float)).diff()


def timing_table(pair: "pd.DataFrame", lags: int = 4) -> Html:
    """Granger's and Sims's tests in both directions between the first two columns.

    Sims's has as many leads as lags, and lags of its dependent variable. Both get further lags
    where the series need them, so that their size stays near 5%, and the caption says so.

    With more columns, the table gives Granger's test of each column as a cause of each of the
    first two, given the past of all the others. Sims's has no such form, and is left out.

    The caption warns of a rejection that does not survive errors robust to changes of variance.
    If a few periods dominate the data, it names them, and the tests are repeated without them.

    A period that lacks any term of a regression is left out of it. To choose the sample, pass
    ``pair.loc["1960":"2019"]``.
    """
    data, names = _columns(pair, further=True), [str(name) for name in pair.columns]
    every_period("pair", pair)
    rows = _timing_rows(data, names, lags)
    caption = [f"Tests of no Granger causality. Lags: {lags}"]
    caption.append(f"Granger's regressions explain {_span(pair, rows, '(Granger)')}")
    if len(names) == 2:
        caption[-1] += f", and Sims's {_span(pair, rows, '(Sims)')}"
    else:
        caption.append(f"Each holds the past of all of {', '.join(names)}")
    columns = {"F": ".3f", "p": ".5f"}
    return _report(pair, data, rows, lambda x: _timing_rows(x, names, lags), columns, caption)


def revision_table(releases: "pd.DataFrame") -> Html:
    """The revision from the first column to the second, regressed on each of them.

    The t statistics allow for serial correlation where the residuals show it. Periods that
    dominate the data are treated as in :func:`timing_table`.
    """
    data, (early, late) = _columns(releases), releases.columns
    labels = [f"on {early} (zero if news)", f"on {late} (zero if noise)"]
    rows = _revision_rows(data, labels)
    caption = [f"The revision from {early} to {late}, regressed on each, {_span(releases, rows)}"]
    columns = {"slope": ".4f", "t": ".2f"}
    return _report(releases, data, rows, lambda x: _revision_rows(x, labels), columns, caption)


def _timing_rows(data: Array, names: list[str], lags: int) -> list[_Row]:
    rows, further = [], range(2, len(names))
    for i, j in [(0, 1), (1, 0), *((i, j) for i in further for j in (1, 0))]:
        plan = design(data[i], data[j], lags)
        given = list(np.delete(data, [i, j], axis=0))
        tests = [("Granger", granger(data[i], data[j], plan, given), j, plan.effect_lags)]
        if not further:
            tests.append(("Sims", sims(data[i], data[j], plan), i, plan.cause_lags))
        for name, (fit, test), dependent, own in tests:
            notes = {
                f"{names[dependent]} needs {own} lags of its own, and has them": own > lags,
                "Persistent series get a spare lag in Granger's test": plan.spare,
                "The sample is short for such long memories, so p-values are doubled": plan.doubled,
            }
            values = [test.F, test.p if test.p >= 1e-5 else "< 0.00001"]
            label = f"{names[i]} → {names[j]} ({name})"
            found = [note for note in notes if notes[note]]
            found += _fragile(label, test.p, fit, range(1, lags + 1))
            rows.append(_Row(label, values, fit, found))
    return rows


def _revision_rows(data: Array, labels: list[str]) -> list[_Row]:
    rows = []
    for label, release, fit in zip(labels, data, news_or_noise(*data), strict=True):
        with warnings.catch_warnings(action="ignore", category=SizeWarning):
            plain, p = fit.t[1], fit.test([1]).p
        t = corrected_t(plain, release, fit.residuals)
        notes = ["t allows for serial correlation"] if t != plain else []
        if persistent(release, fit.residuals) or long_memory(release, fit.residuals):
            notes.append("Caution: t is too large for levels or seasonal series, as these may be")
        notes += _fragile(label, p if abs(t) > 1.96 else 1, fit, range(1, 2))
        rows.append(_Row(label, [fit.coefficients[1], t], fit, notes))
    return rows


def _fragile(label: str, p: float, fit: Regression, columns: range) -> list[str]:
    """A caution, if a rejection at 5% rests on the residuals' having one variance throughout."""
    with warnings.catch_warnings(action="ignore", category=SizeWarning):
        robust = fit.robust().test(columns).p if p < 0.05 else 0
    return [f"Caution: if variances may change, p is {robust:.2f} for {label}"] * (robust > 0.05)


def _report(
    frame: "pd.DataFrame",
    data: Array,
    rows: list[_Row],
    again: Callable[[Array], list[_Row]],
    formats: dict[str, str],
    caption: list[str],
) -> Html:
    """The rows as a table, beside those that `again` gives without any dominant periods."""
    cells = [[*row.values, row.fit.n] for row in rows]
    columns = formats | {"periods used": "d"}
    caption = caption + list(dict.fromkeys(note for row in rows for note in row.notes))
    if (heavy := np.any([dominant(series) for series in data], axis=0)).any():
        caption.append(f"Periods that dominate the data: {', '.join(map(str, frame.index[heavy]))}")
        try:
            others = again(np.where(heavy, np.nan, data))
        except ValueError as error:
            caption.append(f"The tests cannot be run without them ({error})")
        else:
            cells = [line + row.values for line, row in zip(cells, others, strict=True)]
            columns |= {f"{name} without them": spec for name, spec in formats.items()}
    labels = [row.label for row in rows]
    return table(cells, labels, columns, ". ".join(caption) + ".", list(columns.values()))


def _span(frame: "pd.DataFrame", rows: list[_Row], ending: str = "") -> str:
    """The first and last periods that these regressions explain."""
    gaps = np.isnan([row.fit.residuals for row in rows if row.label.endswith(ending)])
    used = frame.index[~gaps.all(axis=0)]
    return f"{used[0]} to {used[-1]}"


def _columns(frame: "pd.DataFrame", further: bool = False) -> Array:
    """The columns of a frame, as the rows of an array."""
    width = len(getattr(frame, "columns", ()))
    if width < 2 or (width > 2 and not further):
        found = list(frame.columns) if width else type(frame).__name__
        wanted = "at least two" if further else "two"
        raise ValueError(f"the data must be a DataFrame of {wanted} columns, but are {found}")
    data = np.array(
        [numbers(f"column {name!r}", column, missing=True) for name, column in frame.items()]
    )
    for name in frame.columns[np.isnan(data).all(axis=1)][:1]:
        raise ValueError(f"too few periods: column {name!r} has no value in this sample")
    return data
