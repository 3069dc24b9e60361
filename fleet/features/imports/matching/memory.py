"""What imports have said of stored records: the base against which a later file's changes are found.

Most of it is never written. A record without history is as its import left it, and the history of any
other begins with that state. Only what a later file says differently is kept, in `ImportedValues`.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import F, Q
from django.db.models.fields.json import KT

from fleet.features.imports.matching.names import Names
from fleet.features.imports.models import ImportedValues, ImportRun
from fleet.platform.bulk import batches
from fleet.platform.models.origins import Origin
from fleet.records.kinds import KINDS, Column, Fields, Kind, Type
from fleet.records.models import Change
from fleet.records.rows import Row

_IDS_AT_ONCE = 4000
State = ImportRun.State


@dataclass
class Version:
    """Some or all values of a record, as one import gave them."""

    run_id: int  # 0 if it is not known
    values: Fields
    lines: list[Fields] | None = None  # None if it said nothing of them


@dataclass
class Imports:
    """The earlier imports, as they relate to the file at hand."""

    same_source: Collection[int] = ()  # those of files with its headers
    digest: str = ""
    latest_time: datetime | None = None  # of its rows
    _runs: dict[int, ImportRun] = field(default_factory=dict)

    def __post_init__(self) -> None:
        runs = ImportRun.objects.filter(state__in=[State.DONE, State.UNDOING, State.UNDONE])
        self._runs = runs.only("state", "digest", "latest_time", "added_ids").in_bulk()

    @cached_property
    def run_of_origin(self) -> dict[int, int]:
        return dict(Origin.objects.filter(import_run__isnull=False).values_list("pk", "import_run"))

    def stands(self, run_id: int) -> bool:
        return run_id in self._runs and self._runs[run_id].state != State.UNDONE

    def run_that_added(self, kind: Kind, pk: int) -> int:
        """For a record that has been deleted, and its origin with it. 0 if it is not known."""
        table = kind.model._meta.db_table
        spans = ((run.pk, run.added_ids.get(table)) for run in self._runs.values())
        return next((run_id for run_id, span in spans if span and span[0] <= pk <= span[1]), 0)

    def is_newer(self, run_id: int) -> bool:
        """Whether that import's file reached further in time, or followed an import of this very file."""
        if not (run := self._runs.get(run_id)):
            return False
        if run.latest_time and self.latest_time and run.latest_time > self.latest_time:
            return True
        return run.digest != self.digest and self._first_imported < run_id

    @cached_property
    def _first_imported(self) -> float:
        same = (pk for pk, run in self._runs.items() if run.digest == self.digest and self.stands(pk))
        return min(same, default=float("inf"))


class Memory:
    def __init__(
        self, kind: Kind, imports: Imports, names: Names, read_time: Callable[[Column, Row], Fields]
    ) -> None:
        self.kind, self.imports, self.names, self.read_time = kind, imports, names, read_time
        self.changes = Change.objects.filter(kind__in=[each.name for each in kind.of_same_table])

    def versions(self, stored: dict[int, Version], origins: dict[int, int]) -> dict[int, list[Version]]:
        """What imports said of each record, oldest first. Nothing, for one that only people have written."""
        history, remembered = self._history(stored), self._remembered(stored)
        found = {}
        for pk, now in stored.items():
            changes, later = history.get(pk, []), remembered.get(pk, {})
            if pk in origins:
                run_id = self.imports.run_of_origin.get(origins[pk], 0)
            else:
                run_id = self.imports.run_that_added(self.kind, pk)
            first = []
            if not changes:
                first = [Version(run_id, now.values, now.lines)]
            elif changes[0].before:
                first = [self.read(changes[0].kind, changes[0].before, run_id)]
            for change in changes:  # release 1.0.0 kept only the history
                run_id = self.imports.run_of_origin.get(change.origin_id, 0)
                if self.imports.stands(run_id) and run_id not in later and change.before and change.after:
                    row = {name: new for name, new in change.after.items() if new != change.before.get(name)}
                    later[run_id] = self.read(change.kind, row, run_id)
            found[pk] = first + [later[run_id] for run_id in sorted(later)] if later else first
        return found

    @cached_property
    def displaced_ids(self) -> set[int]:
        """The records that are no longer where a file last had them: deleted, moved, or with another key."""
        ids = set(self.changes.filter(action=Change.Action.DELETED).values_list("record_id", flat=True))
        for kind in () if self.kind.is_named or not self.kind.key else self.kind.of_same_table:
            names = [each.name for each in kind.columns if each.field in (*kind.key, kind.time_field)]
            edits = self.changes.filter(kind=kind.name, action=Change.Action.EDITED).alias(
                **{f"{side}_{name}": KT(f"{side}__{name}") for name in names for side in ("before", "after")}
            )
            same = Q(*[(f"before_{name}", F(f"after_{name}")) for name in names])
            ids.update(edits.exclude(same).values_list("record_id", flat=True))
        return ids

    @cached_property
    def deleted(self) -> dict[int, Version]:
        """The records that people deleted, as they last were. Undoing their import forgets them."""
        found = {}
        for pk, changes in self._history(self.displaced_ids).items():
            last, run_id = changes[-1], self.imports.run_that_added(self.kind, pk)
            if last.action == Change.Action.DELETED and (not run_id or self.imports.stands(run_id)):
                found[pk] = self.read(last.kind, last.before or {}, 0)
        return found

    def read(self, kind_name: str, row: Row, run_id: int) -> Version:
        """A row of the history, with its names as they are found today."""
        kind = KINDS[kind_name]
        version = Version(run_id, self._fields(kind.model, kind.columns, row) | kind.fixed_values)
        if "lines" in row:
            version.lines = [self._fields(kind.line_model, kind.line_columns, line) for line in row["lines"]]
        return version

    def _fields(self, model: Any, columns: Iterable[Column], row: Row) -> Fields:
        values: Fields = {}
        for column in (each for each in columns if each.name in row):
            field, value = model._meta.get_field(column.field), row[column.name]
            if value is not None and column.type in (Type.START, Type.END):
                values |= self.read_time(column, row)
            elif value is not None and field.is_relation:
                values[field.attname] = self.names.find(field.related_model, value)
            else:
                values[field.attname] = None if value is None else field.to_python(value)
        return values

    def _history(self, ids: Iterable[int]) -> dict[int, list[Change]]:
        found = defaultdict(list)
        for batch in batches(ids, _IDS_AT_ONCE):
            for change in self.changes.filter(record_id__in=batch).order_by("pk"):
                found[change.record_id].append(change)
        return found

    def _remembered(self, ids: Iterable[int]) -> dict[int, dict[int, Version]]:
        found: dict[int, dict[int, Version]] = defaultdict(dict)
        rows = ImportedValues.objects.filter(kind__in=[each.name for each in self.kind.of_same_table])
        for batch in batches(ids, _IDS_AT_ONCE):
            for each in rows.filter(record_id__in=batch):
                if self.imports.stands(each.run_id):
                    found[each.record_id][each.run_id] = self.read(each.kind, each.row, each.run_id)
        return found
