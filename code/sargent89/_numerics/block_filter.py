"""The varying-gain filter, a block of periods at a time: quick, but it works with covariances."""

import math

import numpy as np

from .checks import Array
from .linalg import block_diagonal
from .state_space import StateSpace

WIDTH = 48  # the most observations in a block
ABSENT = 1e200  # a variance so large that its row has no say in the rows after it
LOSS = 1e6  # the most that a variance may shrink by subtraction before rounding matters


def log_densities(system: StateSpace, z: Array, x0: Array, S0: Array) -> Array | None:
    """Each period's log density for one sample, or None if too many digits would be lost.

    Given the past, a block's observations and the state after it are jointly normal. One
    Cholesky factor of their covariance holds every period's innovation variance and gain. The
    forecast errors ride along as a last row, so the same factor standardises them.
    """
    (T, m), n = z.shape, len(S0)
    J, noise = _block(system, T)
    k = len(J) - n
    blocks = -(-T * m // k)
    data = np.full(blocks * k, np.nan)
    data[: T * m] = z.ravel()
    data = data.reshape(blocks, k)
    gaps = np.isnan(data)
    data[gaps] = 0
    padding = np.full((blocks, k + n + 1), ABSENT)
    padding[:, :k] *= gaps

    J, noise = block_diagonal(J, np.ones((1, 1))), block_diagonal(noise, np.zeros((1, 1)))
    P = block_diagonal(S0, np.zeros((1, 1)))
    P[n, :n] = P[:n, n] = -x0
    P, half, M = 2 * P, J.T / 2, np.empty_like(noise)  # P is kept as itself plus its transpose
    diagonal, errors, corner = M.reshape(-1)[:: len(M) + 1], M[-1, :k], M[k:, k:]
    pivots, surprises = np.empty((2, blocks, len(M)))
    ahead = np.empty((blocks, n + 1, n + 1))
    try:
        for b in range(blocks):
            J.dot(P).dot(half, out=M)
            M += noise
            ahead[b] = corner
            errors += data[b]
            diagonal += padding[b]
            L = np.linalg.cholesky(M)
            pivots[b], surprises[b], gain = L.diagonal(), L[-1], L[k:, :k]
            P = ahead[b] - gain.dot(gain.T)
            P = P + P.T
    except np.linalg.LinAlgError:
        return None

    largest = np.maximum(ahead.max(axis=0).diagonal()[:n], S0.diagonal())
    before = abs(J[:k, :n]).dot(np.sqrt(largest)) ** 2 + noise.diagonal()[:k]
    variances = pivots[:, :k] ** 2
    if not (before < LOSS * variances).all() or not before.max() < 1e-30 * ABSENT:
        return None
    terms = np.log(2 * math.pi * variances) + surprises[:, :k] ** 2
    terms[gaps] = 0
    return terms.reshape(-1, m)[:T].dot(np.full(m, -0.5))


def _block(system: StateSpace, T: int) -> tuple[Array, Array]:
    """How a block's observations and the next state load on the first state, and their noise."""
    A, C, Q, R = system
    J, noise, k = np.concatenate([C, A]), block_diagonal(R, Q), len(C)
    while 2 * k <= max(WIDTH, len(A)) and k < T * len(C):
        wider = np.empty((k + len(J),) * 2)
        wider[:k, :k] = noise[:k, :k]
        wider[k:, :k] = cross = J.dot(noise[k:, :k])
        wider[:k, k:] = cross.T
        wider[k:, k:] = J.dot(noise[k:, k:]).dot(J.T) + noise
        J, noise, k = np.concatenate([J[:k], J.dot(J[k:])]), wider, 2 * k
    return J, noise
