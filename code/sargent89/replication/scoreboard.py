"""The whole replication in one call."""

from dataclasses import dataclass

import numpy as np

from ..economy import Economy, MeasurementErrors
from ..models import Model1, Model2
from ..notebook import Html, mismatch, show, table
from ..simulation import Sample, simulate
from . import tables
from .table_html import TITLES
from .tables import Comparison


def population_tables(
    economy: Economy, errors: MeasurementErrors, R2: float = 1e-11
) -> list[Comparison]:
    """Tables 2 to 6, none of which involves a random number."""
    raw, filtered = Model1(economy, errors), Model2(economy, errors, R2=R2)
    return [
        tables.table2(economy.impulse_response(6)[:, :, -1]),
        tables.table3(raw.variance_decomposition(20), raw.V),
        tables.table4(raw.wold(14) * np.sqrt(raw.V.diagonal())),
        tables.table5(filtered.variance_decomposition(20), filtered.V),
        tables.table6(filtered.responses(14)),
    ]


@dataclass(frozen=True)
class Replication:
    """Tables 2 to 7 beside the paper's, and the sample behind Table 7 and the figures."""

    tables: list[Comparison]
    sample: Sample

    @property
    def passed(self) -> bool:
        """Whether every difference from the paper is a known misprint."""
        return not any(comparison.failures for comparison in self.tables)

    def scoreboard(self) -> Html:
        """How many numbers agree, table by table."""
        *exact, simulated = self.tables
        matched, total = sum(t.agreeing for t in exact), sum(len(t.scored) for t in exact)
        return table(
            [[TITLES[t.number], repr(t).partition(": ")[2]] for t in self.tables],
            rows=[f"Table\N{NO-BREAK SPACE}{t.number}" for t in self.tables],
            columns=["What it shows", "Result"],
            caption=f"{matched} of the {total} numbers in Tables 2–6 match, and "
            f"{simulated.agreeing} of the {len(simulated.scored)} in Table 7 are in band",
        )

    def check(self) -> None:
        """Show the scoreboard, then raise `MismatchError` unless the replication passed."""
        show(self.scoreboard())
        if not self.passed:
            numbers = ", ".join(str(t.number) for t in self.tables if t.failures)
            mismatch(f"These tables differ from the paper: {numbers}.")


def replicate(
    economy: Economy,
    errors: MeasurementErrors,
    R2: float = 1e-11,
    replications: int = 10_000,
    seed: int = 0,
) -> Replication:
    """Compute Tables 2 to 7 and compare them with the printed ones."""
    exact = population_tables(economy, errors, R2)
    sample = simulate(economy, errors, periods=80, seed=seed)
    simulations = simulate(economy, errors, periods=80, replications=replications, seed=seed)
    return Replication([*exact, tables.table7(sample, simulations)], sample)
