"""The exact likelihood, by the quickest of three routes that is accurate for the case.

1. A total for complete data: the steady-state filter, corrected for the first state.
2. Gaps, or each period's term: `block_filter`, after a few careful steps if the start is vague.
3. Singular or ill-conditioned innovations, and large batches: `varying_gain`.
"""

import math

import numpy as np

from . import block_filter, varying_gain
from .blocked import run
from .checks import Array
from .fixed_gain import Filter
from .samples import Prior
from .state_space import StateSpace

SHORT = 100  # up to this many periods, blocks take less time than the Riccati equation
LONG = 4000  # with this many periods to a pattern of gaps, it pays to let the gain settle
CROWD = 20  # this many samples with the same gaps do better by sharing their gains


def loglike(system: StateSpace, z: Array, prior: Prior, fixed: Filter) -> float | Array:
    """The sum of `log_densities`. `fixed` is the model's steady-state filter."""
    if z.ndim == 2 and len(z) > SHORT and not prior.diffuse and not math.isnan(z.sum()):
        with np.errstate(all="ignore"):
            if (total := _corrected(system, z, prior, fixed)) is not None:
                return total
    value = log_densities(system, z, prior, fixed).sum(axis=-1)
    return value if value.ndim else float(value)


def log_densities(system: StateSpace, z: Array, prior: Prior, fixed: Filter) -> Array:
    """Each period's log density given the past. z is (..., T, m), with NaN for a gap."""
    if z.ndim == 2:
        with np.errstate(all="ignore"):
            terms = None if _settles(z, fixed) else _in_blocks(system, z, prior)
        if terms is not None and math.isfinite(terms.sum()):
            return terms
    elif z.size and len(varying_gain.by_gaps(z)) * CROWD > math.prod(z.shape[:-2]):
        means = np.broadcast_to(prior.mean, (*z.shape[:-2], len(prior.S)))
        each = [
            log_densities(system, z[i], prior._replace(mean=means[i]), fixed)
            for i in np.ndindex(z.shape[:-2])
        ]
        return np.reshape(each, z.shape[:-1])
    return varying_gain.log_densities(system, z, *prior)


def _settles(z: Array, fixed: Filter) -> bool:
    if len(z) < LONG:
        return False
    gaps = np.isnan(z)
    patterns = 1 + np.count_nonzero((gaps[1:] != gaps[:-1]).any(axis=1))
    return bool(len(z) >= LONG * patterns and fixed.quick)


def _in_blocks(system: StateSpace, z: Array, prior: Prior) -> Array | None:
    if not prior.diffuse:
        terms = block_filter.log_densities(system, z, prior.mean, prior.S)
        if terms is not None:
            return terms
    # A vague or exactly known first state troubles only the periods until each series is seen.
    counts = np.cumsum(~np.isnan(z), axis=0)
    head = 1 + int(
        (counts >= np.minimum(prior.diffuse or len(prior.S), counts[-1])).all(1).argmax()
    )
    if head >= len(z):
        return None
    start = varying_gain.sweep(system, z[None, :head], prior.mean[None], prior.S, prior.diffuse)
    if start.diffuse:
        return None
    terms = block_filter.log_densities(system, z[head:], start.x[0], start.S)
    return None if terms is None else np.concatenate([start.log_densities()[0], terms])


def _corrected(system: StateSpace, z: Array, prior: Prior, fixed: Filter) -> float | None:
    """The total for complete data, or None if this route would lose too many digits.

    The steady-state filter takes the first state's covariance to be P. If it is S0, the filter's
    standardised innovations e have covariance ``I + X (S0 - P) X'``, where X holds their
    responses to the first state. So one regression of e on X corrects the likelihood.
    """
    if (steady := fixed.quick) is None:
        return None
    K, P = fixed.in_terms_of(system)
    F, X = system.A - K.dot(system.C), steady.whitener.dot(system.C)
    e = run(F, K, -X, steady.whitener, z, prior.mean).ravel()
    while len(X) < len(e) and (len(X) < 1000 or abs(F).max() > 1e-40):
        X, F = np.concatenate([X, X[: len(e) - len(X)].dot(F)]), F.dot(F)
    G, excess, early = X.T.dot(X), prior.S - P, e[: len(X)]
    M = np.eye(len(G)) + G.dot(excess)
    sign, log_det = np.linalg.slogdet(M)
    if not sign > 0:
        return None
    inverse = np.linalg.inv(M)
    if not np.vdot(abs(inverse.T), abs(G).dot(abs(prior.S) + abs(P))) < block_filter.LOSS:
        return None
    weights = inverse.dot(early.dot(X))
    shift = excess.dot(weights)
    early -= X.dot(shift)
    constant = len(e) * math.log(2 * math.pi) + len(z) * steady.log_det + log_det
    total = -0.5 * float(constant + e.dot(e) + weights.dot(shift))
    return total if math.isfinite(total) else None
