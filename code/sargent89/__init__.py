"""Sargent's (1989) two models of measurement. Importing the package loads NumPy only."""

from ._riccati import NoStableFilterError
from .causality import geweke
from .economy import Economy, MeasurementErrors, StateSpace
from .estimation import ConvergenceError, Estimate, Fit, estimate, maximise
from .example import growth_economy, table1
from .kalman import kfilter
from .models import Model1, Model2
from .montecarlo import monte_carlo
from .reading import DataFileError, read_series
from .replication import replicate
from .simulation import Sample, simulate

__all__ = [
    "ConvergenceError",
    "DataFileError",
    "Economy",
    "Estimate",
    "Fit",
    "MeasurementErrors",
    "Model1",
    "Model2",
    "NoStableFilterError",
    "Sample",
    "StateSpace",
    "estimate",
    "geweke",
    "growth_economy",
    "kfilter",
    "maximise",
    "monte_carlo",
    "read_series",
    "replicate",
    "simulate",
    "table1",
]
