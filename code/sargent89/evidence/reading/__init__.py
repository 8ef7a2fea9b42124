"""Read quarterly, monthly or annual series from a file as it was downloaded or saved.

The stages, in order: `sheets` and `decoding` turn bytes into rows of `cells`; `layout` finds the
table among them; `dates` and `periods` date its rows; `choosing` and `numbers` give its series.
"""

import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .cells import Fault, Sheet, quoted
from .choosing import choose_columns, choose_sheet
from .decoding import LOST
from .layout import Table, find_table
from .numbers import to_floats
from .periods import MONTHS_IN, to_periods, with_centuries
from .sheets import read_sheets

if TYPE_CHECKING:
    import pandas as pd


class DataFileError(ValueError):
    """A file cannot be read safely. The message gives the file, the row and the cause."""


def read_series(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    frequency: str | None = None,
    encoding: str | None = None,
) -> "pd.DataFrame":
    """Read a text file or an Excel workbook with dates down one column and a series in each other.

    Titles, notes and columns of words are set aside. The options are needed only where the file
    is ambiguous, and the error then names the one to give.

    Args:
        path: A CSV, tab or semicolon file, or an ``.xlsx`` or ``.xls`` workbook, of at most
            50 MB, also once unpacked.
        columns: The series to read, in this order and in any letter case. By default, all.
        sheet: The worksheet's name, if several hold data.
        decimal: ``"."`` or ``","``, if every number is like ``1,234``.
        dayfirst: Whether ``01/04/1965`` is in April, if both readings give a regular series.
        frequency: ``"Q"``, ``"M"`` or ``"Y"``, if the dates do not show it or are of several
            kinds. Nothing is ever averaged or interpolated.
        encoding: The code page of a text file, such as ``"cp1250"``.

    Returns:
        Floats under the file's column names, on a ``PeriodIndex`` that runs from the oldest period
        to the newest and skips none. A missing value or a missing row is NaN.

    Raises:
        DataFileError: If the file is ambiguous, repeats a date, or has text in a number.

    Warns:
        UserWarning: If a century, or the letters of a column's name, had to be supposed.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, but is a {type(path).__name__}")
    for name, value, allowed in [
        ("decimal", decimal, (".", ",")),
        ("dayfirst", dayfirst, (True, False)),
        ("frequency", frequency, tuple(MONTHS_IN)),
    ]:
        if value is not None and value not in allowed:
            raise ValueError(f"{name} must be one of {allowed}, but is {value!r}")
    for name, value in [("sheet", sheet), ("encoding", encoding)]:
        if not isinstance(value, str | None):
            raise ValueError(f"{name} must be a name, but is {value!r}")
    place = os.fspath(path)
    try:
        chosen = choose_sheet(read_sheets(Path(path).expanduser(), encoding), sheet)
        place += f", sheet {quoted(chosen.name)}" if chosen.name else ""
        table = find_table(chosen.rows)
        stamps, century_doubt = with_centuries(table.stamps)
        periods = to_periods(stamps, dayfirst, frequency)
        series = choose_columns(table, chosen.delimiter, columns)
        values = to_floats(series, decimal, _usual_decimal(chosen, table))
    except Fault as fault:
        row = f", row {fault.row}" if fault.row else ""
        lost = f". In this file {LOST}" if "\ufffd" in str(fault) and str(fault) != LOST else ""
        raise DataFileError(f"{place}{row}: {fault}{lost}.".replace("?.", "?")) from None
    names = [column.name for column in series]
    if century_doubt:
        warnings.warn(f"{place}: {century_doubt}.", stacklevel=2)
    if chosen.doubt and not "".join(names).isascii():
        warnings.warn(f"{place}: {chosen.doubt}.", stacklevel=2)

    import pandas as pd

    frame = pd.DataFrame(np.transpose(values), index=series[0].rows, columns=names)
    frame = frame.loc[list(periods.ordinals)].set_axis(list(periods.ordinals.values()))
    every = np.arange(frame.index.min(), frame.index.max() + 1, dtype=np.int64)
    index = pd.PeriodIndex.from_ordinals(every, freq=periods.frequency, name="period")
    return frame.reindex(every).set_axis(index)


def _usual_decimal(sheet: Sheet, table: Table) -> str | None:
    """A point, unless semicolons or dates like 31.03.1965 suggest a country that uses a comma."""
    dotted = re.match(r"\d\d?\.\d\d?\.", table.stamps[0].written)
    return None if sheet.delimiter == ";" or (dotted and sheet.delimiter != ",") else "."
