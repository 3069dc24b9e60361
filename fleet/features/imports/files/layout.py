"""The rows under a header that are not data: units, column numbers, the header again, totals, signatures."""

import re

import numpy as np
from numpy.typing import NDArray

from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.numbers import is_sum_of
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import VALUE_LIKE

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|разом|всього|усього|підсумок|итого|всего|итог|общий итог)"
    r"( ?:.*| (for|of|за|по) .*| \(.*\)| \w+ ?:.*| \d+ [^\W\d].*)?",
    re.IGNORECASE,
)
_DATE_LIKE = re.compile(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{2,4}|^(19|20)\d{6}$")
_UNIT_WORDS = (*known.KM_WORDS, *known.MILE_WORDS, *known.HOUR_WORDS, *known.CURRENCY_WORDS, "mm", "мм")
_UNIT = re.compile(rf"[(\[]?({'|'.join(_UNIT_WORDS)}|[-–—%$€£₴₽])\.?[)\]]?", re.IGNORECASE)
_MOST_CLOSING_ROWS = 5


def units(table: Table) -> dict[str, str]:
    """By header, if the first row says nothing but the units of the numbers under it."""
    filled = {header: column for header, column in table.columns.items() if len(table) > 1 and column[0]}
    for column in filled.values():
        below = next((text for text in column.texts[:50] if text and text != column[0]), "0")
        if not (_UNIT.fullmatch(column[0]) and VALUE_LIKE.fullmatch(below.strip("$€£₴₽"))):
            return {}
    return {header: column[0] for header, column in filled.items()}


def header_rows(table: Table) -> NDArray[np.bool_]:
    """Rows that say the header again, as on each page of a printed report."""
    return _rows_equal_to(
        table, {header: header for header, each in table.columns.items() if any(each.texts)}
    )


def numbering_rows(table: Table) -> NDArray[np.bool_]:
    """Rows that count the columns, 1, 2, 3, as official forms do under the header."""
    numbers = {header: str(number) for number, header in enumerate(table.columns, 1)}
    return _rows_equal_to(table, numbers) & (len(numbers) > 2 and len(table) > 1)


def totals_rows(table: Table) -> NDArray[np.bool_]:
    """Rows that begin with a word such as "Total" and have no date, and a last row of bare sums."""
    found = np.zeros(len(table), dtype=bool)
    undecided = np.ones(len(table), dtype=bool)
    for column in table.columns.values():
        if not undecided.any():
            break
        found |= undecided & column.where(_TOTAL.fullmatch)
        undecided &= ~column.where(bool)
    for row in np.flatnonzero(found).tolist():
        found[row] = not any(map(_DATE_LIKE.search, _filled_cells(table, row)[1:]))
    if len(table) > 2:
        found[-1] |= _ends_with_sums(table)
    return found


def closing_rows(table: Table, totals: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A few sparse rows of words under the last total, such as signatures."""
    after = np.arange(len(table)) > np.flatnonzero(totals).max(initial=-1)
    if not totals.any() or after.sum() > _MOST_CLOSING_ROWS:
        return np.zeros_like(after)
    for row in np.flatnonzero(after).tolist():
        cells = _filled_cells(table, row)
        if len(cells) > len(table.columns) / 2 or any(map(VALUE_LIKE.fullmatch, cells)):
            return np.zeros_like(after)
    return after


def rows_that_hold_rows(table: Table) -> NDArray[np.bool_]:
    """Two stray quotation marks make one cell of all the lines between them."""
    found = np.zeros(len(table), dtype=bool)
    for column in table.columns.values() if table.delimiter else ():
        found |= column.where(
            lambda text: (
                ("\n" in text or "\r" in text) and text.count(table.delimiter) >= len(table.columns) - 1
            )
        )
    return found


def _ends_with_sums(table: Table) -> bool:
    columns, above = list(table.columns.values()), np.arange(len(table) - 1)
    return not columns[0][-1] and all(is_sum_of(each[-1], each.take(above)) for each in columns if each[-1])


def _filled_cells(table: Table, row: int) -> list[str]:
    return [column[row] for column in table.columns.values() if column[row]]


def _rows_equal_to(table: Table, cells: dict[str, str]) -> NDArray[np.bool_]:
    rows = np.arange(len(table))
    for header, text in cells.items():
        rows = rows[table.columns[header].take(rows).where(text.__eq__)]
    return np.isin(np.arange(len(table)), rows)
