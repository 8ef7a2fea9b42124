"""Moving-average representations and variance decompositions."""

from collections.abc import Sequence

import numpy as np

from ._numerics import checks
from ._numerics.checks import Array, bounded
from ._numerics.linalg import NEGLIGIBLE


def markov(A: Array, B: Array, C: Array, lags: int) -> Array:
    """The matrices ``C A**j B`` for ``j = 0, ..., lags - 1``."""
    lags = checks.count("lags", lags)
    checks.fits_in_memory(f"a horizon of {lags:,}", 4 * lags * len(C) * B.shape[1])
    result = np.empty((lags, len(C), B.shape[1]))
    with np.errstate(all="ignore"):
        for j in range(lags):
            result[j], B = C @ B, A @ B
    return bounded(result)


def cholesky(root: Array, order: Sequence[int] | None = None) -> Array:
    """The Cholesky factor of ``root root'``, found without forming that product.

    Column i belongs to variable i, whatever the `order`. It is zero if the variables ordered
    before i leave nothing of its innovation to explain.
    """
    m = len(root)
    order = range(m) if order is None else order
    positions = np.asarray(order)
    if positions.dtype.kind not in "iu" or sorted(positions.ravel()) != list(range(m)):
        raise ValueError(f"order must list each of 0, ..., {m - 1} once, but is {order!r}")
    directions = np.zeros_like(root)
    for i in order:
        rest = root[i]
        for _ in range(2):  # the second pass removes what rounding left of the first
            rest = rest - directions.T @ (directions @ rest)
        length = np.linalg.norm(rest)
        if length > NEGLIGIBLE * np.linalg.norm(root[i]):
            directions[i] = rest / length
    place = np.argsort(positions)
    return np.where(place[:, None] >= place, root @ directions.T, 0.0)


def variance_decomposition(responses: Array) -> Array:
    """Forecast-error variance by horizon, variable and innovation (Tables 3 and 5)."""
    with np.errstate(over="ignore"):
        return bounded(np.cumsum(responses**2, axis=0))
