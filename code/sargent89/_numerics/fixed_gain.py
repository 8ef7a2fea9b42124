"""The steady-state filter run through data, for one sample or for thousands."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from .blocked import run, sum_of_squares
from .checks import Array
from .riccati import NoStableFilterError
from .state_space import StateSpace
from .steady import SteadyState, careful, quick
from .varying_gain import check_identities

MANY = 200  # with this many samples, one block of periods is work enough for a call


class Filter:
    """``x(t+1) = (A - K C) x(t) + K y(t)`` and ``u(t) = y(t) - C x(t)``.

    With a D the filter reads ``y(t) = z(t+1) - D z(t)``, and without one z itself. The Riccati
    equation is solved when first needed, since a model without a steady state has other uses.
    """

    def __init__(self, A: Array, C: Array, Q: Array, R: Array, W: Array, D: Array | None) -> None:
        self.A, self.C, self.D, self.noises = A, C, D, (Q, R, W)
        self._steady: SteadyState | None = None

    @cached_property
    def quick(self) -> SteadyState | None:
        """The steady state if it is well conditioned, and otherwise None."""
        return quick(self.A, self.C, *self.noises)

    @property
    def steady(self) -> SteadyState:
        """The steady state, in which V may be singular."""
        if self._steady is None:
            system = self.A, self.C, *self.noises
            try:
                self._steady = quick(*system) or careful(*system)
            except NoStableFilterError as error:
                raise NoStableFilterError(
                    f"{error}. This call needs the steady state. Model 1's exact_loglike and "
                    "smooth, and estimate with an S0, do not"
                ) from None
        return self._steady

    def in_terms_of(self, system: StateSpace) -> tuple[Array, Array]:
        """The `quick` gain, and the covariance of the forecast error, for the state of `system`."""
        assert self.quick
        (A, C, Q, _), (K, S), n = system, self.quick[:2], len(self.A)
        if self.D is None:
            return K, S
        if n == len(A):  # this filter has seen z(t) when it estimates the state at t
            return A.dot(K), A.dot(S).dot(A.T) + Q
        ahead = A[:, :n] - A[:, n:].dot(C[:, :n])  # and then v(t) is z(t) - C x(t)
        return ahead.dot(K) + A[:, n:], ahead.dot(S).dot(ahead.T) + Q

    def innovations(self, z: Array, x0: Array, weights: Array | None = None) -> Array:
        """``weights @ u(t)`` for every period."""
        K, weights = self.steady.K, np.eye(len(self.C)) if weights is None else weights
        if self.D is not None:
            expected = z[:-1].dot(self.D.T) if z.ndim == 2 else z[..., :-1, :] @ self.D.T
            z = np.subtract(z[..., 1:, :], expected, out=expected)
        return run(self.A - K.dot(self.C), K, -weights.dot(self.C), weights, z, x0)

    def log_densities(self, z: Array, x0: Array) -> Array:
        """Each period's log density given the past."""
        e = self._standardised(z, x0)
        return self._density(np.einsum("...i,...i->...", e, e), 1)

    def loglike(self, z: Array, x0: Array) -> float | Array:
        """The sum of `log_densities`, by the quickest route for the size of z."""
        if z.ndim == 2:
            e = self._standardised(z, x0)
            return float(self._density(np.vdot(e, e), len(e)))
        batch, whitener = z.shape[:-2], self.steady.whitener
        if math.prod(batch) < MANY or len(self.steady.null):
            e = self._standardised(z, x0)
            return self._density(np.einsum("...ti,...ti->...", e, e), e.shape[-2])
        A, K, C, D = self.A, self.steady.K, self.C, self.D
        x0 = np.broadcast_to(x0, (*batch, len(A))).reshape(-1, len(A))
        z = z.reshape(-1, *z.shape[-2:])
        if D is not None:  # extend the state by D z(t), which saves a pass over the batch
            C = np.hstack([C, np.eye(len(C))])
            A, K = np.vstack([A @ np.eye(len(A), C.shape[1]), D @ C]), np.vstack([K, D])
            x0, z = np.hstack([x0, z[:, 0] @ D.T]), z[:, 1:]
        squares = sum_of_squares(A - K.dot(C), K, -whitener.dot(C), whitener, z, x0)
        return self._density(squares.reshape(batch), z.shape[1])

    def _standardised(self, z: Array, x0: Array) -> Array:
        """The innovations as independent standard normals, if the model allows the data."""
        *_, whitener, _, null = self.steady
        if len(null):
            check_identities(self.innovations(z, x0, null), null, z)
        return self.innovations(z, x0, whitener)

    def _density(self, squares: Any, periods: int) -> Array:
        steady = self.steady
        constant = len(steady.whitener) * math.log(2 * math.pi) + steady.log_det
        if not (np.isfinite(squares).all() if squares.ndim else math.isfinite(squares)):
            raise ValueError("z is too large for this model: the log likelihood overflows")
        return -0.5 * (periods * constant + squares)
