"""A log likelihood as a surface: climb it, and measure its slope and curvature."""

from collections.abc import Callable, Mapping
from copy import copy
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._numerics.checks import Array, Mask

NUDGE = 1e-5  # how far a finite difference moves the vector of log densities
FLAT = 1e-4  # a singular value of the scaled scores below this counts as zero
NO_BOUNDS = {"bfgs", "cg"}
NO_GRADIENT = {"nelder-mead", "powell", "cobyla", "cobyqa"}
METHODS = {"l-bfgs-b", "slsqp", "tnc"} | NO_BOUNDS | NO_GRADIENT


class Shape(NamedTuple):
    """The surface at a point, with each parameter measured in its own `units`."""

    units: Array
    scores: Array  # (T, k)
    ridges: Array  # (k, j): the directions in which no period's density changes
    directions: Array  # (k, r): those that matter and leave the bounds alone
    curvature: Array  # (r, r): minus the Hessian along them
    step: Array  # towards the peak, in the parameters' original units
    rise: float  # what that step promises; infinite if this is no peak


class Surface:
    """A log density per period, `terms`, and their sum, `total`, inside a box."""

    def __init__(
        self,
        terms: Callable[[Array], Array],
        total: Callable[[Array], float],
        start: Array,
        low: Array,
        high: Array,
    ) -> None:
        self._remember(terms, total)
        self.start, self.shape = start, self.terms(start.tobytes()).shape
        room = np.minimum(start - low, high - start)
        self.bounded = np.isfinite(room)
        size = np.where(self.bounded & (room > 0), room, np.abs(start))
        self.size = np.minimum(np.where(size > 0, size, 1), high - low)
        # Stop a hair short of each bound, since many models do not exist on it.
        self.low, self.high = low + 1e-8 * self.size, high - 1e-8 * self.size
        self.steps = 1e-6 * self.size

    def _remember(self, terms: Callable[[Array], Array], total: Callable[[Array], float]) -> None:
        """The stages of a search keep returning to the same point."""
        self.terms = lru_cache(4)(lambda key: terms(np.frombuffer(key)).copy())
        self.total = lru_cache(64)(lambda key: total(np.frombuffer(key)))

    def section(self, x: Array, moving: Mask) -> "Surface":
        """The surface in some of the parameters, with the others held at x."""

        def whole(y: Array) -> bytes:
            point = x.copy()
            point[moving] = y
            return point.tobytes()

        part = copy(self)
        part._remember(lambda y: self.terms(whole(y)), lambda y: self.total(whole(y)))
        for name in "start", "bounded", "size", "low", "high", "steps":
            setattr(part, name, getattr(self, name)[moving])
        return part

    def height(self, x: Array) -> float:
        """The log likelihood; minus infinity where there is no model, or it rules out the data."""
        if ((self.low <= x) & (x <= self.high)).all():
            try:
                return self.total(x.tobytes())
            except (ValueError, ArithmeticError):
                pass
        return -np.inf

    def __call__(self, x: Array) -> Array:
        """The log densities that add up to `height`."""
        if ((self.low <= x) & (x <= self.high)).all():
            try:
                return self.terms(x.tobytes())
            except (ValueError, ArithmeticError):
                pass
        return np.full(self.shape, -np.inf)

    def clip(self, x: Array) -> Array:
        return np.clip(x, self.low, self.high)

    def on_bound(self, x: Array) -> Any:
        return (x == self.low) | (x == self.high)

    def scores(self, x: Array) -> tuple[Array, Array]:
        """Each period's gradient, in units that give a column length one, and those units."""
        here = self(x)
        slopes = np.column_stack([self._slope(x, here, i) for i in range(len(x))])
        lengths = np.linalg.norm(slopes, axis=0)
        units = np.where(lengths > 0, 1 / lengths, self.size)
        return slopes * units, units

    def _slope(self, x: Array, here: Array, i: int) -> Array:
        """One column of scores, with the step adjusted until its effect is near `NUDGE`."""
        longest = (0.1 if self.bounded[i] else 1e12) * max(self.size[i], 1e-3 * abs(x[i]))
        wanted = NUDGE * max(1, 1e-3 * float(np.linalg.norm(here)))
        h, axis = self.steps[i], np.eye(len(x))[i]
        for _ in range(20):
            up, down = self(x + h * axis), self(x - h * axis)
            sides = [side for side in (up - here, here - down) if np.isfinite(side).all()]
            if not sides:
                h = longest = h / 10
                continue
            effect = max(float(np.linalg.norm(side)) for side in sides)
            if wanted / 10 < effect < 10 * wanted:
                self.steps[i], slope = h, np.mean(sides, axis=0)
                # Densities that move the same way on both sides have no slope, only a bend.
                return slope / h * (np.linalg.norm(slope) > effect / 2)
            if effect < wanted and h >= longest:
                break
            h = min(longest, h * np.clip(wanted / max(effect, 1e-300), 1e-3, 1e3) ** 0.8)
        return np.zeros_like(here)

    def climb(self, x: Array, method: str, options: Mapping[str, Any]) -> Array:
        """One run of a SciPy optimiser, on parameters scaled by their precision at x."""
        from scipy.optimize import Bounds, minimize

        units = self.scores(x)[1]
        units = np.where(self.bounded, np.minimum(units, np.maximum(self.size, abs(x))), units)
        base, best, gain = self.height(x), x, 0.0

        def loss(y: Array) -> float:
            nonlocal best, gain
            point = x + y * units if method in NO_BOUNDS else self.clip(x + y * units)
            value = self.height(point) - base
            if value > gain:
                best, gain = point, value
            # A cliff would make the line search give up, so a steep fall is softened.
            return -value if value > 0 else float(np.log1p(min(-value, 1e6)))

        box = Bounds((self.low - x) / units, (self.high - x) / units)
        defaults = {"ftol": 1e-11, "gtol": 1e-3, "eps": 1e-5, "maxcor": 30, "maxiter": 100}
        minimize(
            loss,
            np.zeros_like(x),
            method=method,
            bounds=None if method in NO_BOUNDS else box,
            options={**(defaults if method == "l-bfgs-b" else {}), **options},
        )
        return best

    def settle(self, x: Array) -> Array:
        """Put on its bound a parameter that is all but there, or free one that is trapped.

        The slope at a standard deviation of zero is zero whether or not that is a peak, so
        points further in are tried as well.
        """
        x, height = x.copy(), self.height(x)
        for i in np.flatnonzero(self.bounded):
            lower = x[i] - self.low[i] < self.high[i] - x[i]
            bound, inward = (self.low[i], 1) if lower else (self.high[i], -1)
            if abs(x[i] - bound) > 0.01 * self.size[i]:
                continue
            for distance in 0, 1e-4, 1e-3, 0.01, 0.1, 0.5:
                trial = x.copy()
                trial[i] = bound + inward * distance * self.size[i]
                value = self.height(trial)
                if value > height + (1e-6 if distance else -1e-7):
                    x, height = trial, value
        return x

    def examine(self, x: Array) -> Shape:
        """What is identified at x, the curvature there, and how far off the peak is."""
        scores, units = self.scores(x)
        ridges = _ridges(scores)
        movable = ~self.on_bound(x) & scores.any(axis=0)
        U, sigma, Vt = np.linalg.svd(scores * movable, full_matrices=False)
        directions = Vt[sigma > FLAT].T * movable[:, None]
        curvature, chord = self._curvature(x, directions * units[:, None])
        if _tangled(curvature):  # measure again along its own axes, each with its own step
            directions = directions @ np.linalg.eigh(curvature)[1]
            curvature, chord = self._curvature(x, directions * units[:, None])
        if not np.isfinite(curvature).all():
            return Shape(units, scores, ridges, directions, curvature, 0 * x, np.inf)
        values, vectors = np.linalg.eigh(curvature)
        # A badly wrong model has huge heights, whose rounding spoils the scores.
        slope = chord if abs(self(x)).mean() > 50 else scores.sum(axis=0) @ directions
        step = vectors @ (slope @ vectors / np.maximum(abs(values), 1e-12))
        # The score test ignores the scale of the heights, which a badly wrong model exaggerates
        # and a peak at infinity flattens. So it sets limits to what Newton's method may promise.
        score_test = np.sum(U[:, sigma > FLAT].sum(axis=0) ** 2)
        promise = float(np.clip(slope @ step, score_test / 1000, score_test)) / 2
        rise = promise if (values > 0).all() else np.inf
        return Shape(units, scores, ridges, directions, curvature, directions @ step * units, rise)

    def _curvature(self, x: Array, moves: Array) -> tuple[Array, Array]:
        """Minus the Hessian, and the slope, along the columns of `moves`, by differences."""
        here = self(x)
        h, bends = np.reshape([self._probe(x, here, move) for move in moves.T], (-1, 2)).T
        result, steps = np.diag(bends), (moves * h).T
        chord = np.array([self.height(x + step) - self.height(x - step) for step in steps]) / 2 / h
        for i, j in zip(*np.tril_indices(len(h), -1), strict=True):
            both = self._bend(x, steps[i] + steps[j])
            result[i, j] = result[j, i] = (both - bends[i] - bends[j]) / 2
        return result / h / h[:, None], chord

    def _probe(self, x: Array, here: Array, move: Array) -> tuple[float, float]:
        """A multiple of `move` whose bend is well above rounding yet small, and that bend."""
        room = np.minimum(x - self.low, self.high - x)
        longest = min(1, 0.02 * (room[move != 0] / abs(move[move != 0])).min())
        h, wanted = min(0.01, longest), 1e-4 * max(1, abs(here).mean() / 10)
        for _ in range(6):
            bend = self._bend(x, h * move)
            if abs(bend) < 100 * wanted and (abs(bend) > wanted / 100 or h == longest):
                return h, bend
            h = min(longest, h * np.clip(np.sqrt(wanted / np.abs(bend)), 0.01, 100))
        return h, np.nan

    def _bend(self, x: Array, step: Array) -> float:
        return 2 * self.height(x) - self.height(x + step) - self.height(x - step)

    def turning_points(self, x: Array, shape: Shape) -> tuple[Array, Mask]:
        """The ridges that remain when bends count as well as slopes, and where only bends do.

        A standard deviation of zero has no slope in any period. It is identified all the same,
        if the likelihood falls away from it in a way that no other parameter can undo.
        """
        scores, here = shape.scores.copy(), self(x)
        for i in np.flatnonzero(~scores.any(axis=0) & ~self.on_bound(x)):
            for h in self.size[i] * np.logspace(-6, 2, 17):
                step = h * np.eye(len(x))[i]
                sides = np.array([self(x + step), self(x - step)]) - here
                if np.linalg.norm(sides) > 1e-3:
                    if np.isfinite(sides).all() and (sides.sum(axis=1) < 0).all():
                        scores[:, i] = sides.sum(axis=0) / np.linalg.norm(sides.sum(axis=0))
                    break
        turning = np.asarray(scores.any(axis=0) & ~shape.scores.any(axis=0))
        return (_ridges(scores) if turning.any() else shape.ridges), turning

    def advance(self, x: Array, step: Array) -> Array:
        """The longest of step, step / 2, ... that leads uphill."""
        height = self.height(x)
        for k in range(12):
            trial = self.clip(x + step / 2**k)
            if self.height(trial) > height:
                return trial
        return x


def _ridges(scores: Array) -> Array:
    _, sigma, Vt = np.linalg.svd(np.linalg.qr(scores, mode="r"))
    return Vt[np.count_nonzero(sigma > FLAT) :].T


def _tangled(curvature: Array) -> bool:
    """Whether some gentle bend shows only as the small difference between sharp ones."""
    scale = np.sqrt(abs(curvature.diagonal()))
    correlation = curvature / scale / scale[:, None]
    return bool(
        np.isfinite(correlation).all() and (abs(np.linalg.eigvalsh(correlation)) < 0.1).any()
    )
