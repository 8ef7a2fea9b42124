"""Read quarterly, monthly or annual series from a file as it was downloaded or saved."""

import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ._cells import Fault, Sheet, quoted, text
from ._dates import parse_date
from ._layout import QUARTER_NAMES, Table, date_column, find_table
from ._numbers import Column, is_label, is_missing, meanings, to_floats
from ._periods import MONTHS_IN, to_periods, with_centuries
from ._sheets import read_sheets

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
        chosen = _choose_sheet(read_sheets(Path(path).expanduser(), encoding), sheet)
        place += f", sheet {quoted(chosen.name)}" if chosen.name else ""
        table = find_table(chosen.rows)
        stamps, century_doubt = with_centuries(table.stamps)
        periods = to_periods(stamps, dayfirst, frequency)
        series = _series(table, chosen.delimiter, columns)
        values = to_floats(series, decimal, _usual_decimal(chosen, table))
    except Fault as fault:
        row = f", row {fault.row}" if fault.row else ""
        raise DataFileError(f"{place}{row}: {fault}.".replace("?.", "?")) from None
    names = [column.name for column in series]
    if century_doubt:
        warnings.warn(f"{place}: {century_doubt}.", stacklevel=2)
    if chosen.doubt and not "".join(names).isascii():
        warnings.warn(f"{place}: {chosen.doubt}. If a name is wrong, pass encoding.", stacklevel=2)

    import pandas as pd

    frame = pd.DataFrame(np.transpose(values), index=series[0].rows, columns=names)
    frame = frame.loc[list(periods.ordinals)].set_axis(list(periods.ordinals.values()))
    every = np.arange(frame.index.min(), frame.index.max() + 1, dtype=np.int64)
    index = pd.PeriodIndex.from_ordinals(every, freq=periods.frequency, name="period")
    return frame.reindex(every).set_axis(index)


def _choose_sheet(sheets: list[Sheet], name: str | None) -> Sheet:
    if name is not None:
        if sheets[0].delimiter:
            raise Fault("sheet was given, but this is a text file")
        return sheets[_find("sheet", name, [sheet.name for sheet in sheets])]
    if not any(sheet.rows for sheet in sheets):
        raise Fault("the file is empty")
    if len(sheets) == 1:
        return sheets[0]
    dated = [date_column(sheet.rows)[1] for sheet in sheets]
    if not any(dated):
        raise Fault("no sheet has a column of dates with numbers beside it")
    tables = [sheet for sheet, n in zip(sheets, dated, strict=True) if n >= min(2, max(dated))]
    tables = [sheet for sheet in tables if not sheet.hidden] or tables
    if len(tables) > 1:
        listed = ", ".join(quoted(sheet.name) for sheet in tables)
        raise Fault(
            f"several sheets hold data ({listed}). Pass sheet={tables[0].name!r} or another"
        )
    return tables[0]


def _find(what: str, wanted: str, names: list[str]) -> int:
    """The place of a name, ignoring case and stray spaces unless it is there exactly."""
    if wanted in names:
        return names.index(wanted)
    key = str(wanted).casefold().split()
    matches = [i for i, name in enumerate(names) if name.casefold().split() == key]
    if len(matches) != 1:
        listed = ", ".join(map(quoted, names[:30])) + (", ..." if len(names) > 30 else "")
        raise Fault(f"there is no {what} {wanted!r}; the {what}s are {listed}")
    return matches[0]


def _series(table: Table, delimiter: str, wanted: Sequence[str] | None) -> list[Column]:
    """The columns of numbers, each with a name of its own."""
    header, numbers = table.header, [row.number for row in table.rows]
    if delimiter == " ":
        for row in table.rows:
            if len(row.cells) != len(header.cells):
                raise Fault("spaces do not split this row as they do the header", row.number)
    found = []
    for j in sorted(
        set(range(max(len(row.cells) for row in [header, *table.rows]))) - table.date_columns
    ):
        column = Column(text(header.at(j)), numbers, [row.at(j) for row in table.rows])
        if column.name:
            found.append(column)
        elif j > min(table.date_columns) or not _counts_rows(column):
            _require_no_number(column, j, delimiter)
    if wanted is None:
        chosen = [column for column in found if not (is_label(column) or _is_dates(column))]
    else:
        asked = [wanted] if isinstance(wanted, str) else wanted
        chosen = [found[_find("column", name, [c.name for c in found])] for name in asked]
        if not chosen or len({column.name for column in chosen}) < len(chosen):
            raise ValueError(f"columns must name each series once, but is {wanted!r}")
    if not chosen:
        raise Fault("there is no named column of numbers", header.number)
    names = [column.name for column in found]
    for column in chosen:
        if names.count(column.name) > 1:
            raise Fault(f"two columns are named {quoted(column.name)}", header.number)
    return chosen


def _counts_rows(column: Column) -> bool:
    """Whether these are the row numbers that R and pandas write before the data."""
    return all(text(cell).isdecimal() for cell in column.cells)


def _is_dates(column: Column) -> bool:
    """Whether the column only dates the rows again."""
    filled = [cell for cell in column.cells if not is_missing(cell)]
    if column.name.lower() in QUARTER_NAMES and not any(map(meanings, filled)):
        return True
    return bool(filled) and all(not meanings(cell) and parse_date(cell) for cell in filled)


def _require_no_number(column: Column, j: int, delimiter: str) -> None:
    for row, cell in zip(column.rows, column.cells, strict=True):
        if meanings(cell):
            hint = " Is a comma inside a number splitting it in two?" if delimiter == "," else ""
            cause = f"{quoted(cell)} is in column {j + 1}, which has no name in the header"
            raise Fault(f"{cause}.{hint}" if hint else cause, row)


def _usual_decimal(sheet: Sheet, table: Table) -> str | None:
    """A point, unless semicolons or dates like 31.03.1965 suggest a country that uses a comma."""
    dotted = re.match(r"\d\d?\.\d\d?\.", table.stamps[0].written)
    return None if sheet.delimiter == ";" or (dotted and sheet.delimiter != ",") else "."
