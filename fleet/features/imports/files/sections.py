"""Several tables in one file or sheet, one under another: where each lies, and which one is wanted."""

import re
from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _

from fleet.features.imports.files.errors import AmbiguityError
from fleet.features.imports.files.headers import SEARCHED_ROWS, KnownHeaders
from fleet.features.imports.files.text import VALUE_LIKE
from fleet.platform.text import fold

_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")
Fits = Callable[[Sequence[str]], bool]  # whether a header names every column that is needed


def choose_section(rows: list[list[str]], known_headers: KnownHeaders, fits: Fits, at: str) -> slice | None:
    """The only table that fits, or that which begins in row `at`. None if the rows are best read as one."""
    if all(sum(map(bool, row)) > 1 for row in rows):  # no title and no gap
        return None
    sections = _sections(rows, known_headers)
    if len(sections) < 2:
        return None
    fitting = {}
    for section in sections:
        top = enumerate(rows[section][:SEARCHED_ROWS], section.start + 1)
        if number := next((number for number, row in top if not _value_places(row) and fits(row)), None):
            fitting[str(number)] = section
    if at in fitting or len(fitting) < 2:
        return fitting.get(at) or next(iter(fitting.values()), None)
    message = _("The file holds several tables that fit. Choose one by the row of its header.")
    raise AmbiguityError(message, option="table_at", choices=tuple(fitting))


def _sections(rows: list[list[str]], known_headers: KnownHeaders) -> list[slice]:
    sections: list[slice] = []
    start, end = 0, 0  # of the table so far; the end is after its last row of several cells
    headers: set[tuple[str, ...]] = set()
    value_places: set[tuple[int, bool]] = set()
    for index, row in enumerate(rows):
        cells = tuple(filter(None, map(str.strip, row)))
        if len(cells) < 2:
            continue
        places = _value_places(row)
        if not places and end < index and end and tuple(map(fold, cells)) not in headers:
            is_marked = "".join(rows[index - 1]).lstrip().startswith("##")
            below = _value_places(rows[index + 1]) if index + 1 < len(rows) else set()
            is_named = known_headers(cells) >= max(2, len(cells) / 2)
            # A row of words among data is a faulty record, if the rows under it go on as before.
            if is_marked or (value_places and below and (is_named or not below & value_places)):
                sections.append(slice(start, end))
                start, headers, value_places = index, set(), set()
        if not places and not value_places:
            headers.add(tuple(map(fold, cells)))
        value_places |= places
        end = index + 1
    return [*sections, slice(start, len(rows))]


def _value_places(row: list[str]) -> set[tuple[int, bool]]:
    """Where the row has numbers or dates, and whether each is a date."""
    cells = enumerate(map(str.strip, row))
    return {
        (place, bool(_DATE.match(cell)))
        for place, cell in cells
        if cell[-1:].isdigit() and VALUE_LIKE.fullmatch(cell)
    }
