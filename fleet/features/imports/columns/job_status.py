"""What a column such as `Status` says of a work order, although no record stores it."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.tables import Table
from fleet.platform.text import fold

CANCELLED = ("cancel", "void", "скасован", "анульован", "отмен", "аннулирован")
CLOSED = ("closed", "complete", "done", "finished", "закрит", "виконан", "закрыт", "выполнен", "завершен")
_HEADER_WORDS = frozenset({"status", "статус"})
_OF_AN_ORDER = _HEADER_WORDS | {"work", "order", "wo", "job", "repair", "ro", "заявки", "наряду", "наряда"}


def rows_with_status(table: Table, stems: tuple[str, ...], used: Collection[str]) -> NDArray[np.bool_]:
    """Columns that are `used` for one of ours have no say, nor has the status of a payment or a vehicle."""
    found = np.zeros(len(table), bool)
    for header, column in table.columns.items():
        words = set(known.words(header))
        if header not in used and words & _HEADER_WORDS and words <= _OF_AN_ORDER:
            found |= column.where(lambda text: fold(text).startswith(stems))
    return found
