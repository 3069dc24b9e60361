"""Finds the header among a file's first rows."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from django.utils.translation import gettext as _

from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.files.text import VALUE_LIKE, clean

SEARCHED_ROWS = 60
KnownHeaders = Callable[[Sequence[str]], int]  # how many of a row's cells name one of our columns


def find_header(top: list[list[str]], known_headers: KnownHeaders) -> tuple[list[str], int]:
    """The names of the columns, and how many rows come before the data."""
    rows = [[clean(cell) for cell in row] for row in top]
    at = _header_index(rows, known_headers)
    if at + 1 < len(rows) and (joined := _two_tiers(rows[at], rows[at + 1])):
        return joined, at + 2
    joined = _two_tiers(rows[at - 1], rows[at]) if at else []
    return (joined if known_headers(joined) > known_headers(rows[at]) else rows[at]), at + 1


def _header_index(rows: list[list[str]], known_headers: KnownHeaders) -> int:
    """The first row with the most known headers, looking no further than the first full row of data."""
    filled = [[cell for cell in row if cell] for row in rows]
    widest = max(map(len, filled), default=0)
    if not widest:
        raise FileRefusedError(_("The file is empty."))
    merits: list[tuple[int, bool]] = []
    for cells in filled:
        wide = len(cells) > widest / 2
        is_data = any(VALUE_LIKE.fullmatch(cell) for cell in cells)
        if is_data and wide and len(cells) > 2 and merits and max(merits) > (1, False):
            break
        merits.append((known_headers(cells), wide and not is_data))
    if max(merits)[0] < 2 and any(plausible for _known, plausible in merits):
        return [plausible for _known, plausible in merits].index(True)
    return max(range(len(merits)), key=lambda index: (merits[index], bool(filled[index])))


def _two_tiers(upper: list[str], lower: list[str]) -> list[str]:
    """`Start` over `Date` and `Time` gives `Start Date` and `Start Time`. Empty unless the rows are such."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    names, group, spans = [], "", False
    for over, under in pairs:
        spans |= bool(group and under and not over)
        group = (over or group) if under else ""
        names.append(f"{group} {under}".strip() or over)
    first_under = next((under for over, under in pairs if over or under), "")
    return names if spans and not first_under and not re.search(r"\d", "".join(lower)) else []
