"""Maximum likelihood, and Monte Carlo experiments on it."""

from .montecarlo import monte_carlo
from .search import ConvergenceError, Estimate, Fit, estimate, maximise

__all__ = ["ConvergenceError", "Estimate", "Fit", "estimate", "maximise", "monte_carlo"]
