"""Sargent's (1989) two models of measurement. Importing the package loads NumPy only."""

from ._riccati import NoStableFilterError
from .economy import Economy, MeasurementErrors
from .example import growth_economy, table1
from .kalman import kfilter
from .models import Model1, Model2
from .simulation import Sample, simulate

__all__ = [
    "Economy",
    "MeasurementErrors",
    "Model1",
    "Model2",
    "NoStableFilterError",
    "Sample",
    "growth_economy",
    "kfilter",
    "simulate",
    "table1",
]
