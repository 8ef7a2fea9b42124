"""The numbers printed in Tables 2 to 7. They are compared against, and never used to compute."""

import csv
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Printed(NamedTuple):
    """One number as it stands on the page. The quantity is ``printed`` times ``scale``."""

    table: str
    panel: str
    row: str
    column: str
    printed: str
    decimals: str
    scale: str

    def rounds(self, value: float) -> bool:
        """Whether `value`, in the printed scale, is within half a unit of the last digit."""
        return abs(value - float(self.printed)) <= 0.5 * 10.0 ** -int(self.decimals)


class Entry(NamedTuple):
    """A printed number, ours in the same scale, and the verdict.

    For the 31 distinct statistics of Table 7, `band` is the central 99% of any simulations,
    and `percentile` is the printed number's place among them.
    """

    paper: Printed
    computed: float
    verdict: str  # match, misprint, mismatch, in band, or out of band
    band: tuple[float, float] | None = None
    percentile: float | None = None

    @property
    def failed(self) -> bool:
        """Whether this is a difference that no known misprint explains."""
        return self.verdict in ("mismatch", "out of band")


class Misprint(NamedTuple):
    """What a misprinted number should have been, and how the paper itself shows it."""

    corrected: str
    reason: str


# Keyed by table, panel, row, column and the printed text.
MISPRINTS = {
    ("5", "A", "4", "y", "1.0014"): Misprint(
        "1.0013",
        "Panel 5A, j = 4, y: printed 1.0014 for 1.0013. The column must rise by equal steps, "
        "and no straight line rounds to this entry and to the other nineteen.",
    ),
    ("7", "D", "measured", "true", ".8958"): Misprint(
        ".8058",
        "Panel 7D, measured with true: printed .8958 for .8058. A correlation matrix is "
        "symmetric, the entry across the diagonal is .8058, and panel 7C implies the same.",
    ),
}


@cache
def printed_numbers() -> tuple[Printed, ...]:
    """Every number in Tables 2 to 7, in the paper's order."""
    text = (files("sargent89") / "data" / "published_tables.csv").read_text(encoding="utf-8")
    return tuple(Printed(**row) for row in csv.DictReader(text.splitlines()))


def misprint(number: Printed) -> Misprint | None:
    """The known misprint at this place, if there is one."""
    return MISPRINTS.get(number[:5])
