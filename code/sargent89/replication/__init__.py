"""The paper's printed numbers, and our tables and figures beside them."""

from .sample import paper_sample, paper_shocks
from .scoreboard import Replication, population_tables, replicate

__all__ = ["Replication", "paper_sample", "paper_shocks", "population_tables", "replicate"]
