"""What became of every row of a file, and the report that is made from it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from numpy.typing import NDArray

from fleet.features.imports.files.tables import Table
from fleet.platform.language import local_marks
from fleet.platform.spreadsheets import csv_chunks, unescape_cell

FAULTS_SHOWN = 50
REJECTED_HEADERS = ("rejected_row", "rejected_because")
_ROWS_NAMED = 5


class RowStatus(IntEnum):
    PENDING = 0
    ADDED = 1
    UPDATED = 2
    REPEATED = 3
    FILTERED = 4
    HELD = 5
    REJECTED = 6


STATUS_LABELS = {
    "added": gettext_lazy("added"),
    "updated": gettext_lazy("updated"),
    "repeated": gettext_lazy("repeated"),
    "filtered": gettext_lazy("filtered"),
    "held": gettext_lazy("held for review"),
    "rejected": gettext_lazy("rejected"),
}


@dataclass
class Report:
    rows: int = 0
    counts: dict[str, int] = field(default_factory=dict)  # rows by status; they add up to `rows`
    records: dict[str, int] = field(default_factory=dict)  # new records by kind
    columns: dict[str, str] = field(default_factory=dict)  # ours: where it was read from
    unused: list[str] = field(default_factory=list)
    date_orders: list[str] = field(default_factory=list)  # stated or shown, for the next file
    decimal_marks: dict[str, list[str]] = field(default_factory=dict)  # likewise, by the file's delimiter
    notes: list[str] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)  # of the first rejected rows
    # The first updated records: row, kind, before, after, and the columns in which a person's edit gives way.
    updates: list[dict[str, Any]] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


class RowLog:
    """Rows are counted from 0 here; the report gives them the numbers that a spreadsheet shows."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.statuses = np.zeros(len(table), dtype=np.int8)
        self.faults: dict[int, str] = {}
        self.labels: dict[str, str] = {}  # a model field: how a message names it
        self.records: Counter[str] = Counter()
        self.updates: list[dict[str, Any]] = []
        self.conflicts: list[dict[str, Any]] = []  # updates that replace a person's edit
        self._doubts: dict[str, str] = {}
        self._notes: dict[str, list[int]] = {}

    def having(self, *statuses: RowStatus) -> NDArray[np.bool_]:
        return np.isin(self.statuses, statuses)

    def settle(self, rows: list[int], status: RowStatus) -> None:
        """Gives the status to those of the rows that have none yet."""
        self.statuses[rows] = np.where(self.statuses[rows], self.statuses[rows], status)

    def filter_out(self, mask: NDArray[np.bool_], why: str) -> None:
        if len(rows := np.flatnonzero(mask & self.having(RowStatus.PENDING))):
            self.statuses[rows] = RowStatus.FILTERED
            self.note(why, rows.tolist())

    def reject(self, rows: Iterable[int], field_name: str, message: str) -> None:
        fault = f"{self.labels.get(field_name, field_name)}: {message}" if field_name else message
        for row in rows:
            self.statuses[row] = RowStatus.REJECTED
            self.faults[row] = f"{self.faults[row]} {fault}" if row in self.faults else fault

    def reject_for(self, rows: Iterable[int], error: ValidationError) -> None:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for field_name, messages in by_field.items():
            self.reject(rows, field_name, " ".join(messages))

    def note(self, text: str, rows: Iterable[int] = ()) -> None:
        """Something that was assumed or left out, for the report."""
        self._notes.setdefault(text, []).extend(rows)

    def doubt(self, column: str, why: str, rows: Iterable[int]) -> None:
        """Values that are taken, but implausible. The first reason stands for all in its column."""
        message = _("Check %(column)s, which is accepted but implausible: %(why)s")
        self.note(self._doubts.setdefault(column, message % {"column": column, "why": why}), rows)

    def report(self) -> Report:
        counts = np.bincount(self.statuses, minlength=len(RowStatus)).tolist()
        return Report(
            rows=len(self.table),
            counts={name: counts[RowStatus[name.upper()]] for name in STATUS_LABELS},
            records=dict(+self.records),
            notes=[f"{text} {self._name_rows(rows)}".strip() for text, rows in self._notes.items()],
            faults=[(self.number(row), self.faults[row]) for row in sorted(self.faults)[:FAULTS_SHOWN]],
            updates=[
                each
                for some in (self.conflicts, self.updates)
                for each in sorted(some, key=lambda update: update["row"])
            ],
        )

    def number(self, row: int) -> int:
        return int(self.table.row_numbers[row])

    def write_rejected(self, path: Path) -> None:
        """The rejected rows as the file had them, to be mended and imported again."""
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            file.writelines(csv_chunks([*self.table.columns, *REJECTED_HEADERS], self._rejected_rows()))

    def _rejected_rows(self) -> Iterator[list[Any]]:
        for row in sorted(self.faults):
            cells = [unescape_cell(column[row]) for column in self.table.columns.values()]
            number = self.number(row)
            yield [*cells, number, self.faults[row], *self.table.overflow.get(number, ())]

    def _name_rows(self, rows: list[int]) -> str:
        rows = sorted(set(rows))
        numbers = ", ".join(str(self.number(row)) for row in rows[:_ROWS_NAMED])
        if len(rows) > _ROWS_NAMED:
            return _("(%(count)s rows: %(rows)s, ...)") % {
                "count": local_marks(f"{len(rows):,}"),
                "rows": numbers,
            }
        return (_("(rows %s)") if len(rows) > 1 else _("(row %s)")) % numbers if rows else ""
