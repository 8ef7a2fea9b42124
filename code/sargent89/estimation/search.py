"""Maximum likelihood, with standard errors only where they mean something."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import checks
from .._numerics.checks import Array
from .._numerics.linalg import long_run_variance
from ..models import Model
from ..notebook import Html, table
from .surface import METHODS, Shape, Surface

Bounds = Mapping[str, tuple[float | None, float | None]]

CLOSE = 1e-4  # the search has converged when Newton's method promises less than this
LOADING = 1e-3  # a quantity that moves more than this along a flat ridge is not identified


class ConvergenceError(ValueError):
    """The search ended at a point that is not a maximum. `fit` holds that point."""

    fit: "Fit"


@dataclass(frozen=True)
class Estimate:
    """One estimated quantity.

    Attributes:
        value: the estimate.
        standard_error: None unless `status` is ``"ok"``.
        status: ``"ok"``, ``"fixed"``, ``"on a bound"``, ``"not identified"``,
            ``"weakly identified"`` (the standard error exceeds half the range that the bounds
            allow) or ``"not converged"``.
    """

    value: float
    standard_error: float | None
    status: str

    def interval(self, level: float = 0.95) -> tuple[float, float] | None:
        """The Wald confidence interval, or None if there is no standard error."""
        if not 0 < checks.scalar("level", level) < 1:
            raise ValueError(f"level must lie strictly between 0 and 1, but is {level}")
        if self.standard_error is None:
            return None
        half = NormalDist().inv_cdf((1 + level) / 2) * self.standard_error
        return self.value - half, self.value + half


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of a search. ``fit["f"]`` is the `Estimate` of the parameter f.

    Attributes:
        params: every parameter's value, fixed ones included, so ``build(**fit.params)`` is
            the fitted model.
        free: the names of those that were estimated.
        loglike: the log likelihood at `params`.
        converged: whether that is a local maximum, judged by its slope and curvature and not
            by what the optimiser says. There may be a higher one: try other starts.
        rank: how many functions of the free parameters are identified near `params`.
    """

    params: dict[str, float]
    free: tuple[str, ...]
    loglike: float
    converged: bool
    rank: int
    _units: Array = field(repr=False)
    _ridges: Array = field(repr=False)
    _covariance: Array = field(repr=False)  # of the free parameters, in those units
    _low: Array = field(repr=False)
    _high: Array = field(repr=False)
    _box: Array = field(repr=False)  # the bounds as given; _low and _high stop a hair short

    def __getitem__(self, name: str) -> Estimate:
        value = self.params[name]
        if name not in self.free:
            return Estimate(value, None, "fixed")
        i = self.free.index(name)
        result = self._judge(value, self._units * np.eye(len(self.free))[i])
        if result.status == "on a bound":
            return Estimate(float(self._box[int(value == self._high[i]), i]), None, result.status)
        if (result.standard_error or 0) > (self._high[i] - self._low[i]) / 2:
            return Estimate(value, None, "weakly identified")
        return result

    def derived(self, function: Callable[..., float]) -> Estimate:
        """The estimate of ``function(**params)``, with its error by the delta method.

        A function can be identified although the parameters in it are not.
        """

        def at(**changes: float) -> float:
            return checks.scalar("the value of function", function(**self.params | changes))

        gradient = np.empty(len(self.free))
        for i, name in enumerate(self.free):
            x, h = self.params[name], 1e-4 * min(self._units[i], self._high[i] - self._low[i])
            down, up = max(x - h, self._low[i]), min(x + h, self._high[i])
            gradient[i] = (at(**{name: up}) - at(**{name: down})) / (up - down) * self._units[i]
        return self._judge(at(), gradient)

    def _judge(self, value: float, gradient: Array) -> Estimate:
        if not gradient.any():
            return Estimate(value, None, "fixed")
        if not self.converged:
            return Estimate(value, None, "not converged")
        if np.linalg.norm(gradient @ self._ridges) > LOADING * np.linalg.norm(gradient):
            return Estimate(value, None, "not identified")
        if not gradient[self._covariance.diagonal() > 0].any():
            return Estimate(value, None, "on a bound")
        return Estimate(value, float(np.sqrt(gradient @ self._covariance @ gradient)), "ok")

    @property
    def covariance(self) -> Array:
        """The covariance of the `free` parameters; NaN for any without a standard error."""
        units = np.where([self[name].status == "ok" for name in self.free], self._units, np.nan)
        return self._covariance * units * units[:, None]

    def summary(self, caption: str = "Maximum likelihood estimates", spec: str = ".4g") -> Html:
        """A table of estimates, standard errors and 95% intervals, in the number format `spec`.

        The value of a parameter that is not identified is an accident of the search, so it
        is left out. `params` has it.
        """
        rows = []
        for name in self.params:
            one = self[name]
            value = None if one.status == "not identified" else one.value
            note = "" if one.status == "ok" else one.status
            rows.append([value, one.standard_error, *(one.interval() or (None, None)), note])
        notes = [caption, f"Log likelihood {self.loglike:.2f}".replace("-", "−")]
        if not self.converged:
            notes.append("The search did not converge")
        elif self.rank < len(self.free):
            notes.append(f"Identified functions of the {len(self.free)} parameters: {self.rank}")
        if any(row[-1] == "on a bound" for row in rows):
            notes.append("Standard errors treat a parameter on a bound as known")
        columns = ["estimate", "standard error", "95% from", "to", "note"]
        return table(rows, self.params, columns, ". ".join(notes) + ".", spec, "parameter")

    def _repr_html_(self) -> str:
        return self.summary().html

    def __repr__(self) -> str:
        return self.summary().text


