"""Check a sample and what is said of its first state, and return them in working form."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import checks, frames
from .checks import Array
from .linalg import block_diagonal
from .state_space import StateSpace
from .varying_gain import stationary


class Prior(NamedTuple):
    """The first state is N(mean, S), but nothing is known of its first `diffuse` entries."""

    mean: Array
    S: Array
    diffuse: int = 0


def data(
    z: ArrayLike, m: int, shortest: int, missing: bool = False, names: frames.Names = None
) -> Array:
    """Samples (..., T, m) of at least `shortest` periods; with `missing`, NaN is allowed."""
    if type(z) is not np.ndarray:
        if frames.is_pandas(z):
            z = frames.aligned(z, names)
        elif isinstance(z, list | tuple) and z and getattr(z[0], "ndim", 0) == 2:
            z = [frames.aligned(one, names) if frames.is_pandas(one) else one for one in z]
    try:
        array = checks.numbers("z", z, missing)
    except ValueError as error:
        hint = ". For missing observations, use the exact likelihood, which takes S0"
        raise ValueError(f"{error}{hint if 'NaN' in str(error) else ''}") from None
    if array.ndim == 1 and m == 1:
        array = array[:, None]
    if array.ndim < 2 or array.shape[-1] != m:
        raise ValueError(
            f"z must have a row per period and {m} columns, but has shape {array.shape}"
        )
    if array.shape[-2] < shortest:
        raise ValueError(f"z must have at least {shortest} periods, but has {array.shape[-2]}")
    return array


def first_state(x0: ArrayLike, z: Array, *sizes: int) -> Array:
    """A state of one of the `sizes`, for all the samples in z or for each."""
    start = checks.numbers("x0", x0)
    start = start if start.ndim else start[None]
    if start.shape[-1] not in sizes or start.shape[:-1] not in ((), z.shape[:-2]):
        raise ValueError(
            f"x0 must have shape ({sizes[0]},), or one such row per sample, but has shape "
            f"{start.shape}"
        )
    return start


def with_first_error(x: Array, z: Array, C: Array, H: Array) -> Array:
    """``(x, v)``, where v is the shortest vector with ``z[0] = C x + H v``."""
    v = (z[..., 0, :] - x @ C.T) @ np.linalg.pinv(H).T
    return np.concatenate([x + np.zeros_like(v[..., :1]), v], axis=-1)


def prior(system: StateSpace, x0: Array, S0: ArrayLike) -> Prior:
    """The law of the whole first state. What x0 leaves out is stationary."""
    A, Q, n, diffuse = system.A, system.Q, x0.shape[-1], 0
    if not isinstance(S0, str):
        S = checks.covariance_or_multiple("S0", S0, n)
    elif S0 == "stationary":
        S = stationary("A", A[:n, :n], Q[:n, :n])
    elif S0 == "diffuse":
        S, diffuse = Q[:n, :n], n  # beside a flat density any covariance will do: this sets a scale
    else:
        raise ValueError(f"S0 must be a covariance, 'stationary' or 'diffuse', but is {S0!r}")
    if n < len(A):
        x0, S = x0.dot(np.eye(n, len(A))), block_diagonal(S, stationary("D", A[n:, n:], Q[n:, n:]))
    return Prior(x0, S, diffuse)
