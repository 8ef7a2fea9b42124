"""From a file to rows of cells. The kind of file is told by its content, never by its name."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from .cells import Cell, Fault, Row, Sheet
from .dates import DATES_WITHIN, FIVE_DIGITS, parse_date
from .decoding import decode

MAX_BYTES = 50_000_000
MAX_CELLS = 25_000_000  # a small workbook can claim billions of empty cells
LIMIT = f"the limit is {MAX_BYTES // 10**6} MB. Save only the series that you need"
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


def read_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """Every worksheet of a workbook, or a text file as one sheet."""
    try:
        if not path.is_file():
            raise Fault("this is not a file" if path.exists() else "there is no such file")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise Fault(f"the file holds {size / 1e6:,.1f} MB, and {LIMIT}")
        data = path.read_bytes()
    except OSError as error:
        raise Fault(f"the file cannot be opened ({error.strerror})") from None
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return [_text(data, encoding)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other parts that hold no data
            return list(_xlsx(data) if data.startswith(b"PK") else _xls(data))
    except (Fault, MemoryError):
        raise
    except ImportError as error:
        raise Fault(f"a workbook needs {error.name}: install it, or save as CSV") from None
    except Exception as error:  # the workbook libraries have no common class of error
        raise Fault(f"the workbook is damaged or has a password ({error})") from error


def _xlsx(data: bytes) -> Iterator[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MAX_BYTES:
            raise Fault(f"the file unpacks to {size / 1e6:,.1f} MB, and {LIMIT}")
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise Fault("this archive is not an .xlsx workbook: unpack it, or save it as .xlsx")
        parts = [name for name in archive.namelist() if "worksheets/" in name]
        has_formulas = any(b"</f>" in archive.read(name) for name in parts)
    import openpyxl

    def load(data_only: bool) -> list[Any]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
        return book.worksheets

    def with_formulas(results: Any, formulas: Any) -> Iterator[list[Any]]:
        """A formula that was never calculated shows as itself, not as a missing value."""
        for cells, written in zip(results.rows, formulas.values, strict=True):
            yield [
                formula if cell.value is None and cell.data_type == "n" else cell.value
                for cell, formula in zip(cells, written, strict=True)
            ]

    formulas = load(data_only=False) if has_formulas else []
    for i, sheet in enumerate(load(data_only=True)):
        values = with_formulas(sheet, formulas[i]) if formulas else sheet.values
        yield Sheet(_rows(enumerate(values, 1)), sheet.title, hidden=sheet.sheet_state != "visible")


def _xls(data: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        values = ([value(cell) for cell in row] for row in sheet.get_rows())
        yield Sheet(_rows(enumerate(values, 1)), sheet.name, hidden=bool(sheet.visibility))


def _text(data: bytes, encoding: str | None) -> Sheet:
    content, doubt = decode(data, encoding)
    content = content.translate(INVISIBLE).rstrip("\0")
    if "\0" in content or content.startswith("%PDF"):
        raise Fault("this is neither text nor an Excel workbook; if it is compressed, unpack it")
    if re.match(r"\s*<(!doctype|html|\?xml|table)", content, re.IGNORECASE):
        raise Fault("this is a web page or XML: open it in a spreadsheet and save it as CSV")
    lines = io.StringIO(re.sub(r"\r*\n|\r", "\n", content)).readlines()
    dated = {mark: sum(_is_dated(line, mark) for line in lines[:500]) for mark in "\t;,|"}
    delimiter = max(dated, key=dated.__getitem__)
    if sum(_is_dated(line, " ") for line in lines[:500]) > 2 * dated[delimiter] + 1:
        spaced = [line for line in lines[:500] if _is_dated(line, " ")]
        if not any(mark in line.strip() for line in spaced for mark in "\t;,|"):
            delimiter = " "
    return Sheet(_rows(_records(lines, delimiter)), delimiter=delimiter, doubt=doubt)


def _split(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _is_dated(line: str, delimiter: str) -> bool:
    """Whether this delimiter splits the line into a date and something else."""
    cells: list[str] = next(_split([line[:2000]], delimiter), [])
    filled = [cell for cell in map(_clean, cells[:DATES_WITHIN]) if cell != ""]
    coded = any(FIVE_DIGITS.fullmatch(str(cell)) for cell in filled[:1])
    return len(cells) > 1 and (coded or any(map(parse_date, filled)))


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with its first line's number. A stray quotation mark must not swallow rows."""
    reader, start = _split(lines, delimiter), 0
    try:
        for cells in reader:
            inside = lines[start + 1 : reader.line_num]
            if any('"' not in line and _is_dated(line, delimiter) for line in inside):
                raise Fault("a quotation mark opens here and is not closed", start + 1)
            yield start + 1, cells
            start = reader.line_num
    except csv.Error:
        raise Fault("a cell is too long; is a quotation mark not closed?", start + 1) from None


def _rows(records: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    rows, seen = [], 0
    for number, values in records:
        cells = ["" if value is None else _clean(value) for value in values]
        if (seen := seen + len(cells) + 1) > MAX_CELLS:
            raise Fault(f"a sheet spans more than {MAX_CELLS:,} cells", number)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    return rows


def _clean(value: Any) -> Cell:
    """A float, or text without stray spaces or a spreadsheet's ways of forcing text."""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    cell = " ".join(str(value).split())
    if not cell.isascii():
        cell = cell.translate(INVISIBLE).strip()
    if cell.startswith(("'", '="')) and (
        forced := re.fullmatch(r"""'([-\d].*?)'?|="(.*)\"""", cell)
    ):
        return forced[1] or forced[2]
    return cell
