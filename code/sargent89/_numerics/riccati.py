"""Solvers for the Riccati equation (A1): quick ones, by size, and one for the hard cases."""

from functools import lru_cache

import numpy as np

from .checks import Array, joint
from .linalg import MARGIN, NEGLIGIBLE, factor, lyapunov_factor, radius


class NoStableFilterError(ValueError):
    """The Riccati equation has no stabilising solution."""


_identity = lru_cache(8)(np.eye)  # to copy one takes a quarter of the time to make one


def eigenvectors(A: Array, C: Array, Q: Array, R: Array, W: Array) -> Array | None:
    """Read S from the stable eigenvectors of the pencil ``M - root L`` of the dual control problem.

    This takes the fewest calls, which is what counts in a small system. It gives up unless
    the roots of A - K C are well inside the unit circle. The result is otherwise unchecked.
    """
    n = len(A)
    x, y, u = slice(n), slice(n, 2 * n), slice(2 * n, None)
    M = _identity(2 * n + len(C)).copy()
    L = M.copy()
    M[x, x], M[y, x], M[u, x] = A.T, -Q, W.T
    M[x, u], M[y, u], M[u, u] = C.T, -W, R
    L[y, y], L[u, y], L[u, u] = A, -C, 0
    # M and L may both be singular. This matrix has the eigenvalues 1 / (1 + root).
    values, vectors = np.linalg.eig(np.linalg.solve(M + L, L)[: 2 * n, : 2 * n])
    stable = [i for i, value in enumerate(values.tolist()) if abs(1 - value) < 0.99 * abs(value)]
    if len(stable) != n:
        return None
    basis = vectors.take(stable, axis=1)
    S = basis[y].dot(np.linalg.inv(basis[x])).real
    return 0.5 * (S + S.T)


def doubling(A: Array, C: Array, Q: Array, R: Array, W: Array) -> Array:
    """Iterate (A1) from S = 0, taking 2**k steps in k (Anderson and Moore 1979).

    R must be invertible. The result is unchecked, and need not be the stabilising solution.
    """
    inverse = np.linalg.inv(R)
    J = W.dot(inverse)
    E, G, S = (A - J.dot(C)).T, C.T.dot(inverse).dot(C), Q - J.dot(W.T)
    identity = np.eye(len(A))
    for step in range(50):
        shrink = np.linalg.inv(identity + G.dot(S))
        shrunk = shrink.dot(E)
        growth = E.T.dot(S).dot(shrunk)
        S = S + growth
        if step > 2 and not (abs(growth.diagonal()) > 1e-14 * abs(S.diagonal())).any():
            break
        G = G + E.dot(shrink).dot(G).dot(E.T)
        E = E.dot(shrunk)
    return (S + S.T) / 2


def newton(A: Array, C: Array, Q: Array, R: Array, W: Array) -> tuple[Array, Array, Array, Array]:
    """Newton's method, carried out on square roots so that small variances keep their digits.

    Each step finds the error covariance under the current gain, then the best gain for that
    covariance. A stabilising gain stays stabilising. Where V is singular the gain is left
    alone, and the residual of (A1) is the squared length of the step.

    Returns K, factors of S and of V, and the typical size of each series.
    """
    n = len(A)
    d = _state_units(A, C, Q, R)
    noise = factor(joint(Q, R, W))
    A, C, e, w = A * d / d[:, None], C * d, noise[:n] / d[:, None], noise[n:]
    K = _first_gain(A, C, e, w)
    gap, settled = 1 - radius(A - K @ C), False
    for _ in range(200):
        Z = lyapunov_factor(A - K @ C, e - K @ w)
        K, step, root, units = _improve(K, Z, A, C, e, w)
        if not np.isfinite(K).all():
            break
        previous, gap = gap, 1 - radius(A - K @ C)
        if gap < MARGIN:
            break
        # A gap that keeps shrinking by a fixed fraction belongs to a root bound for the circle.
        small = step < 1e-8 and (gap > 0.01 or abs(gap - previous) < 0.02 * gap)
        if small and (settled or step < 1e-14):
            return K * d[:, None], Z * d[:, None], root, units
        settled = small
    if gap > 1e-3:
        raise NoStableFilterError("(A1) is too ill-conditioned to solve in double precision")
    raise NoStableFilterError(
        "(A1) has no stabilising solution: a root of A - K C stays on the unit circle. Either "
        "no noise drives a unit root of A (a constant or a fixed trend, say), or the data have "
        "a moving-average unit root, as over-differenced data do"
    )


