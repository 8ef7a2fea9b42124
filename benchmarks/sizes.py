"""How often the tests in `sargent89.evidence` reject a true hypothesis at the 5% level.

`python -m benchmarks.sizes` prints the first three tables of docs/test-sizes.md.
"""

import re
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import lfilter
from scipy.special import stdtr

from sargent89._numerics.checks import Array
from sargent89.evidence import (
    SizeWarning,
    granger_test,
    news_or_noise,
    ols,
    revision_table,
    sims_test,
    timing,
    timing_table,
    with_constant,
)
from sargent89.evidence.reliability import corrected_t

SAMPLES = 2000
LENGTHS = 60, 100, 200
LAGS = 1, 2, 4, 8
BURN = 100

# The moving-average and autoregressive polynomials of a series.
PROCESSES = {
    "White noise": ([1], [1]),
    "AR(1), 0.5": ([1], [1, -0.5]),
    "AR(1), 0.9": ([1], [1, -0.9]),
    "Random walk": ([1], [1, -1]),
    "AR(2), a cycle": ([1], [1, -1.3, 0.6]),
    "MA(1), −0.9": ([1, -0.9], [1]),
    "Sum of four quarters": ([1, 1, 1, 1], [1]),
    "Seasonal AR, 0.8": ([1], [1, 0, 0, 0, -0.8]),
}
SHARED = "White noise, shared fall in variance"


def unrelated(process: str, T: int, samples: int = SAMPLES) -> Array:
    """Two independent series of one kind, as (2, samples, T)."""
    shocks = np.random.default_rng(T).standard_normal((2, samples, BURN + T))
    if process == SHARED:  # the standard deviation halves in mid-sample
        return shocks[..., BURN:] * np.where(np.arange(T) < T // 2, 2, 1)
    return lfilter(*PROCESSES[process], shocks)[..., BURN:]


def timing_rejections(x: Array, y: Array, lags: int) -> NDArray[np.bool_]:
    """Where `timing_table`'s two tests reject, as (2, samples). Like designs run together."""
    plans = np.transpose(np.broadcast_arrays(*timing.design(x, y, lags)))
    p = np.empty((2, len(x)))
    for plan in np.unique(plans, axis=0):
        same = (plans == plan).all(axis=1)
        for i, test in enumerate([timing.granger, timing.sims]):
            p[i, same] = test(x[same], y[same], timing.Design(*plan))[1].p
    return p < 0.05


def slope(x: Array, y: Array, newey_west: int | None = None) -> Any:
    return ols(y, with_constant(x[..., None]), newey_west).test([1]).p


def revision(x: Array, y: Array) -> Any:
    """x is the truth and y an error in it, so that the slope on the late release is zero."""
    return news_or_noise(x + y, x).on_late.test([1]).p


def corrected_revision(x: Array, y: Array) -> Any:
    """The same, with the t of `revision_table`."""
    fit = news_or_noise(x + y, x).on_late
    return 2 * stdtr(fit.n - 2, -np.abs(corrected_t(fit.t[:, 1], x, fit.residuals)))


def granger(x: Array, y: Array, **options: Any) -> Any:
    return granger_test(x, y, **options).p


def sims(x: Array, y: Array, lags: int, **options: Any) -> Any:
    return sims_test(x, y, lags, lags, **options)[1].p


TESTS: dict[str, Callable[[Array, Array], Any]] = {
    "`granger_test`, 1 lag": partial(granger, lags=1),
    "`granger_test`, 4 lags": partial(granger, lags=4),
    "`granger_test`, 4 lags, `spare=1`": partial(granger, lags=4, spare=1),
    "`granger_test`, 4 lags, `trend=True`": partial(granger, lags=4, trend=True),
    "`granger_test`, 4 lags, `newey_west=4`": partial(granger, lags=4, newey_west=4),
    "`sims_test`, 4 and 4": partial(sims, lags=4),
    "`sims_test`, 4 and 4, `own_lags=4`": partial(sims, lags=4, own_lags=4),
    "`sims_test`, 4 and 4, `newey_west=4`": partial(sims, lags=4, newey_west=4),
    "`sims_test`, 8 and 8, `newey_west=8`": partial(sims, lags=8, newey_west=8),
    "`ols`, one slope": slope,
    "`ols`, one slope, `newey_west=4`": partial(slope, newey_west=4),
    "`news_or_noise`": revision,
}


def with_warnings(test: Callable[[Array, Array], Any], x: Array, y: Array) -> str:
    """The size, and in brackets the share of samples that reject with no warning."""
    rejecting, silent = np.flatnonzero(test(x, y) < 0.05), 0
    for i in rejecting:
        try:
            with warnings.catch_warnings(action="error", category=SizeWarning):
                test(x[i], y[i])
            silent += 1
        except SizeWarning:
            pass
    return f"{100 * len(rejecting) / len(x):.0f} ({100 * silent / len(x):.0f})"


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    print("\n| " + " | ".join(header) + " |\n| --- |" + " ---: |" * (len(header) - 1))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def timing_cell(process: str, T: int) -> str:
    """Granger's size and Sims's, each at its worst number of lags."""
    x, y = unrelated(process, T)
    sizes = np.max([timing_rejections(x, y, lags).mean(axis=1) for lags in LAGS], axis=0)
    return " / ".join(f"{100 * size:.1f}" for size in sizes)


def shared_cell(T: int) -> str:
    """The same with four lags, and the share that the caption does not warn of."""
    x, y = unrelated(SHARED, T)
    cells = []
    for name, rejects in zip(["Granger", "Sims"], timing_rejections(x, y, 4), strict=True):
        frames = (pd.DataFrame({"x": a, "y": b}) for a, b in np.stack([x, y], axis=1)[rejects])
        silent = sum(f"for x → y ({name})" not in timing_table(frame).text for frame in frames)
        cells.append(f"{100 * rejects.mean():.1f} ({100 * silent / len(x):.1f})")
    return " / ".join(cells)


def revision_cell(process: str, T: int) -> str:
    x, y = unrelated(process, T)
    rejects = corrected_revision(x, y) < 0.05
    frames = (pd.DataFrame({"early": a + b, "late": a}) for a, b in np.stack([x, y], 1)[rejects])
    warned = re.compile(r"t is too large|for on late")
    silent = sum(not warned.search(revision_table(frame).text) for frame in frames)
    return f"{100 * rejects.mean():.1f} ({100 * silent / len(x):.1f})"


def main() -> None:
    header = ["Both series", *(f"T = {T}" for T in LENGTHS)]
    rows = [[name, *(timing_cell(name, T) for T in LENGTHS)] for name in PROCESSES]
    print_table(header, [*rows, [SHARED, *map(shared_cell, LENGTHS)]])
    names = [*PROCESSES, SHARED]
    print_table(header, ([name, *(revision_cell(name, T) for T in LENGTHS)] for name in names))

    pairs = {name: [unrelated(name, T) for T in (60, 200)] for name in list(PROCESSES)[:4]}

    def row(test: Callable[[Array, Array], Any]) -> list[str]:
        return [" / ".join(with_warnings(test, *pair) for pair in both) for both in pairs.values()]

    print_table(["Test", *pairs], ([name, *row(test)] for name, test in TESTS.items()))


if __name__ == "__main__":
    main()
