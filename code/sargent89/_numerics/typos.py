"""Is Model 2's default R2, a token meant for the paper's units, harmless for these reports?"""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import alerts
from .checks import Array

TOKEN = 1e-11
REMEDY = (
    "Set R2 to the variance of the reports' rounding (10**(-2 * d) / 12 for d decimals), or give "
    "G and z only series that no identity ties together"
)


def check(model: Any, terms: Callable[[Any], Array], rebuild: Callable[[float], Any]) -> None:
    """Warn if the log densities ``terms(model)`` are an artefact of R2. `rebuild` takes another."""
    if alerts.QUIET.get() or not (model.R2.diagonal() == TOKEN).all():
        return
    steady = model.steady
    # The share of the typos in each principal variance of the innovations: 1 for an identity.
    shares = TOKEN * np.linalg.svd(steady.whitener, compute_uv=False) ** 2
    if not len(steady.null) and shares.max() < 0.01:
        return
    variances = steady.V.diagonal()[model.G.any(axis=1)]
    if len(steady.null) or (variances > 1e20 * TOKEN).any():
        problem = "is lost in rounding error in these units"
    elif (variances < 100 * TOKEN).any() or ((shares > 0.01) & (shares < 0.99)).any():
        problem = "is not small beside the model's own surprises in these units"
    else:
        with alerts.quiet():
            gain = terms(rebuild(100 * TOKEN)) - terms(model)
        if not (gain[..., len(model.A) :].sum(axis=-1) > 10).any():  # x0 may spoil the first few
            return
        problem = "is far too small for z, which breaks an identity that the model's reports obey"
    alerts.warn(f"The default R2 = {TOKEN:g} {problem}, so the likelihood misleads. {REMEDY}")
