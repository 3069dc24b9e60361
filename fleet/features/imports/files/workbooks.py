"""Rows of an XLSX or XLS sheet, with each cell as the text that a CSV file would hold."""

import datetime as dt
import posixpath
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from defusedxml import ElementTree
from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fleet.features.imports.files import limits
from fleet.features.imports.files.errors import FileRefusedError

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*[^/>])>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?(?:<v>([^<]*))?")
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_LAST_SECOND = dt.datetime.combine(dt.date.max, dt.time(23, 59, 59))
_BUILT_IN_FORMATS = {"22": "m/d/yy h:mm"}  # the only one with both a date and a time


class NumberCell(str):
    """Text that was a number in the sheet: its point is a decimal point whatever the column's text uses."""

    __slots__ = ()


class _MergedCell(str):
    """Empty, because the cell above reaches down over it."""

    __slots__ = ()


@dataclass
class _Hidden:
    """What a sheet shows and the reader does not return, by row and column from 0."""

    errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    midnights: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    timed_columns: set[int] = field(default_factory=set)  # that have some other time of day
    zero_padded: dict[int, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in _SIGNATURES


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]


def sheet_rows(path: Path, name: str) -> Iterator[list[str]]:
    with _opened(path) as book:
        hidden = _survey(path, name) if zipfile.is_zipfile(path) else _Hidden()
        sheet = book.get_sheet_by_name(name)
    if sheet.start is None or sheet.end is None:
        return
    limits.check_sheet_shape(sheet.end[0], sheet.width)
    width = sheet.end[1] + 1
    yield from _with_merges(_rows(sheet, width, hidden), sheet.merged_cell_ranges or [], width)


def _rows(sheet: CalamineSheet, width: int, hidden: _Hidden) -> Iterator[list[str]]:
    for index, cells in enumerate(sheet.iter_rows()):
        row = [cell if type(cell) is str else _text(cell) for cell in cells]
        left = width - len(row)
        for column, error in hidden.errors.get(index, {}).items():
            row[column - left] = error
        for column, digits in hidden.zero_padded.get(index, {}).items():
            if isinstance(row[column - left], NumberCell):
                row[column - left] = row[column - left].zfill(digits)
        for column in hidden.timed_columns.intersection(hidden.midnights.get(index, ())):
            if type(cells[column - left]) is dt.date:
                row[column - left] += " 00:00:00"
        yield row


def _with_merges(rows: Iterator[list[str]], ranges: Iterable[Any], width: int) -> Iterator[list[str]]:
    """Marks the cells that a filled one above them covers."""
    starting = defaultdict(list)
    for (top, column), (bottom, _right) in ranges:
        starting[top].append((column, bottom))
    covering: list[tuple[int, int]] = []  # a place in the row, and the last row that is covered there
    for index, row in enumerate(rows):
        covering = [(place, bottom) for place, bottom in covering if bottom >= index]
        for place, _bottom in covering:
            row[place] = row[place] or _MergedCell()
        places = [(column + len(row) - width, bottom) for column, bottom in starting.get(index, ())]
        covering += [(place, bottom) for place, bottom in places if 0 <= place < len(row) and row[place]]
        yield row


def merged_places(row: list[str]) -> list[int]:
    return [place for place, cell in enumerate(row) if type(cell) is _MergedCell]


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
                # Reading stops at the stated size and checks the sum, so a false size is caught here.
                if archive.testzip() or "xl/workbook.xml" not in archive.namelist():
                    raise zipfile.BadZipFile("no workbook inside")
        with path.open("rb") as file:
            yield CalamineWorkbook.from_filelike(file)
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        KeyError,
        ValueError,
        RuntimeError,
    ) as error:
        message = _(
            "This is not a readable XLSX or XLS file; it may be damaged or have a password (%(why)s)."
        )
        raise FileRefusedError(message % {"why": error}) from error


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        return NumberCell(f"{cell:.15g}")  # the digits that a spreadsheet keeps
    if isinstance(cell, dt.datetime):
        return (min(cell, _LAST_SECOND) + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.combine(dt.date.min, dt.time.min)
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _survey(path: Path, name: str) -> _Hidden:
    """Measure an XLSX sheet before it is loaded, and find error cells, midnights and codes shown as `007`."""
    hidden = _Hidden()
    last_row, columns = 0, {b"A": 0}
    with zipfile.ZipFile(path) as archive:
        formats = _formats_by_style(archive)
        padding = {at: len(code) for at, code in enumerate(formats) if re.fullmatch("0{2,30}", code)}
        timed = {at for at, code in enumerate(formats) if re.search("[dy].*h+:mm", code, re.IGNORECASE)}
        for attributes, value in _filled_cells(archive, _sheet_member(archive, name)):
            if not (address := _ADDRESS.search(attributes)):
                continue
            letters, row = address[1], int(address[2]) - 1
            if letters not in columns or row > last_row:
                columns.setdefault(letters, _column_index(letters))
                last_row = max(last_row, row)
                limits.check_sheet_shape(last_row, max(columns.values()) + 1)
            column = columns[letters]
            style = int(found[1]) if (padding or timed) and (found := _STYLE.search(attributes)) else None
            if value.startswith(b"#"):
                hidden.errors[row][column] = value.decode(errors="replace")
            elif style in padding:
                hidden.zero_padded[row][column] = padding[style]
            elif style in timed and value.isdigit():
                hidden.midnights[row].append(column)
            elif style in timed:
                hidden.timed_columns.add(column)
    return hidden


def _filled_cells(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[bytes, bytes]]:
    rest = b""
    with archive.open(member) as file:
        while block := file.read(1 << 22):
            whole, end, rest = (rest[-(1 << 22) :] + block).rpartition(b"c>")
            yield from _FILLED_CELL.findall(whole + end)


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1


def _sheet_member(archive: zipfile.ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    attributes = {sheet.get("name"): sheet.attrib for sheet in sheets}[name]
    link = {key.rpartition("}")[2]: value for key, value in attributes.items()}["id"]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.get("Target", "") for each in links}[link]
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _formats_by_style(archive: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return [codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