def _improve(
    K: Array, Z: Array, A: Array, C: Array, e: Array, w: Array
) -> tuple[Array, float, Array, Array]:
    """Regress next period's state error on the innovation, given S = Z Z'."""
    root, ahead = np.hstack([C @ Z, w]), np.hstack([A @ Z, e])
    units = np.sqrt((w * w).sum(1) + (C * C) @ np.maximum((Z * Z).sum(1), 1))
    units[units == 0] = 1
    if not np.isfinite(root).all():
        return K * np.nan, np.inf, root, units
    U, sigma, Vt = np.linalg.svd(root / units[:, None], full_matrices=False)
    keep = sigma > NEGLIGIBLE
    change = (ahead - K @ root) @ Vt[keep].T
    step = np.sqrt((change * change).sum(1) / ((ahead * ahead).sum(1) + 1e-12)).max()
    return K + (change / sigma[keep]) @ U[:, keep].T / units, float(step), root, units


def _first_gain(A: Array, C: Array, e: Array, w: Array) -> Array:
    """Some gain that makes A - K C stable."""
    n, m = len(A), len(C)
    K = _improve(np.zeros((n, m)), e, A, C, e, w)[0]  # the best gain if S were Q
    if np.isfinite(K).all() and radius(A - K @ C) < 0.99:
        return K
    lengths = np.linalg.norm(C, axis=1)
    lengths[lengths == 0] = 1
    unit_C = C / lengths[:, None]
    size = max(1.0, float(np.abs(A).max()))
    for root in np.linalg.eigvals(A):
        if abs(root) > 1 - MARGIN:
            pencil = np.vstack([(A - root * np.eye(n)) / size, unit_C])
            if np.linalg.svd(pencil, compute_uv=False)[-1] < 1e-13:
                raise _undetectable(abs(root))
    try:
        S = doubling(A, unit_C, np.eye(n), np.eye(m), np.zeros((n, m)))
        K = np.linalg.solve(unit_C @ S @ unit_C.T + np.eye(m), unit_C @ S @ A.T).T / lengths
        largest = radius(A - K @ C)
    except np.linalg.LinAlgError:
        largest = max(radius(A), 1.0)
    if largest > 1 - MARGIN:
        raise _undetectable(largest)
    return K


def _undetectable(modulus: float) -> NoStableFilterError:
    return NoStableFilterError(
        f"(A1) has no stabilising solution: A has a root of modulus {modulus:.6g} that C does "
        "not reveal (the system is not detectable), so errors about that part of the state "
        "never die out"
    )


def _state_units(A: Array, C: Array, Q: Array, R: Array) -> Array:
    """A typical size for each state, which changes with its units as the state does."""
    d = np.sqrt(np.maximum(Q.diagonal(), 0))
    for _ in range(len(A)):  # a state with no noise of its own inherits a size from its drivers
        if d.all():
            return d
        d = np.where(d > 0, d, np.abs(A) @ d)
    for _ in range(len(A)):  # and one with no drivers takes the size at which it would be seen
        moved = np.vstack([C, A])
        sizes = np.concatenate([np.sqrt(np.maximum(R.diagonal(), 0)) + np.abs(C) @ d, d])
        effect = (np.abs(moved[sizes > 0]) / sizes[sizes > 0, None]).sum(0)
        d = np.where((d == 0) & (effect > 0), 1 / effect, d)
    return np.where(d > 0, d, 1)
