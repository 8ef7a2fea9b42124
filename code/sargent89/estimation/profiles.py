"""The log likelihood away from its peak: is it a parabola, and where has it fallen far enough?"""

import math

import numpy as np

from .._numerics import alerts
from .._numerics.checks import Array, Mask
from .surface import Surface

SKEW = 1.4  # by what factor the root of twice the fall may differ from a parabola's


def quadratic(surface: Surface, x: Array, covariance: Array) -> Mask:
    """For each parameter, whether the surface falls as it should at both ends of a 95% interval.

    The other parameters move along their regression on this one, as they would on a parabola.
    """
    result, top = np.ones(len(x), dtype=bool), surface.height(x)
    for i in np.flatnonzero(covariance.diagonal() > 0):
        for z in -1.96, 1.96:
            point = x + z * covariance[i] / math.sqrt(covariance[i, i])
            fall = top - surface.height(surface.clip(point))
            inside = surface.low[i] <= point[i] <= surface.high[i]
            result[i] &= inside and SKEW**-2 < 2 * fall / z**2 < SKEW**2
    return result


def end(
    surface: Surface, x: Array, i: int, limit: float, step: float, cut: float
) -> tuple[float, Array]:
    """Walk parameter i from the peak x towards `limit`, climbing in the others at each stop.

    Returns where the root of twice the fall reaches `cut` (`limit` if it never does), and the
    highest point seen. That root is nearly linear in the parameter, so secants find it quickly.
    """
    side, top = math.copysign(1, limit - x[i]), surface.height(x)
    room = abs(np.clip(limit, surface.low[i], surface.high[i]) - x[i])
    near, near_root, far, far_root = 0.0, 0.0, math.inf, math.inf
    distance, inside, best = min(step, room / 2), x, x
    with np.errstate(all="ignore"), alerts.quiet():
        for attempt in range(60):
            if near >= room:
                break
            point = _climb_others(surface, [inside, x], i, x[i] + side * distance)
            best = max(best, point, key=surface.height)
            root = math.sqrt(2 * max(top - surface.height(point), 0))
            if abs(root - cut) < 0.002:
                return float(point[i]), best
            if root < cut:
                near, near_root, inside = distance, root, point
            else:
                far, far_root = distance, root
            if far == math.inf:
                distance = min(room, near * min(3, 1.05 * cut / max(root, 1e-9)))
            elif far - near < 1e-3 * far:
                return float(x[i] + side * far), best
            else:
                share = (cut - near_root) / (far_root - near_root)
                halve = far_root == math.inf or attempt > 3 and attempt % 2
                distance = near + (far - near) * (0.5 if halve else np.clip(share, 0.02, 0.98))
    return (limit if far == math.inf else float(x[i] + side * far)), best


def _climb_others(surface: Surface, guesses: list[Array], i: int, value: float) -> Array:
    """The highest point near the best of the guesses at which parameter i has this value."""
    others = np.arange(len(guesses[0])) != i
    point = max((surface.clip(np.where(others, x, value)) for x in guesses), key=surface.height)
    if not others.any() or surface.height(point) == -np.inf:
        return point
    section = surface.section(point, others)
    y = point[others]
    for _ in range(5):
        before, y = section.height(y), section.settle(section.climb(y, "l-bfgs-b", {"gtol": 0.01}))
        if section.height(y) < before + 0.5:  # a long climb outlives the scaling at its start
            break
    point[others] = y
    return point
