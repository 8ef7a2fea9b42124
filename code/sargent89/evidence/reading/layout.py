"""Where the table lies in a sheet: its dates, its header, and its first and last rows."""

import re
from dataclasses import dataclass
from itertools import pairwise

from .cells import Cell, Fault, Row, quoted, text
from .dates import (
    DATES_WITHIN,
    FIVE_DIGITS,
    Date,
    Kind,
    fold,
    parse_date,
    parse_part,
    resembles_date,
)
from .numbers import is_missing, meanings
from .periods import Stamp

YEAR_NAMES = {"year", "yr", "jahr", "annee", "ano", "anno", "jaar", "rok", "год"}
QUARTER_NAMES = {"quarter", "qtr", "quartal", "trimestre", "kwartaal", "квартал"}
MONTH_NAMES = {"month", "monat", "mois", "mes", "mese", "maand", "месяц"}
DATE_NAMES = {"date", "dates", "observation date", "period", "time", "time period", "obs"}
DATE_NAMES |= {"datum", "fecha", "data", "periode", "periodo", "дата"}
DATE_NAMES |= YEAR_NAMES | QUARTER_NAMES | MONTH_NAMES

# Rows between the names and the data, known by their label or by cells that are only units.
ABOUT = re.compile(
    r"(?:pre)?units?\b|decimals|frequency|source|(?:next )?release|last update|factors|transform"
)
UNIT = re.compile(r"(?:\W|[bm]illions?|bn|mn|mrd|mio|eur|usd|dollars|of|per ?cent|index)+")
NO_DATES = "found no column of dates, such as 1965Q3 or 1965-07-01, with numbers beside it"


@dataclass(frozen=True)
class Table:
    """A header, the rows of data with their dates, and the columns that held those dates."""

    header: Row
    rows: list[Row]
    stamps: list[Stamp]
    date_columns: set[int]


def date_column(rows: list[Row]) -> tuple[int, int]:
    """The column that holds the dates, and how many rows have a date there and a value beside it.

    A figure such as 1987 may be a year or a value. So a heading like "Year" counts first, then
    dates that cannot be numbers, and then the leftmost place. A column headed "Quarter" thus wins
    over the days on which the figures were released.
    """
    sample = [row for row in rows[:1000] if len(row.cells) > 1]
    width = max((len(row.cells) for row in sample), default=0)
    found: dict[int, list[Cell]] = {}
    for j in sorted({*range(min(width, DATES_WITHIN)), *range(max(width - 2, 0), width)}):
        dated = [row for row in sample if parse_date(row.at(j))]
        if any(_has_number(row, j) for row in dated):
            found[j] = [row.at(j) for row in dated]
    if not found:
        return 0, 0
    most = max(map(len, found.values()))

    def merit(j: int) -> tuple[bool, bool, int, bool, int]:
        cells = found[j]
        spelled = len({cell for cell in cells if not meanings(cell)})
        spelled *= 2 * spelled >= most
        named = any(names_dates(row.at(j)) for row in sample[:100]) and 13 * len(cells) > most
        return bool(spelled) or named, bool(spelled) and named, spelled, 2 * len(cells) > most, -j

    best = max(found, key=merit)
    return best, len(found[best])


