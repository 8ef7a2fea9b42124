"""The paper's two agencies, each as an innovations representation of what it reports."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import wold
from ._numerics import checks, varying_gain
from ._numerics.blocked import run, sum_of_squares
from ._numerics.checks import Array
from ._numerics.linalg import block_diagonal
from .economy import Economy, MeasurementErrors, StateSpace, check_pair, stacked
from .kalman import steady_state

MANY = 200  # with this many samples, one block of periods is work enough for a call


class Model:
    """What both agencies share: the system (16) or (26), and all that follows from it.

    Attributes:
        A, C: the transition and observation matrices given to the Kalman filter.
        K, S, V: the gain, the state's error covariance and the innovation covariance.
    """

    economy: Economy
    errors: MeasurementErrors

    def __init__(self, A: Array, C: Array, Q: Array, R: Array, W: Array) -> None:
        self.A, self.C = A, C
        self.steady = steady_state(A, C, Q, R, W)
        self.K, self.S, self.V = self.steady[:3]

    @property
    def state_space(self) -> StateSpace:
        """The reported series as a state-space system with independent noises."""
        raise NotImplementedError

    def _prepare(self, z: ArrayLike, x0: ArrayLike) -> tuple[Array, Array]:
        """Check a sample and its first state, and return them as arrays."""
        raise NotImplementedError

    def _signal(self, data: Array) -> Array:
        """What the filter reads."""
        return data

    def _on_reports(self, data: Array, start: Array) -> tuple[Array, Array, Array, Array, Array]:
        """A, K, C, the data and the first state of a filter that needs no `_signal`."""
        return self.A, self.K, self.C, data, start

    def wold(self, lags: int) -> Array:
        """The Wold coefficients (19) or (29), as (lags, variable, innovation).

        The first is the identity: the innovations are neither scaled nor orthogonalised.
        """
        later = wold.markov(self.A, self.K, self.C, lags)
        return np.concatenate([np.eye(len(self.C))[None], later])[:lags]

    def responses(self, lags: int, order: Sequence[int] | None = None) -> Array:
        """Responses to orthogonalised innovations of unit variance (Table 6).

        `order` lists the variables in their Cholesky order. Innovation i is always that of
        variable i, so the result is (lags, variable, innovation) for every order.
        """
        return self.wold(lags) @ wold.cholesky(self.steady.root, order)

    def variance_decomposition(self, h: int, order: Sequence[int] | None = None) -> Array:
        """Forecast-error variance 1 to h steps ahead, as (h, variable, innovation)."""
        return wold.variance_decomposition(self.responses(checks.count("h", h), order))

    def innovations(self, z: ArrayLike, x0: ArrayLike) -> Array:
        """The one-step forecast errors (22) or (30). The arguments are those of `loglike`."""
        return self._filter(np.eye(len(self.C)), *self._prepare(z, x0))

    def loglike(self, z: ArrayLike, x0: ArrayLike) -> float | Array:
        """The Gaussian log likelihood under the steady-state filter.

        Args:
            z: the reported series. For Model 1 it is (T+1, m), and the result is the density
                of ``z[1:]`` given ``z[0]``, by (21)-(22). For Model 2 it is (T, m), by (30).
                A leading axis gives one value per sample.
            x0: the estimate of the first state, given ``z[0]`` in Model 1 and before it in
                Model 2. It is (n,), or has one row per sample.

        If V is singular, this is the density on the subspace where the innovations live, and
        data that leave that subspace are refused.
        """
        data, start = self._prepare(z, x0)
        if data.ndim == 2:
            e = self._standardised(data, start)
            return float(self._density(np.vdot(e, e), len(e)))
        batch, whitener = data.shape[:-2], self.steady.whitener
        if math.prod(batch) < MANY or len(self.steady.null):
            e = self._standardised(data, start)
            return self._density(np.einsum("...ti,...ti->...", e, e), e.shape[-2])
        starts = np.broadcast_to(start, (*batch, len(self.A))).reshape(-1, len(self.A))
        A, K, C, data, starts = self._on_reports(data.reshape(-1, *data.shape[-2:]), starts)
        squares = sum_of_squares(A - K.dot(C), K, -whitener.dot(C), whitener, data, starts)
        return self._density(squares.reshape(batch), data.shape[1])

    def log_densities(self, z: ArrayLike, x0: ArrayLike) -> Array:
        """Each period's log density given the past, as (..., T). They sum to `loglike`."""
        e = self._standardised(*self._prepare(z, x0))
        return self._density(np.einsum("...i,...i->...", e, e), 1)

    def exact_loglike(self, z: ArrayLike, x0: ArrayLike, S0: ArrayLike) -> float | Array:
        """The log density of every number in z, by a filter whose gain varies over time.

        Args:
            z: the reported series, (T, m), with NaN for a missing observation. A leading axis
                gives one value per sample. In both models the first row counts.
            x0: the mean of the first state, before any of z is seen.
            S0: its covariance: a matrix, a scalar times the identity, or ``"stationary"`` for
                the long-run covariance of a stable economy.

        In Model 1, x0 and S0 may describe ``(x, v)``. If they describe x alone, the first
        error v is drawn independently from its stationary distribution.
        """
        value = self.exact_log_densities(z, x0, S0).sum(axis=-1)
        return value if value.ndim else float(value)

    def exact_log_densities(self, z: ArrayLike, x0: ArrayLike, S0: ArrayLike) -> Array:
        """Each period's log density given the past, as (..., T). They sum to `exact_loglike`."""
        system, data = self.state_space, self._sample(z, shortest=1, missing=True)
        A, Q = system.A, system.Q
        start = self._start(x0, data, len(self.economy.A), len(A))
        n = start.shape[-1]
        if isinstance(S0, str):
            if S0 != "stationary":
                raise ValueError(f"S0 must be a covariance or 'stationary', but is {S0!r}")
            S = varying_gain.stationary("A", A[:n, :n], Q[:n, :n])
        else:
            S = checks.numbers("S0", S0)
            S = checks.covariance("S0", S if S.ndim else S * np.eye(n), n)
        if n < len(A):
            S = block_diagonal(S, varying_gain.stationary("D", A[n:, n:], Q[n:, n:]))
            start = start @ np.eye(n, len(A))
        return varying_gain.log_densities(system, data, start, S)

    def _density(self, squares: Any, periods: int) -> Array:
        constant = len(self.steady.whitener) * math.log(2 * math.pi) + self.steady.log_det
        if not (np.isfinite(squares).all() if squares.ndim else math.isfinite(squares)):
            raise ValueError("z is too large for this model: the log likelihood overflows")
        return -0.5 * (periods * constant + squares)

    def _standardised(self, data: Array, start: Array) -> Array:
        """The innovations as independent standard normals, if the model allows the data."""
        whitener, null = self.steady.whitener, self.steady.null
        if len(null):
            varying_gain.check_identities(self._filter(null, data, start), null, data)
        return self._filter(whitener, data, start)

    def _filter(self, weights: Array, data: Array, start: Array) -> Array:
        """``weights @ innovation`` for every period."""
        closed_loop = self.A - self.K.dot(self.C)
        return run(closed_loop, self.K, -weights.dot(self.C), weights, self._signal(data), start)

    def _sample(self, z: ArrayLike, shortest: int, missing: bool = False) -> Array:
        try:
            data, m = checks.numbers("z", z, missing), len(self.C)
        except ValueError as error:
            hint = ". For missing observations, use the exact likelihood, which takes S0"
            raise ValueError(f"{error}{hint if 'NaN' in str(error) else ''}") from None
        if data.ndim == 1 and m == 1:
            data = data[:, None]
        if data.ndim < 2 or data.shape[-1] != m:
            raise ValueError(
                f"z must have a row per period and {m} columns, but has shape {data.shape}"
            )
        if data.shape[-2] < shortest:
            raise ValueError(f"z must have at least {shortest} periods, but has {data.shape[-2]}")
        return data

    @staticmethod
    def _start(x0: ArrayLike, data: Array, *sizes: int) -> Array:
        start = np.atleast_1d(checks.numbers("x0", x0))
        if start.shape[-1] not in sizes or start.shape[:-1] not in ((), data.shape[:-2]):
            raise ValueError(
                f"x0 must have shape ({sizes[0]},), or one such row per sample, but has shape "
                f"{start.shape}"
            )
        return start

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.A)} states, {len(self.C)} series>"


