"""Granger causality in the population, as a number (Geweke 1982)."""

import math
from collections.abc import Iterable

import numpy as np

from ._numerics import checks
from ._numerics.checks import Array
from ._numerics.riccati import NoStableFilterError
from .economy import Economy, StateSpace
from .kalman import steady_state
from .models import Model

System = Model | Economy | StateSpace
Series = int | Iterable[int]

ZERO = 1e-9  # a standard deviation below this, relative to the series' size, is rounding error
DAMPING = 1e-6  # how far a moving-average root on the unit circle is moved off it


def geweke(model: System, cause: Series, effect: Series, given: Series = ()) -> float:
    """How much the whole past of `cause` improves one-step forecasts of `effect`.

    The measure is ``log(restricted / full)``. `restricted` is the forecast-error variance of
    `effect` given its own past and that of `given`, and `full` adds the past of `cause`. It is
    zero exactly when there is no Granger causality, it does not depend on units or on any
    Cholesky order, and .02 means that `cause` removes about 2% of the variance.

    Args:
        model: a `Model1` or `Model2` (for the reported series), an `Economy` (for the true
            ones), or any `StateSpace`. Unit roots and singular innovations are allowed.
        cause, effect, given: positions of series; each is one, or a list. For several effects
            the variances are determinants.

    Returns:
        The measure. It is infinite if `cause` makes some part of `effect` exactly predictable.
    """
    system = as_state_space(model)
    cause, effect, given = _groups(len(system.C), cause=cause, effect=effect, given=given)
    restricted = _innovation_root(system, effect + given)[: len(effect)]
    full = _innovation_root(system, effect + given + cause)[: len(effect)]
    size = _series_sizes(system)[effect, None]
    U, before, _ = np.linalg.svd(restricted / size, full_matrices=False)
    before = before[before > ZERO]  # what is known already cannot be forecast any better
    after = np.linalg.svd(U[:, : len(before)].T @ (full / size), compute_uv=False)
    if np.sum(after > ZERO) < len(before):
        return math.inf
    measure = 2 * float(np.log(before / after).sum())
    return measure if measure > 1e-11 else 0.0


def forecast_variance(model: System, effect: int, given: Series = ()) -> float:
    """The variance of the error in forecasting `effect` from its own past and that of `given`."""
    system = as_state_space(model)
    first, others = _groups(len(system.C), effect=checks.count("effect", effect), given=given)
    return float(np.sum(_innovation_root(system, first + others)[0] ** 2))


def as_state_space(model: System) -> StateSpace:
    """The series that a model reports, or an economy's true series, as a checked system."""
    if isinstance(model, Model):
        return model.state_space
    if isinstance(model, Economy):
        return StateSpace(model.A, model.C, model.Q, np.zeros((len(model.C),) * 2))
    if not isinstance(model, StateSpace):
        raise ValueError(
            "model must be a Model1, a Model2, an Economy or a StateSpace, but is a "
            f"{type(model).__name__}"
        )
    economy = Economy(model.A, model.C, model.Q)
    R = checks.covariance("R", model.R, len(economy.C))
    return StateSpace(economy.A, economy.C, economy.Q, R)


def visible(system: StateSpace, series: list[int]) -> StateSpace:
    """The system for some of the series, without the part of the state that never reaches them."""
    d, size = _state_sizes(system), _series_sizes(system)[series, None]
    A, C, Q = system.A * d / d[:, None], system.C[series] * d, system.Q / d / d[:, None]
    basis, new = np.zeros((0, len(A))), C / size
    while len(new) and len(basis) < len(A):  # the rows of C, C A, C A A, ... made orthonormal
        for _ in range(2):
            new = new - new @ basis.T @ basis
        _, lengths, directions = np.linalg.svd(new, full_matrices=False)
        new = directions[lengths > 1e-12 * max(1, np.abs(A).max())]
        basis, new = np.vstack([basis, new]), new @ A
    R = system.R[np.ix_(series, series)]
    if len(basis) == 0:
        return StateSpace(np.zeros((1, 1)), np.zeros((len(series), 1)), np.zeros((1, 1)), R)
    if len(basis) == (reached := np.abs(basis).max(axis=0) > 1e-12).sum():
        basis = np.eye(len(A))[reached]  # whole states drop out, so keep the others as they are
    return StateSpace(basis @ A @ basis.T, C @ basis.T, basis @ Q @ basis.T, R)


def _innovation_root(system: StateSpace, series: list[int]) -> Array:
    """B, with B B' the covariance of the innovations in these series given their own past.

    Over-differenced series, such as (41), have no stable filter, and neither has a constant
    state. Their innovation variance is the limit as A is damped less and less.
    """
    A, C, Q, R = visible(system, series)
    W = np.zeros(C.T.shape)
    try:
        return steady_state(A, C, Q, R, W).root
    except NoStableFilterError:
        near, far = (steady_state(A * (1 - j * DAMPING), C, Q, R, W).root for j in (1, 2))
    width = max(near.shape[1], far.shape[1])
    near, far = (np.pad(B, [(0, 0), (0, width - B.shape[1])]) for B in (near, far))
    size = _series_sizes(system)[series, None]
    U, _, Vt = np.linalg.svd((far / size).T @ (near / size))  # the rotation that lines them up
    return 2 * near - far @ U @ Vt


def _state_sizes(system: StateSpace) -> Array:
    """A typical shock to each state. One with no noise of its own takes after its drivers."""
    d = np.sqrt(np.maximum(system.Q.diagonal(), 0))
    d = np.maximum(d, np.abs(system.A) @ d)  # or its own noise may be only rounding error
    for _ in system.A:
        d = np.where(d > 0, d, np.abs(system.A) @ d)
    return np.where(d > 0, d, 1)


def _series_sizes(system: StateSpace) -> Array:
    size = np.abs(system.C) @ _state_sizes(system) + np.sqrt(system.R.diagonal())
    return np.where(size > 0, size, 1)


def _groups(m: int, **named: Series) -> list[list[int]]:
    """Each argument as a list of positions among m series, with no series used twice."""
    groups = []
    for name, value in named.items():
        items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        group = [checks.count(name, i) for i in items]
        if not group and name != "given":
            raise ValueError(f"{name} must name at least one series")
        if group and max(group) >= m:
            raise ValueError(f"{name} must be among the series 0 to {m - 1}, but is {value!r}")
        groups.append(group)
    used = [i for group in groups for i in group]
    if len(set(used)) < len(used):
        raise ValueError(f"{', '.join(named)} must be different series, but are {groups}")
    return groups
