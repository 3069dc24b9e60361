"""Write CSV and XLSX files in which users' text stays text, and read that text back unchanged."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

import numpy as np
import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

XLSX_MAX_ROWS = 1_048_576
CSV_CHUNK_CHARACTERS = 65_536

# Apostrophes before the sign count too: that is what makes the escape reversible.
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


def escape_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA_START.match(text) else text


def unescape_cell(text: str) -> str:
    """Undo `escape_cell`; any other text is returned as it is."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def csv_chunks(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """The CSV text in pieces, so that a long table is never held whole. Numbers are not escaped."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow([_csv_cell(name) for name in header])
    for row in rows:
        writer.writerow([_csv_cell(value) for value in row])
        if buffer.tell() >= CSV_CHUNK_CHARACTERS:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def write_xlsx(file: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write typed cells. Times keep their wall clock; rows that a sheet cannot hold go on to the next."""
    with xlsxwriter.Workbook(file, {"constant_memory": True, "remove_timezone": True}) as book:
        formats: dict[type, Format] = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }
        sheet, line = _add_sheet(book, header), 1
        for row in rows:
            if line == XLSX_MAX_ROWS:
                sheet, line = _add_sheet(book, header), 1
            for column, value in enumerate(row):
                _write_cell(sheet, line, column, _plain(value), formats)
            line += 1


def _plain(value: Any) -> Any:
    """A built-in value for a numpy one, and None for a number that is not finite."""
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _csv_cell(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or isinstance(value, int | float | Decimal):
        return value
    return value.isoformat() if isinstance(value, date) else escape_cell(str(value))


def _add_sheet(book: xlsxwriter.Workbook, header: Sequence[str]) -> Worksheet:
    sheet = book.add_worksheet()
    bold = book.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(map(str, header)):
        sheet.set_column(column, column, min(max(len(name) + 2, 17), 50))
        sheet.write_string(0, column, _xlsx_text(name), bold)
    return sheet


def _xlsx_text(text: str) -> str:
    # A string cell is never run, so only text that `unescape_cell` would change needs the apostrophe.
    return escape_cell(text) if text.startswith("'") else text


def _write_cell(sheet: Worksheet, line: int, column: int, value: Any, formats: dict[type, Format]) -> None:
    if value is None:
        return
    if isinstance(value, bool):
        sheet.write_boolean(line, column, value)
    elif isinstance(value, int | float | Decimal):
        sheet.write_number(line, column, float(value))
    elif isinstance(value, date):
        sheet.write_datetime(line, column, value, formats[datetime if isinstance(value, datetime) else date])
    else:
        sheet.write_string(line, column, _xlsx_text(str(value)))
