"""Means that move: seasons, a trend and breaks, as further regressors for the tests of timing.

Two series whose means both move stand in for each other, and so seem to lead each other.

References:
    Schwarz (1978), Annals of Statistics 6, for the criterion.
    Yao (1988), Statistics and Probability Letters 6, who counts a break's date as a parameter.
"""

from typing import NamedTuple

import numpy as np

from .._numerics.checks import Array
from .reliability import centred

_SEASONS = 4, 12  # quarters and months
_TRIM = 0.15  # the customary share of the sample, at each end, in which no break is sought
_PERIODS_PER_TERM = 4  # in a shorter sample the criterion rewards any term
_TINY = 1e-20  # of a series' sum of squares: what rounding leaves of an exact fit


class Means(NamedTuple):
    """The terms that a regression needs beside its constant."""

    seasons: int = 1
    trend: bool = False
    breaks: tuple[int, ...] = ()  # the first period after each

    def columns(self, T: int) -> Array:
        """The terms, as ``(T, k)``."""
        t = np.arange(T)[:, None]
        parts = [t % self.seasons == np.arange(1, self.seasons), t >= np.array(self.breaks)]
        return np.hstack([*parts, *[t / T] * self.trend], dtype=float)


def moving_mean(effect: Array, *others: Array) -> Means:
    """The terms that the effect needs, and seasons if any series has them.

    Strong seasons in a cause would pick up faint ones in the effect. But a trend or a break that
    was fitted to a cause's random walk would bias the test.
    """
    own = _chosen(effect)
    return own._replace(seasons=max([own.seasons, *(_chosen(x).seasons for x in others)]))


def _chosen(x: Array) -> Means:
    """The terms that Schwarz's criterion picks for a first-order autoregression."""
    periods = 1 + np.flatnonzero(~np.isnan(x[1:] + x[:-1]))
    n, x = len(periods), centred(x)
    x = x / (np.linalg.norm(x) or 1)
    scores = {Means(): np.inf}
    for means in (Means(s, trend) for s in (1, *_SEASONS) for trend in (False, True)):
        X = np.column_stack([np.ones(n), x[periods - 1], means.columns(len(x))[periods]])
        if n < _PERIODS_PER_TERM * ((k := X.shape[1]) + 2):
            continue
        Q = np.linalg.qr(X)[0]
        u = x[periods] - Q @ (Q.T @ x[periods])
        # What a step from each period on adds to the fit, once it is cleared of X.
        dates = np.arange(int(_TRIM * n), n - int(_TRIM * n))
        tails = np.cumsum(np.column_stack([u, Q])[::-1], axis=0)[::-1][dates]
        gains = tails[:, 0] ** 2 / np.maximum(n - dates - np.sum(tails[:, 1:] ** 2, axis=1), 1e-6)
        broken = means._replace(breaks=(int(periods[dates[gains.argmax()]]),))
        for one, ssr, terms in (means, u @ u, k), (broken, u @ u - gains.max(), k + 2):
            scores[one] = n * np.log(max(ssr, _TINY)) + terms * np.log(n)
    return min(scores, key=scores.__getitem__)
