"""The steady-state filter run through data, for one sample or for thousands."""

import math
from typing import Any, NamedTuple

import numpy as np

from .blocked import run, sum_of_squares
from .checks import Array
from .steady import SteadyState
from .varying_gain import check_identities

MANY = 200  # with this many samples, one block of periods is work enough for a call


class Filter(NamedTuple):
    """``x(t+1) = (A - K C) x(t) + K y(t)`` and ``u(t) = y(t) - C x(t)``.

    With a D the filter reads ``y(t) = z(t+1) - D z(t)``, and without one z itself.
    """

    A: Array
    C: Array
    D: Array | None
    steady: SteadyState

    def innovations(self, z: Array, x0: Array, weights: Array | None = None) -> Array:
        """``weights @ u(t)`` for every period."""
        K, weights = self.steady.K, np.eye(len(self.C)) if weights is None else weights
        if self.D is not None:
            expected = z[..., :-1, :] @ self.D.T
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
        null = self.steady.null
        if len(null):
            check_identities(self.innovations(z, x0, null), null, z)
        return self.innovations(z, x0, self.steady.whitener)

    def _density(self, squares: Any, periods: int) -> Array:
        constant = len(self.steady.whitener) * math.log(2 * math.pi) + self.steady.log_det
        if not (np.isfinite(squares).all() if squares.ndim else math.isfinite(squares)):
            raise ValueError("z is too large for this model: the log likelihood overflows")
        return -0.5 * (periods * constant + squares)
