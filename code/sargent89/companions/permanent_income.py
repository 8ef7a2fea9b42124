"""Permanent income under rational expectations: the theory of Sargent (1977).

Consumption is ``C[t] = B Yp[t] + u[t]``, and permanent income ``Yp`` is ``1 - alpha`` times the
sum of expected incomes, discounted by ``alpha``. Equation numbers are that paper's. Variables
are ordered (income, consumption), and a VAR is laid out as in :mod:`.var`.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import checks
from .._numerics.checks import Array, discount_factor
from .var import companion, require_convergence


def schedules(B: float, decay: float, frequencies: ArrayLike) -> tuple[Array, Array]:
    """The complex frequency responses of consumption (k) and of saving (n) to income.

    They are ``B / (1 - decay z)`` and one minus that, at ``z = exp(-i w)``, as (o) requires.
    """
    B, decay = checks.scalar("B", B), checks.scalar("decay", decay)
    if abs(decay) >= 1:
        raise ValueError(f"1 - decay L is an unstable polynomial: decay is {decay}, not in (-1, 1)")
    consumption = B / (1 - decay * np.exp(-1j * checks.numbers("frequencies", frequencies)))
    return consumption, 1 - consumption


def permanent_income(delta: ArrayLike, alpha: float) -> Array:
    """The weights of permanent income on ``Y[t], ..., Y[t-n+1]``, equation (13).

    They are ``(1 - alpha) d (I - alpha A)^-1``, where A is the companion matrix of income's
    autoregression `delta`. Unlike the paper's eigenvector form, this allows repeated roots.

    Raises:
        DivergentSumError: alpha times the largest root of A is 1 or more.
    """
    delta, alpha = checks.matrix("delta", delta, rows=1), discount_factor("alpha", alpha)
    A = companion(delta)
    require_convergence(alpha, A, "the sum that defines permanent income from delta and alpha")
    return (1 - alpha) * np.linalg.inv(np.eye(len(A)) - alpha * A)[0]


def exogenous_var(delta: ArrayLike, rho: ArrayLike, B: float, alpha: float) -> Array:
    """The VAR of (Y, C) when income is exogenous, equations (7) and (16).

    Args:
        delta: The autoregression of income, ``(n,)``.
        rho: The autoregression of the disturbance u, ``(s,)``. It may be empty.
        B: The propensity to consume out of permanent income.
        alpha: The discount factor.

    Returns:
        Two rows with ``n + max(s - 1, 0)`` lags. ``result[1, ::2]`` holds the coefficients of
        consumption on lagged income.
    """
    h = checks.scalar("B", B) * permanent_income(delta, alpha)
    rho = checks.matrix("rho", rho, rows=1)[0] if np.size(rho) else np.zeros(0)
    delta = checks.matrix("delta", delta)[0]
    on_income = income_terms(delta, rho, h)
    rows = np.zeros((2, len(on_income), 2))
    rows[0, : len(delta), 0], rows[1, :, 0], rows[1, : len(rho), 1] = delta, on_income, rho
    return rows.reshape(2, -1)


def endogenous_var(c: ArrayLike, d: ArrayLike, B: float, alpha: float) -> Array:
    """The VAR (21) of the quasi-differences (y, c), with the income row given by (24).

    Args:
        c: The coefficients of consumption on lagged income, ``(n,)``.
        d: Its coefficients on its own lags, ``(n,)``.
        B: The propensity to consume out of permanent income.
        alpha: The discount factor.

    Raises:
        DivergentSumError: the VAR that (24) implies grows faster than ``1 / alpha``.
    """
    c = checks.matrix("c", c, rows=1)[0]
    d = checks.matrix("d", d, 1, len(c))[0]
    B, alpha = checks.scalar("B", B), discount_factor("alpha", alpha)
    kappa = B * (1 - alpha) + alpha * c[0]
    if abs(kappa) < 1e-12:
        raise ValueError("B (1 - alpha) + alpha c[0] is zero, so (24) does not determine income")
    row = np.column_stack([c, d]).ravel()
    later = np.concatenate([row[2:], [0, 0]])
    rows = np.array([((1 - alpha * d[0]) * row - alpha * later) / kappa, row])
    require_convergence(alpha, companion(rows), "permanent income under these c, d, B and alpha")
    return rows


def income_terms(delta: Array, rho: Array, h: Array) -> Array:
    """The coefficients (16) on lagged income, from ``B Yp[t] = h x[t]``. Leading axes are kept."""
    n, s = delta.shape[-1], rho.shape[-1]
    terms = np.zeros((*h.shape[:-1], n + max(s - 1, 0)), dtype=h.dtype)
    terms[..., :n] = h[..., :1] * delta  # these two lines are h A
    terms[..., : n - 1] += h[..., 1:]
    for j in range(s):
        terms[..., j : j + n] -= rho[..., j, None] * h
    return terms
