"""Which sheet holds the data, and which of its columns are series."""

from collections.abc import Sequence

from .cells import Fault, Row, Sheet, quoted, text
from .dates import parse_date
from .layout import MONTH_NAMES, QUARTER_NAMES, YEAR_NAMES, Table, date_column, names_dates
from .numbers import Column, is_label, is_missing, meanings


def choose_sheet(sheets: list[Sheet], name: str | None) -> Sheet:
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


def choose_columns(table: Table, delimiter: str, wanted: Sequence[str] | None) -> list[Column]:
    """The columns of numbers, each with a name of its own."""
    header, numbers = table.header, [row.number for row in table.rows]
    if delimiter == " ":
        for row in table.rows:
            if len(row.cells) != len(header.cells):
                raise Fault("spaces do not split this row as they do the header", row.number)
    found: dict[int, Column] = {}
    for j in sorted(
        set(range(max(len(row.cells) for row in [header, *table.rows]))) - table.date_columns
    ):
        column = Column(text(header.at(j)), numbers, [row.at(j) for row in table.rows])
        if column.name:
            found[j] = column
        elif j > min(table.date_columns) or not _counts_rows(column):
            _require_no_number(column, j, delimiter)
    places, names = list(found), [column.name for column in found.values()]
    if wanted is None:
        chosen = [j for j in places if not (is_label(found[j]) or _is_dates(found[j]))]
    else:
        asked = [wanted] if isinstance(wanted, str) else wanted
        chosen = [places[_find("column", name, names)] for name in asked]
        if not chosen or len(set(chosen)) < len(chosen):
            raise ValueError(f"columns must name each series once, but is {wanted!r}")
    if not chosen:
        raise Fault("there is no named column of numbers", header.number)
    for j in chosen:
        if names.count(found[j].name) > 1:
            raise Fault(f"two columns are named {quoted(found[j].name)}", header.number)
    _require_same_dates(table, chosen)
    return [found[j] for j in chosen]


def _require_same_dates(table: Table, chosen: list[int]) -> None:
    """Tables pasted side by side each have their own dates, which must agree row by row."""
    main = min(table.date_columns)
    starts = [k for k in range(len(table.header.cells)) if k == main or _starts_table(table, k)]
    for k in {max((k for k in starts if k < j), default=main) for j in chosen} - {main}:
        for row in table.rows:
            if _dates_like(row, k, main) and parse_date(row.at(k)) != parse_date(row.at(main)):
                raise Fault(
                    f"column {main + 1} dates this row {quoted(row.at(main))}, and column {k + 1} "
                    f"dates it {quoted(row.at(k))}. Line the tables up, or save each by itself",
                    row.number,
                )


def _starts_table(table: Table, k: int) -> bool:
    """Whether column k dates another table, and is not, say, the day on which a figure came out."""
    header, main = table.header, min(table.date_columns)
    named = names_dates(header.at(k)) or header.at(k) == header.at(main)
    apart = header.at(k) == "" or (k > 0 and header.at(k - 1) == "")
    between = slice(min(k, main) + 1, max(k, main))
    return (named or apart) and any(
        _dates_like(row, k, main)
        and (named or not meanings(row.at(k)))
        and any(map(meanings, row.cells[between]))
        for row in table.rows
    )


def _dates_like(row: Row, k: int, main: int) -> bool:
    """Whether column k has a date of the same kind as the row's own."""
    ours, theirs = parse_date(row.at(main)), parse_date(row.at(k))
    return bool(ours and theirs and ours.kind == theirs.kind)


def _counts_rows(column: Column) -> bool:
    """Whether these are the row numbers that R and pandas write before the data."""
    return all(text(cell).isdecimal() for cell in column.cells)


def _is_dates(column: Column) -> bool:
    """Whether the column only dates the rows again."""
    filled = [cell for cell in column.cells if not is_missing(cell)]
    if column.name.lower() in YEAR_NAMES | QUARTER_NAMES | MONTH_NAMES | {"day", "time"}:
        return True
    return bool(filled) and all(not meanings(cell) and parse_date(cell) for cell in filled)


def _require_no_number(column: Column, j: int, delimiter: str) -> None:
    for row, cell in zip(column.rows, column.cells, strict=True):
        if meanings(cell):
            hint = " Is a comma inside a number splitting it in two?" if delimiter == "," else ""
            cause = f"{quoted(cell)} is in column {j + 1}, which has no name in the header"
            raise Fault(f"{cause}.{hint}" if hint else cause, row)
