"""Sort and page a table's rows, whether they are a list, a queryset or columns of arrays."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from django.db.models import F, QuerySet

from fleet.ui.formats import plain

_DIGITS = re.compile(r"\d+")


class ArrayRows:
    """Equal-length columns read as rows, so that only the page shown is ever built."""

    def __init__(self, columns: Mapping[str, Any], order: np.ndarray | None = None) -> None:
        self.columns = columns
        self.order = np.arange(len(next(iter(columns.values()), ()))) if order is None else order

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, part: slice) -> "ArrayRows":
        return ArrayRows(self.columns, self.order[part])

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for index in self.order:
            yield {name: column[index] for name, column in self.columns.items()}

    def sorted_by(self, name: str, *, descending: bool) -> "ArrayRows":
        column = self.columns[name]
        if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
            numbers = column.astype(float)  # NaN sorts last either way
            return ArrayRows(self.columns, np.argsort(-numbers if descending else numbers, kind="stable"))
        return ArrayRows(self.columns, np.array(_sorted_indices(column, descending), dtype=int))


def read(row: Any, name: str) -> Any:
    """A row's value by key or attribute; `vehicle__code` follows a relation."""
    if isinstance(row, Mapping):
        return row[name]
    for step in name.split("__"):
        row = None if row is None else getattr(row, step)
    return row


def sort_rows(rows: Any, name: str, value_of: Callable[[Any], Any], *, descending: bool) -> Any:
    """Rows without a value come last in both directions."""
    if isinstance(rows, QuerySet):
        return rows.order_by(
            F(name).desc(nulls_last=True) if descending else F(name).asc(nulls_last=True), "pk"
        )
    if isinstance(rows, ArrayRows) and name in rows.columns:
        return rows.sorted_by(name, descending=descending)
    rows = list(rows)
    return [rows[index] for index in _sorted_indices([value_of(row) for row in rows], descending)]


def _sorted_indices(values: Sequence[Any], descending: bool) -> list[int]:
    keys: list[Any] = [_sort_key(value) for value in values]
    known = [index for index, key in enumerate(keys) if key is not None]
    known.sort(key=keys.__getitem__, reverse=descending)
    return known + [index for index, key in enumerate(keys) if key is None]


def _sort_key(value: Any) -> tuple[int, Any] | None:
    """Numbers and dates, then text in any letter case, with its digits read as numbers: B9 before B10."""
    if not isinstance(value, str):
        value = plain(value)
        if value is None:
            return None
        if isinstance(value, int | float) or hasattr(value, "isoformat") or hasattr(value, "as_tuple"):
            return 0, value
        value = str(value)
    return 1, _natural(value)


@lru_cache(maxsize=2**15)  # the same vehicle codes are sorted for every visitor
def _natural(text: str) -> str:
    return _DIGITS.sub(lambda digits: digits[0].rjust(20, "0"), text.casefold())
