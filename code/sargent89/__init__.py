"""Sargent's (1989) two models of measurement. Importing the package loads NumPy only."""

from ._riccati import NoStableFilterError
from .causality import geweke
from .economy import Economy, MeasurementErrors, StateSpace
from .example import growth_economy, table1
from .kalman import kfilter
from .models import Model1, Model2
from .reading import DataFileError, read_series
from .replication import replicate
from .simulation import Sample, simulate

__all__ = [
    "DataFileError",
    "Economy",
    "MeasurementErrors",
    "Model1",
    "Model2",
    "NoStableFilterError",
    "Sample",
    "StateSpace",
    "geweke",
    "growth_economy",
    "kfilter",
    "read_series",
    "replicate",
    "simulate",
    "table1",
]
