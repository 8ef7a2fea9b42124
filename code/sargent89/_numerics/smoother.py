"""The state given the whole sample: the careful filter forwards, and its rotations backwards."""

import math
from typing import Any, NamedTuple

import numpy as np

from . import checks, frames
from .checks import Array
from .diffuse import Diffuse
from .linalg import block_diagonal, factor, narrow
from .samples import Prior
from .state_space import StateSpace
from .varying_gain import advance, check_scale, regress


class Smoothed(NamedTuple):
    """Estimates given all the data, a row per period. They are frames if the data were.

    Attributes:
        true, true_sd: the true series ``C x``, and the standard deviation of its error.
        state, state_sd: the same for the true state x. A diffuse state that the data never
            reveal has an infinite standard deviation.
    """

    true: Any
    true_sd: Any
    state: Any
    state_sd: Any


def estimates(
    model: Any, system: StateSpace, prior: Prior, x: Array, data: Array, z: Any, ahead: int
) -> Smoothed:
    """`Model.smooth`. The rows x pick out the true state, and `data` is z as a checked array."""
    ahead, C, (*batch, T, m) = checks.count("ahead", ahead), model.economy.C, data.shape
    size = 4 * len(system.A) ** 2 + 200 + 2 * math.prod(batch) * (len(C) + len(x))
    checks.fits_in_memory(f"smoothing {T + ahead:,} periods", (T + ahead) * size)
    data = np.concatenate([data, np.full((*batch, ahead, m), np.nan)], axis=-2)
    starts = np.broadcast_to(prior.mean, (*batch, len(system.A)))
    mean, sd = np.empty((2, *batch, T + ahead, len(C) + len(x)))
    with np.errstate(all="ignore"):
        for i in np.ndindex(*batch):
            first = prior._replace(mean=starts[i])
            mean[i], sd[i] = smooth(system, data[i], first, np.vstack([C @ x, x]))
    parts = [
        both[..., part] for part in (slice(len(C)), slice(len(C), None)) for both in (mean, sd)
    ]
    if not frames.is_pandas(z):
        return Smoothed(*parts)
    index, names = frames.extended(z.index, ahead), model.economy.names
    if reports_the_series(model):
        names = frames.columns_of(frames.aligned(z, model.names))
    return Smoothed(*map(frames.labelled, parts, [index] * 4, [names, names, None, None]))


def reports_the_series(model: Any) -> bool:
    """Whether the columns of z are reports of the economy's own series, one for one."""
    G = getattr(getattr(model, "believed", model), "G", model.economy.C)
    return np.array_equal(G, model.economy.C)


def smooth(system: StateSpace, z: Array, prior: Prior, outputs: Array) -> tuple[Array, Array]:
    """The mean and standard deviation of ``outputs @ state``, as (T, outputs), for one sample.

    The filter writes each period's error as ``Z a + reach d``, with a standard normal and d
    diffuse, and turns (a, noise) into a part that the data reveal, next period's a, and a part
    that never matters again. Undoing those turns needs no inverse, so a singular system or a
    vague first state costs no accuracy.
    """
    A, C = system.A, system.C
    e, w, Z = factor(system.Q), factor(system.R), factor(prior.S)
    x, largest, diffuse = prior.mean[None], prior.S.diagonal(), Diffuse(system, prior.diffuse)
    floor, history, d = check_scale(system, prior.S), [], prior.diffuse
    for t, seen in enumerate(~np.isnan(z)):
        step = regress(A, C[seen], e, w[seen], Z, largest, floor[seen], diffuse)
        (u,), following = advance(A, C[seen], step, z[None, t : t + 1, seen], x, t)
        assert step.turn is not None
        rank, width, kept = len(step.whitener), Z.shape[1], min(step.Z.shape)
        rotation, triangle = np.linalg.qr(step.Z.T, mode="complete")
        # (a, noise) is `shift` plus `back` times (next period's a, what never matters again).
        shift = step.turn[:rank].T @ (step.whitener @ u[0])
        back = step.turn[rank:].T @ rotation[: len(step.turn) - rank]
        reveal = np.zeros((d, len(u[0]))) if step.reveal is None else step.reveal
        lift = np.vstack([np.eye(width, len(shift)), -reveal @ np.hstack([C[seen] @ Z, w[seen]])])
        shift = lift @ shift + np.concatenate([np.zeros(width), reveal @ u[0]])
        history.append((x[0], Z, diffuse.reach, shift, lift @ back, kept))
        x, Z = following, triangle[:kept].T
        largest = np.maximum(largest, (Z * Z).sum(axis=1))
        diffuse.advance()

    means, deviations = np.empty((2, len(z), len(outputs)))
    mean, root = np.zeros(Z.shape[1] + d), block_diagonal(np.eye(Z.shape[1]), np.zeros((d, 0)))
    for t, (x, Z, reach, shift, back, kept) in reversed(list(enumerate(history))):
        carry = np.hstack([back[:, :kept], np.eye(len(back), d, k=d - len(back))])
        mean = shift + carry @ mean
        root = narrow(np.hstack([carry @ root, back[:, kept:]]), 2 * len(back))
        loadings = outputs @ np.hstack([Z, reach])
        means[t] = outputs @ x + loadings @ mean
        deviations[t] = np.linalg.norm(loadings @ root, axis=1)
        if diffuse.basis.size:
            deviations[t, diffuse.unknown(outputs, reach)] = np.inf
    if not np.isfinite(means).all():
        raise ValueError("z or ahead is too large for this model: the estimates overflow")
    return means, deviations


def with_agency_error(
    reports: StateSpace, prior: Prior, agency: Any
) -> tuple[StateSpace, Prior, Array]:
    """Extend Model 2's state, the agency's estimate, by the error in that estimate.

    The error is independent of the reports so far, but later revisions reveal part of it.
    """
    (_, C, Q, _), K, n = agency.state_space, agency.K, len(reports.A)
    A = block_diagonal(reports.A, agency.A - K @ agency.C)
    A[:n, n:] = K[:n] @ agency.C
    B = np.vstack([K[:n] @ C, np.eye(len(K), len(Q)) - K @ C]) @ factor(Q)
    system = StateSpace(A, reports.C @ np.eye(n, len(A)), B @ B.T, reports.R)
    mean = prior.mean @ np.eye(n, len(A))
    x = np.eye(n, len(A)) + np.eye(n, len(A), k=n)
    return system, Prior(mean, block_diagonal(prior.S, agency.S), prior.diffuse), x
