"""Records as an import would leave them: loaded and changed in batches."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone
from numpy.typing import NDArray

from fleet.features.imports.columns.row_log import RowLog
from fleet.features.imports.columns.values import Typed
from fleet.features.imports.matching.memory import Imports, Memory, Version
from fleet.features.imports.matching.merging import last_said
from fleet.features.imports.matching.names import Names, values_of
from fleet.features.imports.matching.plain_dates import PlainDates
from fleet.features.imports.recipes import SHOP_LOG, Recipe
from fleet.features.imports.services.staging import Stage
from fleet.platform.access import Actor, Ownership
from fleet.platform.bulk import batches
from fleet.platform.models.origins import Origin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold
from fleet.records.kinds import Fields, Kind
from fleet.records.models import Change
from fleet.records.rows import Row, to_row
from fleet.records.staleness import BulkWrite

BATCH_ROWS = 4000
Group = list[tuple[int, Fields, Fields]]  # rows, each with what it says of its record and of its line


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
    recipe: Recipe
    imports: Imports
    reference_numbers_rows: bool = False  # then it tells no two exports' jobs apart
    vehicle_is_constant: bool = False
    written: BulkWrite = field(default_factory=BulkWrite)
    matched: set[int] = field(
        default_factory=set
    )  # the stored records that rows have been found to stand for

    @property
    def is_shop_log(self) -> bool:
        return self.recipe.kind == SHOP_LOG

    @property
    def keeps_edits(self) -> bool:
        return self.recipe.edits == "keep"

    @property
    def overwrites(self) -> bool:
        return self.recipe.edits == "overwrite"

    def may_write(self, vehicle_id: int) -> bool:
        return self.actor.depot_ids is None or vehicle_id in self.ownership.present_ids

    @cached_property
    def ownership(self) -> Ownership:
        return Ownership(self.actor)

    @cached_property
    def former_holders(self) -> dict[int, dict[int, int]]:
        """By vehicle, the others that have had its code, each with the origin of its last edit under it.

        Once a code is reused, only the history tells.
        """
        had: dict[str, dict[int, int]] = defaultdict(dict)
        edits = Change.objects.filter(kind="vehicles", action=Change.Action.EDITED).order_by("pk")
        for pk, origin_id, before in edits.values_list("record_id", "origin", "before").iterator():
            if before and self.may_write(pk):
                had[fold(before["code"])][pk] = origin_id
        vehicles = self.names.by_id(Vehicle) if had else {}
        found = {}
        for pk, vehicle in vehicles.items():
            holders = had.get(fold(vehicle.code), {})
            if others := {each: at for each, at in holders.items() if each != pk and each in vehicles}:
                found[pk] = others
        return found


@dataclass(eq=False)
class Draft:
    """A stored record is loaded as its source last had it. Rows change that, and staging merges the rest."""

    values: Fields
    lines: list[Fields] = field(default_factory=list)
    stored: "Draft | None" = None
    rows: list[int] = field(default_factory=list)  # that it is made from
    digests: list[int] = field(default_factory=list)  # of those rows, if they have no key
    versions: Sequence[Version] = ()  # what imports have said of it, this file's source last
    base: Version | None = None  # as it was loaded
    theirs: Version | None = None  # as the rows left it, before the merge
    deleted: bool = False  # by a person; `stored` is how it last was
    conflicts: Collection[str] = ()

    def states(self) -> Iterator[Fields]:
        """All the values that it is known to have had, in files or here."""
        values = self.stored.values if self.stored else self.values
        yield values
        for version in sorted(self.versions, key=lambda each: each.run_id):
            yield (values := values | version.values)

    @property
    def is_unchanged(self) -> bool:
        return self.stored is not None and (self.values, self.lines) == (
            self.stored.values,
            self.stored.lines,
        )


Checks = Callable[[Sequence[Draft]], Callable[[Draft], None]]  # given a merged batch, the check of each draft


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
    """Makes and loads the drafts of one kind."""

    def __init__(self, kind: Kind, typed: Typed, work: Work) -> None:
        self.kind, self.typed, self.work = kind, typed, work
        self.blank = values_of(kind.model())
        self.blank_line = values_of(kind.line_model()) if kind.line_model else {}
        self.parent = f"{kind.line_parent}_id" if kind.line_model else ""
        for name in ("id", self.parent):
            self.blank_line.pop(name, None)
        self.fields = self._given(kind.model, [*(column.field for column in kind.columns), "date_only"])
        self.line_fields = self._given(kind.line_model, [column.field for column in kind.line_columns])
        implied = [*kind.fixed_values, *{"downtime_known"} & set(self.blank)]
        self.said_fields = list(dict.fromkeys([*self.fields, *implied]))
        self.plain_dates = PlainDates(kind, typed, work.fleet.zone)
        self.memory = Memory(kind, work.imports, work.names, self.plain_dates.read)
        self._identifying = [
            *kind.fixed_values,
            *(kind.model._meta.get_field(name).attname for name in (*kind.key, kind.time_field) if name),
        ]
        self.now = timezone.now()

    def _given(self, model: Any, names: list[str]) -> dict[str, str]:
        return {model._meta.get_field(name).attname: name for name in names if name in self.typed}

    def read(self, rows: NDArray[np.integer]) -> Group:
        """Each row with what it says of its record and of its line. None stands for an empty cell."""

        def cells(fields: dict[str, str]) -> list[Fields]:
            columns = [self.typed[name].at(rows) for name in fields.values()]
            found = [dict(zip(fields, values, strict=True)) for values in zip(*columns, strict=True)]
            return found or [{} for _row in rows]

        return list(zip(rows.tolist(), cells(self.fields), cells(self.line_fields), strict=True))

    @cached_property
    def earliest_start(self) -> datetime:
        """Of all the file's rows."""
        return min(filter(None, self.typed["started_at"].distinct))

    def new(self) -> Draft:
        return Draft(self.blank | {"origin_id": self.work.origin.pk})

    def load(self, records: QuerySet[Any], wanted: Callable[[Fields], bool] = bool) -> list[Draft]:
        return self._as_last_said(self.load_stored(records, wanted))

    @cached_property
    def displaced(self) -> list[Draft]:
        """The imported records that have been deleted, or that a file's key may no longer find."""
        records = self.kind.table_model.objects
        found = [
            draft
            for ids in batches(sorted(self.memory.displaced_ids), BATCH_ROWS)
            for draft in self.load(records.filter(pk__in=ids))
        ]
        gone = {
            pk: Draft(self.blank | last.values | {"id": pk}, last.lines or [])
            for pk, last in self.deleted.items()
        }
        return [draft for draft in (*found, *self._as_last_said(gone, deleted=True)) if draft.versions]

    @property
    def deleted(self) -> dict[int, Version]:
        """The records whose deletion stands."""
        return {} if self.work.overwrites else self.memory.deleted

    def _as_last_said(self, stored: dict[int, Draft], *, deleted: bool = False) -> list[Draft]:
        origins = {} if deleted else {pk: each.values["origin_id"] for pk, each in stored.items()}
        now = {pk: Version(0, each.values, each.lines) for pk, each in stored.items()}
        own_runs, drafts = self.work.imports.same_source, []
        for pk, versions in self.memory.versions(now, origins).items():
            ours = stored[pk]
            if self.work.overwrites or (len(versions) == 1 and versions[0].values is ours.values):
                base = now[pk]
            else:
                versions.sort(key=lambda each: each.run_id in own_runs)
                kept = {name: ours.values[name] for name in ("id", "origin_id", *self._identifying)}
                base = last_said(versions, self.blank | kept)
                base.lines = [self.blank_line | line for line in base.lines or ()]
                if self.kind.is_named and not deleted:  # a former name renames nothing
                    base.values |= kept
            drafts.append(
                Draft(
                    dict(base.values),
                    list(base.lines or ()),
                    ours,
                    versions=versions,
                    base=base,
                    deleted=deleted,
                )
            )
        return drafts

    def load_stored(
        self, records: QuerySet[Any], wanted: Callable[[Fields], bool] = bool
    ) -> dict[int, Draft]:
        stored = {values["id"]: Draft(values) for values in records.order_by("pk").values() if wanted(values)}
        for ids in batches(stored if self.parent else (), BATCH_ROWS):
            lines = self.kind.line_model.objects.filter(**{f"{self.parent}__in": ids})
            for line in lines.values(self.parent, *self.blank_line):
                stored[line.pop(self.parent)].lines.append(line)
        return stored

    def fill(self, draft: Draft, given: Mapping[str, Any]) -> None:
        """An empty cell clears its field; a column that the file lacks leaves it as it is."""
        draft.values.update({name: self.blank[name] if v is None else v for name, v in given.items()})

    def line(self, given: Mapping[str, Any], base: Mapping[str, Any] | None = None) -> Fields:
        filled = {name: self.blank_line[name] if value is None else value for name, value in given.items()}
        return {**(base or self.blank_line), **filled}

    def instance(self, values: Fields) -> Any:
        return self.work.names.instance(self.kind.model, values)

    def row_of(self, values: Fields, lines: list[Fields]) -> Row:
        instances = [self.work.names.instance(self.kind.line_model, line) for line in lines]
        return to_row(self.instance(values), self.work.fleet.zone, instances)
