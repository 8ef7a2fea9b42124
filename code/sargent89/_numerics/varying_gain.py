"""The Kalman filter with a gain that varies: any first state, and gaps in the data."""

import math
from typing import NamedTuple

import numpy as np

from .blocked import run
from .checks import Array
from .linalg import MARGIN, factor, lyapunov_factor, narrow, radius
from .state_space import StateSpace

SINGULAR = 1e-13  # a surprise this small, beside the largest uncertainty so far, is rounding
SETTLED = 1e-15  # a relative change in the error covariance below this ends the recursion


class Step(NamedTuple):
    """What the filter does with one period's observed series. None of it depends on the data."""

    whitener: Array  # turns the innovation into independent standard normals
    gain: Array  # turns those into a revision of next period's state
    null: Array  # combinations of the series that hold no surprise
    constant: float  # minus twice the log density of an innovation of zero
    Z: Array  # Z Z' is the covariance of the error in next period's state


def stationary(name: str, A: Array, Q: Array) -> Array:
    """The covariance of a stable state in the long run."""
    if radius(A) > 1 - MARGIN:
        raise ValueError(
            f"{name} has a root of modulus {radius(A):.6g}, so there is no stationary "
            "distribution to start from: give S0 as a covariance that covers that state"
        )
    Z = lyapunov_factor(A, factor(Q))
    return Z @ Z.T


def log_densities(system: StateSpace, z: Array, x0: Array, S0: Array) -> Array:
    """Each period's log density given the past, when the first state is N(x0, S0).

    `z` is (..., T, m), with NaN for what was not observed. Samples with the same gaps share
    their gains.
    """
    data = z.reshape(-1, *z.shape[-2:])
    starts = np.broadcast_to(x0, (*z.shape[:-2], len(S0))).reshape(-1, len(S0))
    groups: dict[bytes, list[int]] = {}
    for i, gaps in enumerate(np.isnan(data)):
        groups.setdefault(gaps.tobytes(), []).append(i)
    result = np.empty(data.shape[:2])
    with np.errstate(all="ignore"):
        for members in groups.values():
            result[members] = _filter(system, data[members], starts[members], S0)
    if not np.isfinite(result).all():
        raise ValueError("z is too large for this model: the log likelihood overflows")
    return result.reshape(z.shape[:-1])


def _filter(system: StateSpace, z: Array, x: Array, S0: Array) -> Array:
    """Filter samples (samples, T, m) that share their gaps.

    The covariance is carried as a square root, so that a vague first state does not swamp a
    tiny error. Once it settles, the gain is reused until the pattern of gaps next changes.
    """
    A, C = system.A, system.C
    e, w, Z = factor(system.Q), factor(system.R), factor(S0)
    seen, T = ~np.isnan(z[0]), z.shape[1]
    changes = np.flatnonzero((seen[1:] != seen[:-1]).any(axis=1)) + 1
    result, S, largest = np.empty(z.shape[:2]), S0, S0.diagonal()
    for first, last in zip([0, *changes], [*changes, T], strict=True):
        rows, noise, data = C[seen[first]], w[seen[first]], z[:, first:last, seen[first]]
        for t in range(last - first):
            step = _step(A, rows, e, noise, Z, largest)
            Z, previous, S = step.Z, S, step.Z.dot(step.Z.T)
            largest = np.maximum(largest, S.diagonal())
            if not np.isfinite(largest).all():
                raise ValueError("the state's variance overflows: an explosive root goes unseen")
            settled = t % 4 == 3 and _same(S, previous)
            block = data[:, t:] if settled else data[:, t : t + 1]
            surprises, x = _advance(A, rows, step, block, x)
            if len(step.null):
                check_identities(surprises @ step.null.T, step.null, block, first + t)
            squares = (surprises.dot(step.whitener.T) ** 2).sum(axis=-1)
            result[:, first + t : first + t + block.shape[1]] = -0.5 * (step.constant + squares)
            if settled:
                break
    return result


def _step(A: Array, C: Array, e: Array, w: Array, Z: Array, largest: Array) -> Step:
    """One step of (A1)-(A2), as a regression of the state's error on the innovation."""
    root = np.concatenate([C.dot(Z), w], axis=1)
    ahead = np.concatenate([A.dot(Z), np.zeros((len(A), w.shape[1]))], axis=1)
    units = np.sqrt((w * w).sum(axis=1) + (C * C).dot(largest))
    units[units == 0] = 1
    U, sigma, Vt = np.linalg.svd(root / units[:, None])
    rank = np.count_nonzero(sigma > SINGULAR)
    sizes = units
    if rank < len(C):
        sizes = np.linalg.svd(U[:, :rank] * units[:, None], compute_uv=False)
    constant = rank * math.log(2 * math.pi) + 2 * float(np.log(sigma[:rank] * sizes).sum())
    turned, U = ahead.dot(Vt.T), U.T / units
    Z = narrow(np.concatenate([turned[:, rank:], e], axis=1), 2 * len(A) + 8)
    return Step(U[:rank] / sigma[:rank, None], turned[:, :rank], U[rank:], constant, Z)


def _same(S: Array, previous: Array) -> bool:
    scale = np.sqrt(S.diagonal())
    return bool((abs(S - previous) <= SETTLED * scale * scale[:, None]).all())


def _advance(A: Array, C: Array, step: Step, z: Array, x: Array) -> tuple[Array, Array]:
    """The innovations in some periods that share a gain, and the state estimate after them."""
    K, (m, n) = step.gain.dot(step.whitener), C.shape
    if z.shape[1] == 1:
        surprise = z[:, 0] - x.dot(C.T)
        return surprise[:, None], x.dot(A.T) + surprise.dot(K.T)
    states = run(A - K @ C, K, np.eye(n), np.zeros((n, m)), z, x)
    surprises = z - states @ C.T
    return surprises, states[:, -1] @ A.T + surprises[:, -1] @ K.T


def check_identities(gaps: Array, null: Array, z: Array, first: int = 0) -> None:
    """Refuse data whose innovations, times `null`, leave `gaps` larger than rounding."""
    outside = np.abs(gaps) > 1e-8 * (1 + np.abs(z).max(axis=-2, keepdims=True) @ np.abs(null).T)
    if outside.any():
        raise ValueError(
            "z is impossible under this model: its innovations are singular, and z breaks one of "
            f"its exact identities at innovation {first + np.argwhere(outside)[0, -2]}. "
            "Check x0, or allow for rounding with a positive variance (R2 in Model 2)"
        )