def estimate(
    build: Callable[..., Model],
    z: ArrayLike,
    x0: ArrayLike | Callable[..., ArrayLike],
    start: Mapping[str, float],
    *,
    S0: ArrayLike | Callable[..., ArrayLike] | None = None,
    **settings: Any,
) -> Fit:
    """Maximise ``build(**params).loglike(z, x0)``.

    Args:
        build: any map from named parameters to a `Model1` or a `Model2`.
        z: one sample, as for `Model.loglike`.
        x0: the estimate of the first state, or a function of the parameters that gives it.
        start: where the search begins, by name.
        S0: the covariance of the first state, or a function of the parameters that gives it.
            With it the search maximises `Model.exact_loglike`, and z may have gaps.
        settings: `bounds`, `fixed` and the other arguments of `maximise`.
    """

    def terms(**params: float) -> Array:
        model = build(**params)
        if not isinstance(model, Model):
            raise ValueError(f"build must return a model, but gave a {type(model).__name__}")
        mean = x0(**params) if callable(x0) else x0
        if S0 is None:
            return model.log_densities(z, mean)
        return model.exact_log_densities(z, mean, S0(**params) if callable(S0) else S0)

    return maximise(terms, start, **settings)


def maximise(
    terms: Callable[..., ArrayLike],
    start: Mapping[str, float],
    *,
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
    robust: bool = False,
    method: str = "L-BFGS-B",
    options: Mapping[str, Any] | None = None,
    restarts: int = 10,
    strict: bool = True,
) -> Fit:
    """Maximise any log likelihood, ``sum(terms(**params))``.

    Identification is read from the rank of the matrix of each period's scores, which loses
    rank at every point of a flat ridge, where a numerical Hessian only nearly does.

    Args:
        terms: gives one log density per period. Away from the start, a ValueError from it
            marks a point where there is no model, and the search steps back.
        start: where the search begins, by name.
        bounds: ``(low, high)`` by name, with None for no bound. The model need not exist on a
            bound. To use a transform instead, apply it in `terms` and call `Fit.derived`.
        fixed: values to hold constant. They override `start`.
        robust: use sandwich standard errors, with Newey-West weights on the scores, for a
            model that may be wrong. The default is the inverse of minus the Hessian.
        method, options: passed to ``scipy.optimize.minimize``.
        restarts: how often to rescale the parameters and run the optimiser again.
        strict: if false, a search that fails returns a `Fit` without standard errors.

    Raises:
        ConvergenceError: the search did not reach a maximum.
    """
    held = _values("fixed", {} if fixed is None else fixed)
    initial = _values("start", start) | held
    free = tuple(name for name in initial if name not in held)
    if not free:
        raise ValueError("start must name at least one parameter that is not fixed")
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise ValueError(f"method must be one of {', '.join(sorted(METHODS))}, but is {method!r}")
    restarts = checks.count("restarts", restarts)
    low, high = _box({} if bounds is None else bounds, initial, free)

    def named(x: Array) -> dict[str, float]:
        return initial | dict(zip(free, x.tolist(), strict=True))

    def checked(x: Array) -> Array:
        values = checks.numbers("the log likelihood", terms(**named(x)))
        if values.ndim != 1 or len(values) < 2:
            raise ValueError(
                "the log likelihood must come as one term per period, for one sample of at "
                f"least two periods, but has shape {values.shape}"
            )
        return values

    x = np.array([initial[name] for name in free])
    with np.errstate(all="ignore"):
        try:
            surface = Surface(checked, x, low, high)
            x = surface.clip(x)
            surface.terms(x.tobytes())
        except (ValueError, TypeError) as error:
            raise ValueError(f"the likelihood cannot be evaluated at start: {error}") from error
        x, shape = _search(surface, x, method.lower(), options or {}, restarts)
        loglike = float(surface(x).sum())
    converged = shape.rise < CLOSE
    covariance = _covariance(shape, robust) if converged else np.zeros((len(x), len(x)))
    fit = Fit(
        *(named(x), free, loglike, converged, len(free) - shape.ridges.shape[1]),
        *(shape.units, shape.ridges, covariance, surface.low, surface.high, np.array([low, high])),
    )
    if strict and not converged:
        place = ", ".join(f"{name} = {fit.params[name]:.6g}" for name in free)
        failure = ConvergenceError(
            f"the search did not converge: it ended at {place}, which is not a peak. Try another "
            "start, or bounds that keep the model valid; strict=False returns this point"
        )
        failure.fit = fit
        raise failure
    return fit


