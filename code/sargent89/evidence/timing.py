"""Granger's and Sims's tests, with the further lags that keep their size near 5%."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._numerics.checks import Array, count
from .regression import FTest, Regression, granger_regression, sims_test
from .reliability import SizeWarning, long_memory, order, persistent


class Design(NamedTuple):
    """How to test whether one series leads another. `design` gives arrays for a batch.

    Attributes:
        lags: How many lags, or leads, are tested.
        cause_lags, effect_lags: The lags of each series when it is the dependent variable.
        spare: Whether Granger's regression has an untested lag, for persistent series.
        doubled: Whether p-values are doubled. No choice of lags keeps the size below 8% if both
            series have long memories, or are persistent with under ten periods for each lag.
    """

    lags: Any
    cause_lags: Any
    effect_lags: Any
    spare: Any
    doubled: Any


def design(cause: Array, effect: Array, lags: int) -> Design:
    """Choose from each series' own autocorrelations, with no look at how the two are related."""
    lags, periods = count("lags", lags, 1), np.sum(~np.isnan(cause + effect), axis=-1)
    spare = persistent(cause, effect)
    doubled = (long_memory(cause, effect) & (periods < 400)) | (spare & (periods < 10 * lags))
    own = [np.maximum(order(series), lags) for series in (cause, effect)]
    return Design(lags, own[0], own[1], spare.astype(int), doubled)


def granger(
    cause: Array, effect: Array, plan: Design, given: Sequence[Array] = ()
) -> tuple[Regression, FTest]:
    """Regress `effect` on the past, and test the lags of `cause`."""
    q, spare = plan.lags, plan.spare
    fit = granger_regression(cause, effect, list(given), q + spare, plan.effect_lags + spare)
    with warnings.catch_warnings(action="ignore", category=SizeWarning):  # the plan is the cure
        return fit, _doubled(fit.test(range(1, q + 1)), plan)


def sims(cause: Array, effect: Array, plan: Design) -> tuple[Regression, FTest]:
    """Regress `cause` on its own past and on both sides of `effect`, and test the leads."""
    with warnings.catch_warnings(action="ignore", category=SizeWarning):
        fit, test = sims_test(cause, effect, plan.lags, plan.lags, own_lags=plan.cause_lags)
    return fit, _doubled(test, plan)


def _doubled(test: FTest, plan: Design) -> FTest:
    return test._replace(p=np.minimum(2 * test.p, 1)) if plan.doubled else test
