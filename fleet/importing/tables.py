"""A file as a table: its header found, and what is not data set apart."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.importing import delimited, limits, workbooks
from fleet.importing import vocabulary as known
from fleet.importing.columns import Column
from fleet.importing.encodings import detect_encoding
from fleet.importing.errors import AmbiguityError, FileRefusedError
from fleet.importing.text import clean, fold, header_key, quoted

_HEADER_SEARCH_ROWS = 60
_CHUNK_ROWS = 20_000
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|разом|всього|усього|підсумок|итого|всего|итог|общий итог)"
    r"( ?:.*| (for|of|за|по) .*| \(.*\)| \w+ ?:.*)?",
    re.IGNORECASE,
)
_DATE_LIKE = re.compile(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{2,4}|^(19|20)\d{6}$")
_UNIT_WORDS = (*known.KM_WORDS, *known.MILE_WORDS, *known.HOUR_WORDS, *known.CURRENCY_WORDS, "mm", "мм")
_UNIT = re.compile(rf"[(\[]?({'|'.join(_UNIT_WORDS)}|[-–—%$€£₴₽])\.?[)\]]?", re.IGNORECASE)
_VALUE_LIKE = re.compile(r"[-+]?[\d\s.,:/T-]+")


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

    def __len__(self) -> int:
        return len(self.row_numbers)

    def head(self, rows: int) -> "Table":
        first = np.arange(min(rows, len(self)))
        columns = {header: column.take(first) for header, column in self.columns.items()}
        return replace(self, columns=columns, row_numbers=self.row_numbers[first])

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
        raise FileRefusedError(message % {"name": quoted(name), "headers": ", ".join(self.columns)})

    def totals_rows(self) -> NDArray[np.bool_]:
        """Rows that begin with a word such as "Total" and have no date."""
        found = np.zeros(len(self), dtype=bool)
        undecided = np.ones(len(self), dtype=bool)
        for column in self.columns.values():
            if not undecided.any():
                break
            found |= undecided & column.where(_TOTAL.fullmatch)
            undecided &= ~column.where(bool)
        for row in np.flatnonzero(found).tolist():
            after_label = [column[row] for column in self.columns.values() if column[row]][1:]
            found[row] = not any(map(_DATE_LIKE.search, after_label))
        return found

    def units(self) -> dict[str, str]:
        """By header, if the first row says nothing but the units of the numbers under it."""
        filled = {header: column for header, column in self.columns.items() if len(self) > 1 and column[0]}
        for column in filled.values():
            below = next((text for text in column.texts[:50] if text and text != column[0]), "0")
            if not (_UNIT.fullmatch(column[0]) and _VALUE_LIKE.fullmatch(below.strip("$€£₴₽"))):
                return {}
        return {header: column[0] for header, column in filled.items()}

    def header_rows(self) -> NDArray[np.bool_]:
        """Rows that say the header again, as on each page of a printed report."""
        rows = np.arange(len(self))
        for header, column in self.columns.items():
            if len(rows) and any(column.texts):
                rows = rows[column.take(rows).where(header.__eq__)]
        return np.isin(np.arange(len(self)), rows)


def read_table(
    path: Path,
    *,
    is_known: Callable[[str], bool] = lambda header: False,
    sheet: str = "",
    encoding: str = "",
    max_rows: int | None = None,
    progress: Callable[[int], None] = lambda rows: None,
) -> Table:
    """Read a CSV, TSV, XLSX or XLS file, known by its content. `is_known` tells a header from a title."""

    def known_headers(row: Sequence[str]) -> int:
        return sum(is_known(cell) for cell in set(row[: limits.MAX_COLUMNS]) if 0 < len(cell) < 100)

    try:
        limits.check_file_size(path.stat().st_size)
        delimiter = ""
        if workbooks.is_workbook(path):
            sheet, encoding = _choose_sheet(path, sheet, known_headers), ""
            rows = workbooks.sheet_rows(path, sheet)
        else:
            sheet, encoding = "", detect_encoding(path, encoding)
            delimiter = delimited.detect_delimiter(path, encoding, known_headers)
            rows = delimited.delimited_rows(path, encoding, delimiter)
        top = list(islice(rows, _HEADER_SEARCH_ROWS))
        at = _header_index(top, known_headers)
        table = Table({}, np.empty(0, dtype=np.int32), delimiter, encoding, sheet)
        _fill(table, top[at], islice(chain(top[at + 1 :], rows), max_rows), at + 2, progress)
    except OSError as error:
        message = _("The file %(name)s cannot be read: %(why)s.")
        raise FileRefusedError(message % {"name": path.name, "why": error.strerror}) from error
    return table


def _choose_sheet(path: Path, wanted: str, known_headers: Callable[[Sequence[str]], int]) -> str:
    names = workbooks.sheet_names(path)
    if wanted:
        fitting = [name for name in names if fold(name) == fold(wanted)]
    elif len(names) > 1:
        tops = {name: list(islice(workbooks.sheet_rows(path, name), _HEADER_SEARCH_ROWS)) for name in names}
        fitting = [name for name, top in tops.items() if any(known_headers(row) > 1 for row in top)]
        fitting = fitting or [name for name, top in tops.items() if top]
    else:
        fitting = names
    if len(fitting) == 1:
        return fitting[0]
    raise AmbiguityError(_("Choose one of the workbook's sheets."), option="sheet", choices=tuple(names))


def _header_index(top: list[list[str]], known_headers: Callable[[Sequence[str]], int]) -> int:
    """The first row with the most known headers, looking no further than the first full row of data."""
    filled = [[cell for cell in map(clean, row) if cell] for row in top]
    widest = max(map(len, filled), default=0)
    if not widest:
        raise FileRefusedError(_("The file is empty."))
    merits: list[tuple[int, bool]] = []
    for cells in filled:
        wide = len(cells) > widest / 2
        is_data = any(_VALUE_LIKE.fullmatch(cell) for cell in cells)
        if is_data and wide and len(cells) > 2 and merits and max(merits) > (1, False):
            break
        merits.append((known_headers(cells), wide and not is_data))
    if max(merits)[0] < 2 and any(plausible for _known, plausible in merits):
        return [plausible for _known, plausible in merits].index(True)
    return max(range(len(merits)), key=lambda index: (merits[index], bool(filled[index])))


def _fill(
    table: Table, header: list[str], rows: Iterator[list[str]], first: int, progress: Callable[[int], None]
) -> None:
    names = [clean(cell) for cell in header]
    while table.delimiter and not names[-1]:
        names.pop()
    width = len(names)
    limits.check_shape(0, width)
    parts: list[list[Column]] = [[] for _name in names]
    numbers: list[int] = []
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        kept = list(_filled_rows(table, enumerate(chunk, first), width, numbers))
        first += len(chunk)
        limits.check_shape(len(numbers), width)
        for part, cells in zip_longest(parts, zip(*kept, strict=True), fillvalue=()):
            part.append(Column.of(cells))  # type: ignore[union-attr]
        progress(len(numbers))
    table.row_numbers = np.array(numbers, dtype=np.int32)
    for place, name in enumerate(names):
        column = Column.stacked(parts[place])
        parts[place] = []
        if name or any(column.texts):
            table.columns[_own_name(table, name, place)] = column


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
