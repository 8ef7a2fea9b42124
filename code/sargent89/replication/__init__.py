"""The paper's printed numbers, and our tables and figures beside them."""

from .scoreboard import Replication, population_tables, replicate

__all__ = ["Replication", "population_tables", "replicate"]
