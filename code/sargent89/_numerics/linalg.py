"""Small matrix routines that several parts of the package share."""

from collections.abc import Sequence

import numpy as np

from .checks import Array

MARGIN = 1e-10  # a root closer than this to the unit circle counts as on it
NEGLIGIBLE = 1e-11  # a standard deviation below this, relative to the data's, counts as zero


def radius(F: Array) -> float:
    """The largest modulus among the roots of F."""
    return max(map(abs, np.linalg.eigvals(F).tolist()))


def block_diagonal(first: Array, second: Array) -> Array:
    """``[[first, 0], [0, second]]``."""
    rows, cols = first.shape
    result = np.zeros((rows + len(second), cols + second.shape[1]))
    result[:rows, :cols], result[rows:, cols:] = first, second
    return result


def factor(V: Array) -> Array:
    """A matrix B with B B' = V and as many columns as V has rank. For draws, use `square_root`."""
    scale = np.sqrt(np.maximum(V.diagonal(), 0))
    divisor = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(V / divisor / divisor[:, None])
    keep = values > 4 * len(V) * np.finfo(float).eps * values[-1]
    return scale[:, None] * (vectors[:, keep] * np.sqrt(values[keep]))[:, ::-1]


def lyapunov_factor(F: Array, B: Array) -> Array:
    """Z with Z Z' = F Z Z' F' + B B', for a stable F."""
    for _ in range(64):
        if not abs(F).max() > 1e-17:
            break
        B, F = narrow(np.concatenate([B, F.dot(B)], axis=1), 4 * len(F) + 32), F.dot(F)
    return narrow(B, len(F))


def narrow(B: Array, limit: int) -> Array:
    """B, or if it has more columns than `limit`, a square matrix with the same B B'."""
    return np.transpose(np.linalg.qr(B.T, mode="r")) if B.shape[1] > limit else B


def long_run_variance(scores: Array, lags: int) -> Array:
    """The Bartlett-weighted sum of the autocovariances of ``scores``, ``(..., T, k)``."""
    total = scores.mT @ scores
    for j in range(1, min(lags + 1, scores.shape[-2])):
        cross = scores[..., j:, :].mT @ scores[..., :-j, :]
        total += (1 - j / (lags + 1)) * (cross + cross.mT)
    return total


def square_root(V: Array) -> Array:
    """The symmetric square root of a covariance matrix.

    It is unique, and continuous in V, singular or not. So it deals seeded draws to the same
    series at every parameter value and on every machine, as a matrix of eigenvectors does not.
    Turning `factor` into it keeps the digits of a tiny variance beside a large one.
    """
    if np.count_nonzero(V) == np.count_nonzero(V.diagonal()):
        return np.sqrt(V)
    B = factor(V)
    U, _, Vt = np.linalg.svd(B, full_matrices=False)
    return B @ (U @ Vt).T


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
