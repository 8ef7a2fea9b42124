"""Tables in which several series are stacked, so that the dates repeat."""

from .cells import Row
from .choosing import ATTRIBUTE, is_dates, loosely
from .layout import CODED, VALUE_NAMES, Table, plain_name
from .numbers import Column, is_label, is_missing, meanings


def find_long(table: Table) -> tuple[list[int], list[int]] | None:
    """The columns that tell the series apart, and the columns of values, if the table is long."""
    headings, rows = list(map(plain_name, table.header.cells)), table.rows
    dates = [stamp.date for stamp in table.stamps]
    repeats = len(rows) - (periods := len(set(dates)))
    value = next((j for j, heading in enumerate(headings) if heading in VALUE_NAMES), None)
    if value is None and 10 * repeats <= len(rows):
        return None  # a few repeated dates are mistakes

    def distinct(keys: list[int]) -> int:
        return len({(date, *map(row.at, keys)) for date, row in zip(dates, rows, strict=True)})

    # Words that spell the dates again have about a label a period, or one for each part of a year.
    parts = {len({date.part for date in dates})} - {1} if len(table.date_columns) > 1 else set()
    like_dates = {*range(max(2, periods // 2) + 1, periods + 1), *parts}
    words, numbers, spare = [], [], []  # a spare label counts only if the others are not enough
    for j, heading in enumerate(headings):
        if not heading or j in table.date_columns or ATTRIBUTE.search(heading):
            continue
        column = Column(heading, [], list({row.at(j) for row in rows}))
        figures = j == value or all(is_missing(cell) or meanings(cell) for cell in column.cells)
        if j != value and (j in table.other_dates or is_dates(column) or column.cells == [""]):
            spare.append(j)
        elif figures or (value is None and not is_label(column)):
            numbers.append(j)
            spare += [j] * bool(j < (value or max(table.date_columns)) or CODED.search(heading))
        elif not (len(column.cells) in like_dates and distinct([j]) == periods):
            words.append(j)
    sdmx = "obs value" in headings
    if not numbers or not (repeats or sdmx or sum(j < (value or 0) for j in words) > 3):
        return None
    keys = [j for j in words if j < (numbers[-1] if value is None else value)]
    found = distinct(keys)
    for wider in ([*keys, j] for j in words + spare if j not in keys and [j] != numbers):
        if found < len(rows) >= 2 * len(stacks(rows, wider)) and (more := distinct(wider)) > found:
            keys[:], found = wider, more
    groups, values = stacks(rows, keys), [j for j in numbers if j not in keys]
    # Among the labels, or beside a Value, a number that no series changes is a code or a scale.
    varying = {j for j in values if any(r.at(j) != g[0].at(j) for g in groups for r in g)}
    kept = set(values) - set(spare) if value is None else {value}
    values = sorted(varying | kept)
    stacked = sdmx or len(rows) >= 1.5 * len(groups)
    return (keys, values) if keys and values and stacked else None


def stacks(rows: list[Row], keys: list[int]) -> list[list[Row]]:
    """The rows of each series."""
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(loosely(row.at(j)) for j in keys), []).append(row)
    return list(groups.values())
