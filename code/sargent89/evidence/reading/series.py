"""From a sheet in any layout to the one shape that is read: named columns, with their periods."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from .cells import Fault, Row, Sheet, quoted, text
from .choosing import choose_columns, each_once, loosely
from .day_counts import with_day_counts
from .labels import Labels, Where, name_series, pick, select
from .layout import Table, find_table
from .long import find_long, stacks
from .numbers import Column
from .periods import Stamp, to_periods, with_centuries
from .wide import Wide, find_wide, labelled_rows

Series = list[tuple[Column, list[int | None]]]  # each cell's period; None at another frequency


class Request(NamedTuple):
    """The options of `read_series` that bear on a sheet."""

    columns: list[str] | None
    where: Where
    dayfirst: bool | None
    frequency: str | None
    epoch: str | None


def find_series(sheet: Sheet, request: Request) -> tuple[Series, str, Stamp, list[str]]:
    """The series, their frequency, the first date, and sentences of doubt."""
    rows, epoch_doubt = with_day_counts(sheet, request.epoch)
    table = find_wide(rows) or find_table(rows)
    long = None if isinstance(table, Wide) else find_long(table)
    if isinstance(table, Table) and request.where:
        kept = {row.number: row for row in select(table.rows, table.header, request.where)}
        stamps = [stamp for stamp in table.stamps if stamp.row in kept]
        table = replace(table, rows=list(kept.values()), stamps=stamps)
    stamps, century_doubt = with_centuries(table.stamps)
    firsts = {stamp.date: stamp for stamp in reversed(stamps)}
    try:
        dated = sorted(firsts.values()) if long else stamps
        frequency, ordinals = to_periods(dated, request.dayfirst, request.frequency)
    except Fault as fault:
        raise (fault.turned() if isinstance(table, Wide) else fault) from None
    ordinals = {s.row: ordinals[at] for s in stamps if (at := firsts[s.date].row) in ordinals}
    if isinstance(table, Wide):
        series = _wide(table, ordinals, request)
    elif long and not (len(firsts) == len(stamps) and _asks_for_headings(table, request)):
        series = _long(table, *long, ordinals, request)
    else:
        periods = [ordinals.get(row.number) for row in table.rows]
        series = [(c, periods) for c in choose_columns(table, sheet.delimiter, request.columns)]
    return series, frequency, stamps[0], [epoch_doubt, century_doubt]


def _asks_for_headings(table: Table, request: Request) -> bool:
    asked = {*map(loosely, request.columns or [])}
    return bool(asked) and asked <= {*map(loosely, table.header.cells)}


def _wide(wide: Wide, ordinals: dict[int, int], request: Request) -> Series:
    header, rows = labelled_rows(wide)
    rows = select(rows, header, request.where)
    labels = [_labels(header, row, range(len(header.cells))) for row in rows]
    periods = list[int | None](ordinals.values())
    return [
        (Column(name, [row.number] * len(periods), [row.at(k - 1) for k in ordinals]), periods)
        for i, name in _chosen(labels, request)
        for row in [rows[i]]
    ]


def _long(
    table: Table, keys: list[int], values: list[int], ordinals: dict[int, int], request: Request
) -> Series:
    groups = stacks([row for row in table.rows if row.number in ordinals], keys)
    found = [(rows, j) for rows in groups for j in values]
    labels = [_labels(table.header, r[0], keys, column=text(table.header.at(j))) for r, j in found]
    series: Series = []
    for i, name in _chosen(labels, request):
        (rows, j), seen = found[i], dict[int, int]()
        for row in rows:
            if (first := seen.setdefault(ordinals[row.number], row.number)) != row.number:
                raise Fault(f"the date of {quoted(name)} repeats row {first}", row.number)
        series.append((Column(name, list(seen.values()), [row.at(j) for row in rows]), list(seen)))
    return series


def _labels(header: Row, row: Row, columns: Iterable[int], **more: str) -> Labels:
    labels = {text(header.at(j)): text(row.at(j)) for j in columns if header.at(j) != ""}
    return labels | more | {"row": str(row.number)}


def _chosen(labels: list[Labels], request: Request) -> list[tuple[int, str]]:
    names = name_series(labels, request.where or ["column"])
    if request.columns is None:
        return list(enumerate(names))
    chosen = [pick(wanted, names, labels) for wanted in request.columns]
    each_once([i for i, _ in chosen], request.columns)
    return chosen
