"""The steady-state filter: choose a Riccati solver, and check its answer."""

import math
from typing import NamedTuple

import numpy as np

from . import riccati
from .checks import Array
from .linalg import NEGLIGIBLE, radius

SMALL = 4  # with more states, rounding could pass a repeated unit root off as stable eigenvalues


class SteadyState(NamedTuple):
    """A solution of (A1)-(A2), with the factors of V that keep a nearly singular V accurate."""

    K: Array
    S: Array
    V: Array
    root: Array  # V = root root'
    whitener: Array  # (rank, m): turns an innovation into independent standard normals
    log_det: float  # of V, on its range if V is singular
    null: Array  # (m - rank, m): combinations of the series that hold no surprise


def steady_state(A: Array, C: Array, Q: Array, R: Array, W: Array) -> SteadyState:
    """`kfilter` for arrays that are already checked. Here V may be singular.

    The quick solvers are tried first. If their answers fail a check, Newton's method takes over.
    """
    return quick(A, C, Q, R, W) or careful(A, C, Q, R, W)


def quick(A: Array, C: Array, Q: Array, R: Array, W: Array) -> SteadyState | None:
    """The steady state if it is well conditioned, and otherwise None."""
    system = A, C, Q, R, W
    with np.errstate(all="ignore"):
        try:
            S = riccati.eigenvectors(*system) if len(A) <= SMALL else None
            if S is not None and (solution := _verified(S, *system)):
                return solution
        except np.linalg.LinAlgError:
            pass
        try:
            solution = _verified(riccati.doubling(*system), *system)
            if solution and radius(A - solution.K.dot(C)) < 1 - 1e-6:
                return solution
        except np.linalg.LinAlgError:
            pass
    return None


def careful(A: Array, C: Array, Q: Array, R: Array, W: Array) -> SteadyState:
    """The steady state by Newton's method, which says why if there is none."""
    with np.errstate(all="ignore"):
        K, Z, root, units = riccati.newton(A, C, Q, R, W)
    U, sigma, _ = np.linalg.svd(root / units[:, None])
    rank = int(np.sum(sigma > NEGLIGIBLE))
    basis, rest, sigma = U[:, :rank], U[:, rank:], sigma[:rank]
    if rank == len(C):
        log_volume = np.log(units).sum()
    else:
        log_volume = np.log(np.linalg.svd(basis * units[:, None], compute_uv=False)).sum()
    log_det = 2 * float(np.log(sigma).sum() + log_volume)
    whitener = (basis / sigma).T / units
    return SteadyState(K, Z @ Z.T, root @ root.T, root, whitener, log_det, rest.T / units)


def _verified(S: Array, A: Array, C: Array, Q: Array, R: Array, W: Array) -> SteadyState | None:
    """The steady state, if S solves (A1) to rounding and V is far from singular."""
    if not min(S.diagonal().tolist()) >= 0:
        return None
    CS = C.dot(S)
    V = CS.dot(C.T) + R
    root = np.linalg.cholesky(V)
    pivots = root.diagonal().tolist()
    if not all(p * p > 1e-6 * v for p, v in zip(pivots, V.diagonal().tolist(), strict=True)):
        return None
    whitener = np.linalg.inv(root)
    K_root = (A.dot(CS.T) + W).dot(whitener.T)
    spread = Q + A.dot(S).dot(A.T)
    if not _negligible(spread - K_root.dot(K_root.T) - S, spread.diagonal()):
        return None
    V, log_det = root.dot(root.T), 2 * sum(map(math.log, pivots))
    return SteadyState(K_root.dot(whitener), S, V, root, whitener, log_det, root[:0])


def _negligible(residual: Array, variances: Array) -> bool:
    """Whether each entry is rounding error beside the standard deviations of its row and column."""
    if len(residual) > SMALL:
        scale = np.sqrt(1e-12 * variances)
        return bool((abs(residual) <= scale * scale[:, None]).all())
    sizes = [math.sqrt(max(1e-12 * v, 0)) for v in variances.tolist()]  # quicker than NumPy here
    for row, size in zip(residual.tolist(), sizes, strict=True):
        for entry, other in zip(row, sizes, strict=True):
            if not abs(entry) <= size * other:
                return False
    return True