def find_table(rows: list[Row]) -> Table:
    """Set aside titles and notes, but nothing that might be a row of data."""
    rows = _with_quarters_spelled(rows)
    j, dated = date_column(rows)
    for row in rows[:50]:
        across = {cell for cell in row.cells if parse_date(cell)}
        if dated < 2 < len(across) and len(across) >= len(row.cells) - 4:
            raise Fault("the dates run across this row; they must run down a column", row.number)
    if not dated:
        raise Fault(NO_DATES)
    full = [i for i, row in enumerate(rows) if parse_date(row.at(j)) and _has_number(row, j)]
    first, last = full[0], full[-1]
    while first and parse_date(rows[first - 1].at(j)):
        first -= 1
    top = _header(rows[:first], rows[first], j)
    header = rows[top]
    part = _part_column(header, rows[first : last + 1], j)
    columns = {j} if part is None else {j, part}

    def is_data(row: Row) -> bool:
        if part is not None and row.at(j) == "":
            return bool(parse_part(row.at(part)))
        return bool(parse_date(row.at(j)))

    while last + 1 < len(rows) and is_data(row := rows[last + 1]):
        apart = row.number > rows[last].number + 1
        if apart and (len(row.cells) == 1 or any(map(_is_prose, row.cells[j + 1 :]))):
            break
        last += 1
    body = []
    for i, row in enumerate(rows[top + 1 :], start=top + 1):
        if first <= i <= last and is_data(row):
            body.append(row)
        elif row.cells != header.cells and not text(row.cells[0]).startswith("# "):
            _require_note(row, j, inside=first <= i <= last, above=i < first)
    stamps = _stamps(body, j) if part is None else _joined_stamps(header, body, j, part)
    if j and part is None and not names_dates(header.at(j)) and _are_amounts(stamps):
        raise Fault(NO_DATES)
    return Table(header, body, stamps, columns)


def names_dates(heading: Cell) -> bool:
    return _name(heading) in DATE_NAMES


def _with_quarters_spelled(rows: list[Row]) -> list[Row]:
    """Write a first column of 19653, 19654, 19661 as quarters. One alone could count days."""
    firsts = [text(next(cell for cell in row.cells if cell != "")) for row in rows]
    codes = {i: first for i, first in enumerate(firsts) if FIVE_DIGITS.fullmatch(first)}
    steps = [abs(int(later) - int(earlier)) for earlier, later in pairwise(codes.values())]
    if 2 * steps.count(1) <= len(steps) or 7 not in steps:
        return rows
    spelled = [Row(row.number, list(row.cells)) for row in rows]
    for i, code in codes.items():
        cells = spelled[i].cells
        cells[list(map(text, cells)).index(code)] = f"{code[:4]}Q{code[4]}"
    return spelled


def _are_amounts(stamps: list[Stamp]) -> bool:
    """Whether these are figures like 1987 and 2140, which are too far apart to be years."""
    years = {stamp.date.year for stamp in stamps}
    numeric = all(meanings(stamp.written) for stamp in stamps)
    return numeric and max(years) - min(years) >= 2 * len(years)


def _name(cell: Cell) -> str:
    return fold(cell).replace("_", " ").lstrip("# ")


def _is_prose(cell: Cell) -> bool:
    return bool(re.search(r"[^\W\d]{2} [^\W\d]{2}", text(cell)))


def _has_number(row: Row, besides: int) -> bool:
    return any(meanings(cell) for j, cell in enumerate(row.cells) if j != besides)


def _require_note(row: Row, j: int, inside: bool, above: bool) -> None:
    """Refuse a row without a usable date, unless it is plainly a remark, a unit or a total."""
    cell, numeric = row.at(j), _has_number(row, j)
    filled = [cell for cell in row.cells if not is_missing(cell)]
    if inside:
        suspect = numeric or resembles_date(cell) or (len(filled) > 1 and not _is_prose(filled[0]))
    else:
        labelled = not is_missing(cell) or any(text(c)[:1].isalpha() for c in filled[:1])
        unsplit = re.fullmatch(r"\D?\d\S*[;, ][-\d.,; ]+", text(cell))
        numeric |= bool(unsplit) and not parse_date(cell)
        suspect = numeric and (resembles_date(cell) or not labelled)
        if above and not ABOUT.match(_name(cell)):
            suspect |= numeric and all(map(meanings, filled[1:])) and len(filled) > 2
    if suspect and cell == "":
        raise Fault("this row has values but no date", row.number)
    if suspect:
        raise Fault(f"{quoted(cell)} is not a date, such as 1965Q3 or 1965-07-01", row.number)