class Model1(Model):
    """An agency that reports the data it collects, errors and all (Section III.B).

    The errors' serial correlation is removed by quasi-differencing, (13)-(15). Errors with
    an H are stacked into the state instead, because (B2) is not conformable. Then `x0` may
    hold ``(x, v)``; if it holds x alone, v is the shortest vector that fits ``z[0]``.
    """

    def __init__(self, economy: Economy, errors: MeasurementErrors) -> None:
        check_pair(economy, errors)
        self.economy, self.errors = economy, errors
        if errors.H is None:
            A, C, Q, R, self._D = economy.A, economy.C, economy.Q, errors.R, errors.D
        else:
            A, C, Q, R = stacked(economy, errors)
            self._D = np.zeros_like(R)
        W = Q.dot(C.T)
        super().__init__(A, C.dot(A) - self._D.dot(C), Q, R + C.dot(W), W)

    @property
    def state_space(self) -> StateSpace:
        """The measured data, with the state ``(x, v)``."""
        return stacked(self.economy, self.errors)

    def wold(self, lags: int) -> Array:
        """The Wold coefficients (19), as (lags, variable, innovation)."""
        psi = super().wold(lags)
        with np.errstate(all="ignore"):
            for j in range(1, lags):
                psi[j] += self._D @ psi[j - 1]
        return wold.bounded(psi)

    def _prepare(self, z: ArrayLike, x0: ArrayLike) -> tuple[Array, Array]:
        data = self._sample(z, shortest=2)
        start = self._start(x0, data, len(self.economy.A), len(self.A))
        if self.errors.H is not None and start.shape[-1] < len(self.A):
            v = (data[..., 0, :] - start @ self.economy.C.T) @ np.linalg.pinv(self.errors.H).T
            start = np.concatenate([start + np.zeros_like(v[..., :1]), v], axis=-1)
        return data, start

    def _signal(self, data: Array) -> Array:
        expected = data[..., :-1, :] @ self._D.T
        return np.subtract(data[..., 1:, :], expected, out=expected)

    def _on_reports(self, data: Array, start: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Here the state is extended by ``D z(t)``, which saves a pass over a large batch."""
        C = np.hstack([self.C, np.eye(len(self.C))])
        A = np.vstack([self.A @ np.eye(len(self.A), C.shape[1]), self._D @ C])
        start = np.hstack([start, data[:, 0] @ self._D.T])
        return A, np.vstack([self.K, self._D]), C, data[:, 1:], start


class Model2(Model):
    """An agency that reports ``G`` times its best estimate of the state (Section III.C).

    Args:
        G: what is reported, (r, n). The default is the economy's C.
        R2: the covariance of the "typos" in (24), a matrix or a scalar times the identity.
            The default reproduces Tables 5 and 6. Zero is allowed.

    Attributes:
        agency: the `Model1` whose filter the agency runs.
        Q2: ``K1 V1 K1'``, the covariance of the agency's revisions to the state, (25).
    """

    def __init__(
        self,
        economy: Economy,
        errors: MeasurementErrors,
        G: ArrayLike | None = None,
        R2: ArrayLike = 1e-11,
    ) -> None:
        self.economy, self.errors = economy, errors
        self.agency = Model1(economy, errors)
        n = len(economy.A)
        self.G = economy.C if G is None else checks.matrix("G", G, cols=n)
        r = len(self.G)
        typos = checks.numbers("R2", R2)
        self.R2 = checks.covariance("R2", typos if typos.ndim else typos * np.eye(r), r)
        revision = self.agency.K[:n].dot(self.agency.steady.root)
        self.Q2 = revision.dot(revision.T)
        super().__init__(economy.A, self.G, self.Q2, self.R2, np.zeros((n, r)))

    @property
    def state_space(self) -> StateSpace:
        """The system (24), whose state is the agency's estimate."""
        return StateSpace(self.A, self.G, self.Q2, self.R2)

    def _prepare(self, z: ArrayLike, x0: ArrayLike) -> tuple[Array, Array]:
        data = self._sample(z, shortest=1)
        return data, self._start(x0, data, len(self.A))