def _search(
    surface: Surface, x: Array, method: str, options: Mapping[str, Any], restarts: int
) -> tuple[Array, Shape]:
    """Climb until the point passes as a peak, with a Newton step between attempts."""
    for attempt in range(restarts + 1):
        x = surface.settle(surface.climb(x, method, options))
        shape = surface.examine(x)
        if (surface.settle(x) != x).any():
            shape = shape._replace(rise=np.inf)
        if shape.rise < CLOSE or attempt == restarts:
            break
        x = surface.advance(x, shape.step)
    return x, shape


def _covariance(shape: Shape, robust: bool) -> Array:
    """The inverse information in the directions that are identified and free to move."""
    inverse = shape.directions @ np.linalg.inv(shape.curvature) @ shape.directions.T
    if not robust:
        return inverse
    influence = shape.scores @ inverse
    lags = int(4 * (len(influence) / 100) ** (2 / 9))
    return long_run_variance(influence, lags)


def _values(name: str, values: Any) -> dict[str, float]:
    if not isinstance(values, Mapping) or not all(isinstance(key, str) for key in values):
        raise ValueError(f"{name} must be a dictionary from names to numbers, but is {values!r}")
    return {key: checks.scalar(f"{name}[{key!r}]", value) for key, value in values.items()}


def _box(bounds: Bounds, initial: dict[str, float], free: tuple[str, ...]) -> tuple[Array, Array]:
    """The lower and upper bounds of the free parameters."""
    if not isinstance(bounds, Mapping):
        raise ValueError(f"bounds must be a dictionary from names to pairs, but is {bounds!r}")
    box = dict.fromkeys(initial, (-np.inf, np.inf))
    for name, pair in bounds.items():
        if name not in initial:
            raise ValueError(f"bounds names {name!r}, which is in neither start nor fixed")
        try:
            low, high = pair
            low = float(-np.inf if low is None else low)
            high = float(np.inf if high is None else high)
        except (TypeError, ValueError):
            raise ValueError(f"bounds[{name!r}] must be (low, high), but is {pair!r}") from None
        if not low < high:
            raise ValueError(f"bounds[{name!r}] must have low < high, but is {pair!r}")
        if name in free and not low <= initial[name] <= high:
            raise ValueError(f"start[{name!r}] is {initial[name]}, outside its bounds {pair!r}")
        box[name] = low, high
    lows, highs = np.array([box[name] for name in free]).T
    return lows, highs