def _header(above: list[Row], first: Row, j: int) -> int:
    """The place of the header among the rows above the data; a row of units may follow it."""
    block: list[int] = []
    for i in reversed(range(len(above))):
        if block and above[i].number + 1 < above[i + 1].number:
            break
        if any(cell != "" for k, cell in enumerate(above[i].cells) if k != j):
            block.append(i)
    widest = max((len(above[i].cells) for i in block), default=0)
    block = [i for i in block if len(above[i].cells) >= min(widest, len(first.cells))]
    named = [i for i in block if names_dates(above[i].at(j))]
    candidates = named + [i for i in block if not _is_numeric(above[i], j)]
    if not candidates:
        raise Fault("the data start here with no header above: add a row of names", first.number)
    for i in candidates:
        names = [text(cell) for k, cell in enumerate(above[i].cells) if k != j and cell != ""]
        units = all(name[0] in "([" or UNIT.fullmatch(fold(name)) for name in names)
        about = ABOUT.match(_name(above[i].at(j))) and i not in named
        if (len(set(names)) > 1 or len(names) == 1) and not (units or about):
            return i
    return candidates[0]


def _is_numeric(row: Row, j: int) -> bool:
    return all(meanings(cell) or is_missing(cell) for k, cell in enumerate(row.cells) if k != j)


def _part_column(header: Row, rows: list[Row], j: int) -> int | None:
    """The column of quarters or months that goes with a column of years, if there is one."""
    dates = [date for row in rows if (date := parse_date(row.at(j)))]
    if 2 * sum(date.kind == "year" for date in dates) <= len(dates):
        return None
    rows = [row for row in rows if len(row.cells) > 1]
    several_a_year = 2 * len(set(dates)) <= len(rows) + 1
    columns = [k for k in range(max(len(header.cells), j + 2)) if k != j]
    for names in (MONTH_NAMES, QUARTER_NAMES):
        for k in columns:
            if _name(header.at(k)) in names:
                return k
    for k in sorted(columns, key=lambda k: (abs(k - j), -k))[:3]:
        parts = [part for row in rows if (part := parse_part(row.at(k)))]
        spelled = any(kind != "quarter or month" for kind, _ in parts)
        varied = len(set(parts)) > 1
        if 2 * len(parts) > len(rows) and varied and (spelled or several_a_year):
            return k
    return None


def _stamps(rows: list[Row], j: int) -> list[Stamp]:
    dates = [(row, parse_date(row.at(j))) for row in rows]
    return [Stamp(row.number, text(row.at(j)), date) for row, date in dates if date]


def _joined_stamps(header: Row, rows: list[Row], j: int, k: int) -> list[Stamp]:
    """Dates from two columns. A year may be written once, on the first of its rows."""
    name, stamps, year = _name(header.at(k)), [], 0
    named: Kind | None = "month" if name in MONTH_NAMES else None
    named = "quarter" if name in QUARTER_NAMES | {"q"} else named
    for row in rows:
        date, part = parse_date(row.at(j)), parse_part(row.at(k))
        if date and date.kind != "year":
            raise Fault(f"{quoted(row.at(j))} is not a year like the others", row.number)
        if not part or (named == "quarter" and part[0] == "quarter or month" and part[1] > 4):
            raise Fault(f"{quoted(row.at(k))} is not a {named or 'quarter or month'}", row.number)
        year = date.year if date else year
        kind = named if named and part[0] == "quarter or month" else part[0]
        stamps.append(Stamp(row.number, f"{year} {text(row.at(k))}", Date(kind, year, part[1])))
    if any(row.at(j) == "" for row in rows):
        rising = stamps[0].month < stamps[-1].month
        for earlier, later in pairwise(stamps):
            if (earlier.month < later.month) != rising:
                raise Fault("the year of this row is unclear: write it on every row", later.row)
    return stamps
