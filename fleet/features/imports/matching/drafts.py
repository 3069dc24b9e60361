"""Records as an import would leave them: loaded, changed, checked and staged in batches."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from numpy.typing import NDArray

from fleet.features.imports.columns.row_log import RowLog, RowStatus
from fleet.features.imports.columns.values import ENDS_ON_A_DATE, Typed
from fleet.features.imports.matching.names import Names, values_of
from fleet.features.imports.services.staging import Stage
from fleet.platform.access import Actor, Ownership
from fleet.platform.bulk import batches
from fleet.platform.models.origins import Origin
from fleet.platform.models.settings import FleetSettings
from fleet.records.kinds import Fields, Kind, Type
from fleet.records.models import Change
from fleet.records.rows import set_date_only, to_row
from fleet.records.services import build_change
from fleet.records.staleness import BulkWrite
from fleet.records.validation import check_scope

BATCH_ROWS = 4000


@dataclass
class Work:
    """What the steps of one import share."""

    actor: Actor
    fleet: FleetSettings
    row_log: RowLog
    stage: Stage
    names: Names
    origin: Origin
    advance: Callable[[int], None]  # by that many rows
    written: BulkWrite = field(default_factory=BulkWrite)

    @cached_property
    def ownership(self) -> Ownership:
        return Ownership(self.actor)


@dataclass(eq=False)
class Draft:
    values: Fields
    lines: list[Fields] = field(default_factory=list)
    stored: "Draft | None" = None
    rows: list[int] = field(default_factory=list)  # that it is made from
    digests: list[int] = field(default_factory=list)  # of those rows, if they have no key

    @property
    def is_unchanged(self) -> bool:
        return self.stored is not None and (self.values, self.lines) == (
            self.stored.values,
            self.stored.lines,
        )


def in_batches(
    rows: NDArray[np.integer], keys: Sequence[NDArray[np.integer]], size: int = 0
) -> Iterator[NDArray[np.integer]]:
    """The rows in the order of their keys and then of the file. Rows with equal keys stay together."""
    rows = rows[np.lexsort([key[rows] for key in reversed(keys)])]
    starts = np.flatnonzero(np.any([np.diff(key[rows]) != 0 for key in keys], axis=0)) + 1
    done = 0
    while done < len(rows):
        at = np.searchsorted(starts, done + (size or BATCH_ROWS))
        end = int(starts[at]) if at < len(starts) else len(rows)
        yield rows[done:end]
        done = end


class Drafts:
    """Makes and stages the drafts of one kind."""

    def __init__(self, kind: Kind, typed: Typed, work: Work) -> None:
        self.kind, self.typed, self.work = kind, typed, work
        self.blank = values_of(kind.model())
        self.blank_line = values_of(kind.line_model()) if kind.line_model else {}
        self.parent = f"{kind.line_parent}_id" if kind.line_model else ""
        for name in ("id", self.parent):
            self.blank_line.pop(name, None)
        self.end_column: Any = next((each for each in kind.columns if each.type is Type.END), None)
        self.fields = self._given(kind.model, [*(column.field for column in kind.columns), "date_only"])
        self.line_fields = self._given(kind.line_model, [column.field for column in kind.line_columns])

    def _given(self, model: Any, names: list[str]) -> dict[str, str]:
        return {model._meta.get_field(name).attname: name for name in names if name in self.typed}

    def read(self, rows: NDArray[np.integer]) -> list[tuple[int, Fields, Fields]]:
        """Each row with what it says of its record and of its line. None stands for an empty cell."""

        def cells(fields: dict[str, str]) -> list[Fields]:
            columns = [self.typed[name].at(rows) for name in fields.values()]
            found = [dict(zip(fields, values, strict=True)) for values in zip(*columns, strict=True)]
            return found or [{} for _row in rows]

        return list(zip(rows.tolist(), cells(self.fields), cells(self.line_fields), strict=True))

    def new(self) -> Draft:
        return Draft(self.blank | {"origin_id": self.work.origin.pk})

    def load(self, records: QuerySet[Any], wanted: Callable[[Fields], bool] = bool) -> list[Draft]:
        stored = {values["id"]: Draft(values) for values in records.order_by("pk").values() if wanted(values)}
        for ids in batches(stored if self.parent else (), BATCH_ROWS):
            lines = self.kind.line_model.objects.filter(**{f"{self.parent}__in": ids})
            for line in lines.values(self.parent, *self.blank_line):
                stored[line.pop(self.parent)].lines.append(line)
        return [Draft(dict(each.values), list(each.lines), each) for each in stored.values()]

    def fill(self, draft: Draft, given: Mapping[str, Any]) -> None:
        """An empty cell clears its field; a column that the file lacks leaves it as it is."""
        draft.values.update({name: self.blank[name] if v is None else v for name, v in given.items()})

    def line(self, given: Mapping[str, Any], base: Mapping[str, Any] | None = None) -> Fields:
        filled = {name: self.blank_line[name] if value is None else value for name, value in given.items()}
        return {**(base or self.blank_line), **filled}

    def stage(self, drafts: Sequence[Draft], check: Callable[[Draft], None] = lambda draft: None) -> None:
        """Rejects the faulty drafts, stages the others, and gives each of their rows its status."""
        row_log, stage = self.work.row_log, self.work.stage
        new: list[Draft] = []
        edited: list[Draft] = []
        records: dict[Draft, Any] = {}
        for draft in drafts:
            try:
                self._check_scope(draft)
                if draft.is_unchanged:
                    row_log.statuses[draft.rows] = RowStatus.REPEATED
                    continue
                records[draft] = self._checked_record(draft)
                check(draft)
            except ValidationError as error:
                row_log.reject_for(draft.rows, error)
                draft.digests.clear()
                continue
            (edited if draft.stored else new).append(draft)
        for status, accepted in ((RowStatus.ADDED, new), (RowStatus.UPDATED, edited)):
            row_log.settle([row for draft in accepted for row in draft.rows], status)
        for draft, pk in zip(new, stage.reserve_ids(self.kind.model, len(new)), strict=True):
            draft.values["id"] = records[draft].pk = pk
        row_log.records[self.kind.name] += len(new)
        if stage.dry:
            return
        stage.add(self.kind.model, [draft.values for draft in new])
        stage.add(self.kind.model, [draft.values for draft in edited], overwrite=True)
        lines = [line | {self.parent: draft.values["id"]} for draft in new + edited for line in draft.lines]
        stage.add(self.kind.line_model, lines)
        stage.add(Change, [self._change(draft) for draft in edited])
        saved = [(records[each], each.stored and self._instance(each.stored)) for each in new + edited]
        self.work.written.saved(self.kind, saved)

    def _instance(self, draft: Draft) -> Any:
        return self.work.names.instance(self.kind.model, draft.values)

    def _checked_record(self, draft: Draft) -> Any:
        """The rules that span fields. Those of single fields were applied to whole columns."""
        record = self._instance(draft)
        if ends := self.typed.get(ENDS_ON_A_DATE):
            set_date_only(record, self.end_column, any(ends[row] for row in draft.rows))
        record.clean()
        for line in draft.lines:
            self.work.names.instance(self.kind.line_model, line).clean()
        return record

    def _check_scope(self, draft: Draft) -> None:
        if self.work.actor.depot_ids is not None:
            for version in filter(None, (draft.stored, draft)):
                check_scope(self.work.actor, self._instance(version), self.work.ownership)

    def _change(self, draft: Draft) -> Fields:
        instance, zone = self.work.names.instance, self.work.fleet.zone
        before, after = (
            to_row(
                self._instance(version),
                zone,
                [instance(self.kind.line_model, line) for line in version.lines],
            )
            for version in filter(None, (draft.stored, draft))
        )
        record = self._instance(draft)
        change = build_change(
            record, Change.Action.EDITED, self.work.origin, before=before, after=after, zone=zone
        )
        return values_of(change, without_id=True)
