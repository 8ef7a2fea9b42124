"""Read quarterly, monthly or annual series from a file as it was downloaded or saved.

The stages, in order: `archives`, `sheets` and `decoding` turn bytes into rows of `cells`; `layout`,
`wide` and `long` find the table among them; `dates`, `day_counts` and `periods` date it; `choosing`
and `labels` pick its series; `series` gives every layout one shape, and `numbers` its values.
"""

import os
import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .cells import Fault, Sheet, quoted
from .choosing import choose_sheet, each_once, find_name
from .decoding import LOST
from .labels import Where
from .numbers import to_floats
from .periods import ADJECTIVE, MONTHS_IN
from .series import Request, Series, find_series
from .sheets import MAX_CELLS, read_sheets

if TYPE_CHECKING:
    import pandas as pd

File = str | os.PathLike[str]


class DataFileError(ValueError):
    """A file cannot be read safely. The message gives the file, the row and the cause."""


def read_series(
    path: File | Sequence[File],
    *,
    columns: Sequence[str] | None = None,
    where: Where | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    frequency: str | None = None,
    encoding: str | None = None,
    epoch: str | None = None,
) -> "pd.DataFrame":
    """Read series whose dates run down a column or across a row, side by side or stacked.

    Titles, notes and columns of words are set aside. The options are needed only where the file
    is ambiguous, and the error then names the one to give.

    Args:
        path: A text file, an Excel workbook or a Stata file, perhaps in a ``.gz`` or a ``.zip``,
            of at most 50 MB, also once unpacked. A list of files is joined on their dates.
        columns: The series to read, in this order and in any letter case. By default, all.
        where: The labels of the rows to keep, as in ``{"geo": "DE", "item": ["GDP", "GFCF"]}``.
            Series are named by the labels that still vary.
        sheet: The worksheet's name, or the file's in an archive, if several hold data.
        decimal: ``"."`` or ``","``, if every number is like ``1,234``.
        dayfirst: Whether ``01/04/1965`` is in April, if both readings give a regular series.
        frequency: ``"Q"``, ``"M"`` or ``"Y"``, if the dates do not show it or are of several
            kinds. Nothing is ever averaged or interpolated.
        encoding: The code page of a text file, such as ``"cp1250"``.
        epoch: ``"excel"`` or ``"stata"``, if the dates are counts of days that fit both.

    Returns:
        Floats under the file's column names, on a ``PeriodIndex`` that runs from the oldest period
        to the newest and skips none. A missing value or a missing row is NaN.

    Raises:
        DataFileError: If the file is ambiguous, repeats a date, or has text in a number.

    Warns:
        UserWarning: If a century, an epoch, or the letters of a name had to be supposed.
    """
    paths: list[Any] = list(path) if isinstance(path, list | tuple) else [path]
    if not paths or not all(isinstance(one, str | os.PathLike) for one in paths):
        raise ValueError(f"path must be the name of a file or a list of them, but is {path!r:.60}")
    for name, value, allowed in [
        ("decimal", decimal, (".", ",")),
        ("dayfirst", dayfirst, (True, False)),
        ("frequency", frequency, tuple(MONTHS_IN)),
        ("epoch", epoch, ("excel", "stata")),
    ]:
        if value is not None and value not in allowed:
            raise ValueError(f"{name} must be one of {allowed}, but is {value!r}")
    for name, value in [("sheet", sheet), ("encoding", encoding)]:
        if not isinstance(value, str | None):
            raise ValueError(f"{name} must be a name, but is {value!r}")
    if not isinstance(where := where or {}, Mapping) or not all(map(_are_labels, where.values())):
        raise ValueError(f"where must be like {{'geo': 'DE'}}, but is {where!r}")
    wanted = None if columns is None else [columns] if isinstance(columns, str) else list(columns)
    request = Request(wanted if len(paths) == 1 else None, where, dayfirst, frequency, epoch)
    frames = {}
    for place in map(os.fspath, paths):
        frames[place] = _read(place, request, sheet, decimal, encoding)
    return _joined(frames, wanted) if len(paths) > 1 else frames.popitem()[1]


