"""Draw the true economy, and what each agency would report about it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._numerics import checks
from ._numerics.blocked import run
from ._numerics.checks import Array, bounded
from ._numerics.linalg import block_diagonal, factor
from .economy import Economy, MeasurementErrors
from .models import Model1

CHUNK = 2**17  # numbers handled at once, few enough to stay in the processor's cache


@dataclass(frozen=True)
class Sample:
    """Simulated paths. Each is (periods, columns), after an axis for replications if any.

    Attributes:
        true: the economy's series, ``C x``.
        measured: what the agency collects, and reports in Model 1.
        filtered: what it reports in Model 2, ``C`` times its estimate of the state.
        state: the true state x.
        filtered_state: the agency's estimate of x(t) from the data up to t.
    """

    true: Array
    measured: Array
    filtered: Array
    state: Array
    filtered_state: Array

    @property
    def true_capital(self) -> Array:
        """The first state, which in the paper's economy is the capital stock."""
        return self.state[..., 0]

    @property
    def filtered_capital(self) -> Array:
        """The agency's estimate of the first state."""
        return self.filtered_state[..., 0]


def simulate(
    economy: Economy,
    errors: MeasurementErrors,
    periods: int = 80,
    replications: int | None = None,
    seed: int | np.random.Generator | np.random.SeedSequence | None = 0,
    x0: ArrayLike | None = None,
) -> Sample:
    """Simulate (10)-(12) with Gaussian shocks, and run the agency's steady-state filter (22).

    In period 0 the state is `x0` (zero by default), the errors are zero, and the agency knows
    both. Asking for more replications leaves the earlier ones as they were.
    """
    agency = Model1(economy, errors)
    m, n = economy.C.shape
    periods = checks.count("periods", periods, 1)
    samples = 1 if replications is None else checks.count("replications", replications, 1)
    F, B, C = _joint_system(agency)
    checks.fits_in_memory(
        f"simulating {samples:,} replications of {periods:,} periods",
        periods * (samples * len(C) + 2 * (len(F) + B.shape[1] + len(C))),
    )
    start = np.zeros(len(F))
    if x0 is not None:
        first = np.atleast_1d(checks.numbers("x0", x0))
        if first.shape != (n,):
            raise ValueError(f"x0 must have shape ({n},), but has shape {first.shape}")
        start[:n] = first
    rng = checks.generator(seed)
    paths = np.empty((samples, periods, len(C)))
    step = max(1, CHUNK // (periods * len(C)))
    for i in range(0, samples, step):
        shocks = rng.standard_normal((min(step, samples - i), periods, B.shape[1]))
        with np.errstate(all="ignore"):
            paths[i : i + step] = bounded(run(F, B, C, np.zeros_like(C @ B), shocks, start))
    columns = np.cumsum([m, m, m, n])
    return Sample(*np.split(paths[0] if replications is None else paths, columns, axis=-1))


def _joint_system(agency: Model1) -> tuple[Array, Array, Array]:
    """Transition, shock loadings and outputs of the state (x, v, the agency's error)."""
    economy = agency.economy
    A, C, _, _ = agency.state_space
    n, size, tracked = len(economy.A), len(A), len(agency.A)
    B = block_diagonal(factor(economy.Q), factor(agency.errors.R))
    F = block_diagonal(A, agency.A - agency.K @ agency.C)
    B = np.vstack([B, B[:tracked] - agency.K @ C @ B])
    state = np.eye(n, len(F))
    estimate = state - np.eye(n, len(F), k=size)
    measured = C @ np.eye(size, len(F))
    return F, B, np.vstack([economy.C @ state, measured, economy.C @ estimate, state, estimate])
