"""A file as a table of texts under its header."""

import codecs
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.files import delimited, limits, workbooks
from fleet.features.imports.files.columns import Column, Rows
from fleet.features.imports.files.encodings import detect_encoding
from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError
from fleet.features.imports.files.headers import SEARCHED_ROWS, KnownHeaders, find_header
from fleet.features.imports.files.sections import Fits, choose_section
from fleet.features.imports.files.text import header_key, quoted
from fleet.platform.text import fold

_CHUNK_ROWS = 20_000


@dataclass
class Table:
    columns: dict[str, Column]  # by header; a blank or repeated header is given a name of its own
    row_numbers: NDArray[np.integer]  # as a spreadsheet shows them
    delimiter: str = ""  # none in a workbook
    encoding: str = ""
    sheet: str = ""
    overflow: dict[int, list[str]] = field(default_factory=dict)  # row number: cells beyond the header
    short_rows: list[int] = field(default_factory=list)
    twins: set[str] = field(default_factory=set)  # headers that a later column has too
    merged: dict[str, list[int]] = field(default_factory=dict)  # rows that share the cell above them
    notes: list[str] = field(default_factory=list)  # what was assumed, for the report

    def __len__(self) -> int:
        return len(self.row_numbers)

    def head(self, rows: int) -> "Table":
        return self.take(np.arange(min(rows, len(self))))

    def take(self, rows: Rows) -> "Table":
        columns = {header: column.take(rows) for header, column in self.columns.items()}
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows])

    def find(self, name: str) -> str | None:
        """The header that `name` means, whatever its letter case and punctuation."""
        if name in self.columns:
            return name
        for same in (fold, header_key):
            for header in self.columns:
                if same(name) and same(header) == same(name):
                    return header
        return None

    def require(self, name: str) -> str:
        if header := self.find(name):
            return header
        message = _("The file has no column %(name)s. Its columns are: %(headers)s.")
        raise FileRefusedError(message % {"name": quoted(name), "headers": self.listing})

    @property
    def listing(self) -> str:
        """The headers, for a message."""
        return ", ".join(quoted(header) if "," in header else header for header in self.columns)


def read_table(
    path: Path,
    *,
    is_known: Callable[[str], bool] = lambda header: False,
    fits: Fits = lambda header: False,
    sheet: str = "",
    table_at: str = "",
    encoding: str = "",
    max_rows: int | None = None,
    progress: Callable[[int], None] = lambda rows: None,
) -> Table:
    """Read a CSV, TSV, XLSX or XLS file, known by its content.

    `is_known` tells a header's cell from a title, and `fits` the wanted table's header from another's.
    """

    def known_headers(row: Sequence[str]) -> int:
        return sum(is_known(cell) for cell in set(row[: limits.MAX_COLUMNS]) if 0 < len(cell) < 100)

    try:
        limits.check_file_size(path.stat().st_size)
        delimiter, chosen_among_several = "", False
        if workbooks.is_workbook(path):
            chosen_among_several = not sheet and len(workbooks.sheet_names(path)) > 1
            sheet, encoding = _choose_sheet(path, sheet, known_headers, fits), ""
            rows = workbooks.sheet_rows(path, sheet)
        else:
            with path.open("rb") as file:  # rejected rows are UTF-8, whatever their mapping says of its files
                encoding = "" if file.read(3) == codecs.BOM_UTF8 else encoding
            sheet, encoding = "", detect_encoding(path, encoding)
            delimiter = delimited.detect_delimiter(path, encoding, known_headers)
            rows = delimited.delimited_rows(path, encoding, delimiter)
        table = Table({}, np.empty(0, dtype=np.int32), delimiter, encoding, sheet)
        top, above = list(islice(rows, _CHUNK_ROWS)), 0
        if len(top) < _CHUNK_ROWS and (section := choose_section(top, known_headers, fits, table_at)):
            top, above = top[section], section.start
            note = _("The file holds several tables. Only rows %(first)s to %(last)s were read.")
            table.notes.append(note % {"first": above + 1, "last": section.stop})
        names, skipped = find_header(top[:SEARCHED_ROWS], known_headers)
        _fill(table, names, islice(chain(top[skipped:], rows), max_rows), above + skipped + 1, progress)
        if chosen_among_several:
            table.notes.append(_("Of the workbook's sheets, %(name)s was read.") % {"name": quoted(sheet)})
    except OSError as error:
        message = _("The file %(name)s cannot be read: %(why)s.")
        raise FileRefusedError(message % {"name": path.name, "why": error.strerror}) from error
    return table


def _choose_sheet(path: Path, wanted: str, known_headers: KnownHeaders, fits: Fits) -> str:
    names = workbooks.sheet_names(path)
    if wanted:
        fitting = [name for name in names if fold(name) == fold(wanted)]
    elif len(names) > 1:
        tops = {name: list(islice(workbooks.sheet_rows(path, name), SEARCHED_ROWS)) for name in names}
        fitting = [name for name, top in tops.items() if any(known_headers(row) > 1 for row in top)]
        fitting = [
            name for name in fitting if any(known_headers(row) > 1 and fits(row) for row in tops[name])
        ] or fitting
        fitting = fitting or [name for name, top in tops.items() if top]
    else:
        fitting = names
    if len(fitting) == 1:
        return fitting[0]
    raise AmbiguityError(_("Choose one of the workbook's sheets."), option="sheet", choices=tuple(names))


def _fill(
    table: Table, names: list[str], rows: Iterator[list[str]], first: int, progress: Callable[[int], None]
) -> None:
    while table.delimiter and not names[-1]:
        names.pop()
    width = len(names)
    limits.check_shape(0, width)
    parts: list[list[Column]] = [[] for _name in names]
    numbers: list[int] = []
    merged: dict[int, list[int]] = defaultdict(list)
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        kept = list(_filled_rows(table, enumerate(chunk, first), width, numbers))
        first += len(chunk)
        for row, row_cells in enumerate(kept if table.sheet else (), len(numbers) - len(kept)):
            for place in workbooks.merged_places(row_cells):
                merged[place].append(row)
        limits.check_shape(len(numbers), width)
        for part, cells in zip_longest(parts, zip(*kept, strict=True), fillvalue=()):
            part.append(Column.of(cells))  # type: ignore[union-attr]
        progress(len(numbers))
    table.row_numbers = np.array(numbers, dtype=np.int32)
    for place, name in enumerate(names):
        column = Column.stacked(parts[place])
        parts[place] = []
        if name or any(column.texts):
            header = _own_name(table, name, place)
            table.columns[header], table.merged[header] = column.filled_down(merged[place]), merged[place]


def _filled_rows(
    table: Table, rows: Iterable[tuple[int, list[str]]], width: int, numbers: list[int]
) -> Iterator[list[str]]:
    for number, row in rows:
        if not "".join(row).strip(" \t\r\n\xa0\x00\x1a\ufeff`"):
            continue
        if len(row) > width:
            if "".join(row[width:]).strip():
                table.overflow[number] = row[width:]
            del row[width:]
        elif len(row) < width:
            table.short_rows.append(number)
            row += [""] * (width - len(row))
        numbers.append(number)
        yield row


def _own_name(table: Table, name: str, place: int) -> str:
    if not name:
        return f"column {place + 1}"
    if twin := next((header for header in table.columns if fold(header) == fold(name)), None):
        table.twins.add(twin)
        return f"{name} ({place + 1})"
    return name
