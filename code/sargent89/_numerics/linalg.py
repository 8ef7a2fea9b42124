"""Small matrix routines that several parts of the package share."""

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
    """A matrix B with B B' = V and as many columns as V has rank."""
    scale = np.sqrt(np.maximum(V.diagonal(), 0))
    divisor = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(V / divisor / divisor[:, None])
    keep = values > 4 * len(V) * np.finfo(float).eps * values[-1]
    vectors = vectors[:, keep][:, ::-1]
    # Fix the signs, so that a seeded simulation is the same under every LAPACK.
    vectors = vectors * np.copysign(1, np.sqrt(np.arange(2, len(V) + 2)) @ vectors)
    return scale[:, None] * vectors * np.sqrt(values[keep][::-1])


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
