"""Maximum likelihood, and Monte Carlo experiments on it."""

from .fitting import estimate
from .montecarlo import monte_carlo
from .results import ConvergenceError, Estimate, Fit
from .search import maximise

__all__ = ["ConvergenceError", "Estimate", "Fit", "estimate", "maximise", "monte_carlo"]
