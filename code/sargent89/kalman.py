"""The steady-state Kalman filter of Appendix A.

    S = Q + A S A' - (A S C' + W) V^-1 (A S C' + W)'     (A1)
    K = (A S C' + W) V^-1,  where V = C S C' + R         (A2)

Iterating on (A1) would find S, slowly. The quick and careful solvers are in ``_numerics``.
"""

from numpy.typing import ArrayLike

from ._numerics import checks
from ._numerics.checks import Array
from ._numerics.riccati import NoStableFilterError
from ._numerics.steady import steady_state


def kfilter(
    A: ArrayLike, C: ArrayLike, Q: ArrayLike, R: ArrayLike, W: ArrayLike | None = None
) -> tuple[Array, Array, Array]:
    """The stabilising solution of the Riccati equation (A1), and its gain (A2).

    The system is ``x(t+1) = A x(t) + e(t)`` and ``y(t) = C x(t) + w(t)``, where the white
    noises have covariances ``Q = E ee'``, ``R = E ww'`` and ``W = E ew'``. Q and R may be
    singular, and A may have unit or explosive roots.

    Returns:
        ``K, S, V``: the gain (n, m), the covariance (n, n) of the error in predicting the
        state, and the innovation covariance ``V = C S C' + R``. Every root of ``A - K C``
        is inside the unit circle.

    Raises:
        NoStableFilterError: there is no such solution. The message says why.
    """
    A = checks.square("A", A)
    C = checks.matrix("C", C, cols=len(A))
    Q, R = checks.covariance("Q", Q, len(A)), checks.covariance("R", R, len(C))
    solution = steady_state(A, C, Q, R, checks.cross_covariance(W, Q, R))
    if len(solution.null):
        raise NoStableFilterError(
            f"V = C S C' + R is singular (rank {len(solution.whitener)} of {len(C)}), so the "
            "inverse in (A1) does not exist: some combination of the series can be predicted "
            "exactly. Drop a series, or give R a positive variance in that direction"
        )
    return solution.K, solution.S, solution.V
