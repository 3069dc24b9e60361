"""A code that has passed to another vehicle still names the former one in the rows that it had then."""

from collections import defaultdict
from datetime import datetime
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns.values import Typed, Values
from fleet.features.imports.files.columns import objects
from fleet.features.imports.matching.drafts import Work
from fleet.features.imports.matching.merging import same
from fleet.platform.text import fold
from fleet.records.kinds import Kind


def note_stayed(work: Work, rows: list[int]) -> None:
    work.row_log.note(_("Records stayed with the vehicle that had their vehicle's code before."), rows)


def with_former_holders(kind: Kind, typed: Typed, mask: NDArray[np.bool_], work: Work) -> Values:
    """The rows' vehicles. A row that gives a record from before its code passed on gets that record's."""
    vehicles = typed["vehicle"]
    stayed: dict[int, int] = {}
    if kind.time_field not in typed:
        return vehicles
    times = typed[kind.time_field]

    def rows_of(pk: int) -> list[int]:
        return np.flatnonzero(mask & times.filled() & (vehicles.distinct == pk)[vehicles.codes]).tolist()

    for present in work.former_holders.keys() & set(vehicles.distinct):
        own, rows = _Stored(kind, typed, kind.model.objects.filter(vehicle=present)), rows_of(present)
        for former, origin_id in work.former_holders[present].items():
            old = _Stored(
                kind, typed, kind.model.objects.filter(vehicle=former).exclude(origin__gt=origin_id)
            )
            listed = {times[row] for row in rows_of(former)}  # the file knows both vehicles then
            stayed |= {
                row: former for row in rows if times[row] not in listed and old.has(row) and not own.has(row)
            }
    if not stayed:
        return vehicles
    note_stayed(work, sorted(stayed))
    formers, places = np.unique(list(stayed.values()), return_inverse=True)
    codes = vehicles.codes.astype(np.int64)
    codes[list(stayed)] = len(vehicles.distinct) + places
    return Values(objects([*vehicles.distinct, *formers.tolist()]), codes)


class _Stored:
    """A row is one of these records if it has its time and reference; without one, all that both give."""

    def __init__(self, kind: Kind, typed: Typed, records: Any) -> None:
        self.typed, self.time = typed, str(kind.time_field)
        self.names = [
            each.field for each in kind.columns if each.field in typed.keys() - {"vehicle", self.time}
        ]
        self.by_time: dict[Any, list[dict[str, Any]]] = defaultdict(list)
        for values in records.values(self.time, *self.names).iterator():
            self.by_time[_whole(values[self.time])].append(values)

    def has(self, row: int) -> bool:
        if not (found := self.by_time.get(_whole(self.typed[self.time][row]))):
            return False
        given = {name: value for name in self.names if (value := self.typed[name][row]) is not None}
        if reference := given.get("reference"):
            return any(fold(each["reference"]) == fold(reference) for each in found)
        return any(
            all(each[name] in (None, "") or same(each[name], value) for name, value in given.items())
            for each in found
        )


def _whole(time: Any) -> Any:
    """The readings of one date are stored microseconds apart."""
    return time.replace(microsecond=0) if isinstance(time, datetime) else time