def _are_labels(labels: object) -> bool:
    several = labels if isinstance(labels, list | tuple | set) else [labels]
    return bool(several) and all(isinstance(label, str | int | float) for label in several)


def _read(
    place: str, request: Request, sheet: str | None, decimal: str | None, encoding: str | None
) -> "pd.DataFrame":
    def reads(sheet: Sheet) -> bool:
        try:
            return bool(find_series(sheet, request))
        except Fault:
            return False

    try:
        chosen = choose_sheet(read_sheets(Path(place).expanduser(), encoding), sheet, reads)
        place += f", sheet {quoted(chosen.name)}" if chosen.name else ""
        series, frequency, first, doubts = find_series(chosen, request)
        usual = _usual_decimal(chosen, first.written)
        frame = _frame(series, frequency, to_floats([c for c, _ in series], decimal, usual))
    except Fault as fault:
        row = f", {fault.axis} {fault.row}" if fault.row else ""
        lost = f". In this file {LOST}" if "\ufffd" in str(fault) and LOST not in str(fault) else ""
        raise DataFileError(f"{place}{row}: {fault}{lost}.".replace("?.", "?")) from None
    for doubt in [*doubts, "" if "".join(frame.columns).isascii() else chosen.doubt]:
        if doubt:
            warnings.warn(f"{place}: {doubt}.", stacklevel=3)
    return frame


def _frame(series: Series, frequency: str, values: list[list[float]]) -> "pd.DataFrame":
    import pandas as pd

    periods = {ordinal for _, dated in series for ordinal in dated if ordinal is not None}
    every = np.arange(min(periods), max(periods) + 1, dtype=np.int64)
    if len(every) * len(values) > MAX_CELLS:
        raise Fault(f"{len(values):,} series of {len(every):,} periods are too many: name a few")
    table = np.full((len(every), len(values)), np.nan)
    for j, (_, dated) in enumerate(series):
        at = np.array(dated, dtype=float) - every[0]  # NaN at another frequency
        table[at[at >= 0].astype(int), j] = np.array(values[j])[at >= 0]
    index = pd.PeriodIndex.from_ordinals(every, freq=frequency, name="period")
    return pd.DataFrame(table, index, [column.name for column, _ in series])


def _joined(frames: dict[str, "pd.DataFrame"], wanted: list[str] | None) -> "pd.DataFrame":
    """The files' series side by side. A name that two files use takes its file's name in front."""
    import pandas as pd

    kinds = {ADJECTIVE[frame.index.freqstr[0]]: place for place, frame in frames.items()}
    if len(kinds) > 1:
        listed = " and ".join(f"{place} is {kind}" for kind, place in kinds.items())
        raise DataFileError(f"{listed}. Download them at one frequency.")
    counts = Counter(name for frame in frames.values() for name in frame)
    short = len({Path(place).name for place in frames}) == len(frames)
    names = [
        name if counts[name] == 1 else f"{Path(place).name if short else place} / {name}"
        for place, frame in frames.items()
        for name in frame
    ]
    both = pd.concat(frames.values(), axis=1).set_axis(names, axis=1)
    both = both.reindex(pd.period_range(both.index.min(), both.index.max(), name="period"))
    if wanted is None:
        return both
    try:
        chosen = [find_name("column", name, names) for name in wanted]
    except Fault as fault:
        raise DataFileError(f"{', '.join(frames)}: {fault}.") from None
    each_once(chosen, wanted)
    return both.iloc[:, chosen]


def _usual_decimal(sheet: Sheet, written: str) -> str | None:
    """A point, unless semicolons or dates like 31.03.1965 suggest a country that uses a comma."""
    dotted = re.match(r"\d\d?\.\d\d?\.", written)
    return None if sheet.delimiter == ";" or (dotted and sheet.delimiter != ",") else "."
