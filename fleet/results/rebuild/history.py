"""What one vehicle's records say, as known at a given moment."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import day_end, midnight
from fleet.results.calendar import Calendar, calendar_of, time_of
from fleet.results.layers import Layer, Rows
from fleet.results.rebuild.loading import RECORD_TABLES, VehicleRecords
from reliability_core.operations.arrays import Flags, Floats, Integers

T = TypeVar("T")


@dataclass
class Batch:
    """What the vehicles that are recomputed together share."""

    fleet: FleetSettings
    _loaded: dict[Any, Any] = field(default_factory=dict)

    def shared(self, load: Callable[[], T]) -> T:
        if load not in self._loaded:
            self._loaded[load] = load()
        return self._loaded[load]


@dataclass(frozen=True)
class History:
    records: VehicleRecords  # up to the moment, and in time order unless the table is large
    batch: Batch
    now_s: float
    calendar: Calendar
    commissioned_s: float | None  # or the day of its first record; None if that is still to come
    listed_from: float
    listed_to: float
    depot_since: Floats  # from minus infinity
    depots: Integers
    changes_at: float  # when a later start or end comes into force; infinite if there is none
    derived: dict[Any, Any] = field(default_factory=dict)  # see `once_per_vehicle`

    @property
    def vehicle_id(self) -> int:
        return self.records.vehicle.pk

    @property
    def model_id(self) -> int:
        return self.records.vehicle.model_id or 0

    def depot_at(self, times: Floats) -> Integers:
        return self.depots[np.searchsorted(self.depot_since, times, "right") - 1]

    def is_listed(self, times: Floats) -> Flags:
        return (times >= self.listed_from) & (times < self.listed_to)


def once_per_vehicle(derive: Callable[[History], T]) -> Callable[[History], T]:
    """For what several builders need, such as the cleaned meters."""

    @wraps(derive)
    def cached(history: History) -> T:
        if derive not in history.derived:
            history.derived[derive] = derive(history)
        return history.derived[derive]

    return cached


def history_of(records: VehicleRecords, batch: Batch, now: datetime) -> History:
    zone, vehicle, now_s = batch.fleet.zone, records.vehicle, now.timestamp()

    def start_of(day: date) -> float:
        return midnight(day, zone).timestamp()

    records, changes_at = _known_at(records, now_s)
    moves = [start_of(day) for day, _ in records.transfers]
    signs = (rows for name, rows in records.tables.items() if RECORD_TABLES[name].shows_presence)
    first_record = min([*moves[:1], *(rows["time"].min(initial=np.inf) for rows in signs)])
    if vehicle.commissioned_on:
        commissioned = start_of(vehicle.commissioned_on)
    else:
        commissioned = start_of(time_of(first_record, zone).date()) if first_record < np.inf else np.inf
    if commissioned > now_s:
        changes_at = min(changes_at, commissioned)
    records_from = vehicle.records_from or batch.fleet.default_records_from
    earliest = min(first_record, commissioned, now_s)
    return History(
        records=records,
        batch=batch,
        now_s=now_s,
        calendar=calendar_of(zone, time_of(earliest, zone).year, now.astimezone(zone).year),
        commissioned_s=commissioned if commissioned <= now_s else None,
        listed_from=max(commissioned, start_of(records_from) if records_from else -np.inf),
        listed_to=day_end(vehicle.retired_on, zone).timestamp() if vehicle.retired_on else np.inf,
        depot_since=np.array([-np.inf, *moves]),
        depots=np.array([vehicle.depot_id or 0, *(depot for _, depot in records.transfers)]),
        changes_at=changes_at,
    )


def _known_at(records: VehicleRecords, now_s: float) -> tuple[VehicleRecords, float]:
    """Without what begins later, and with what ends later still open; and the first such later time."""
    tables, next_s = {}, np.inf
    for name, rows in records.tables.items():
        if (later := rows["time"] > now_s).any():
            next_s, rows = min(next_s, rows["time"][later].min()), rows.compress(~later)
        if not RECORD_TABLES[name].is_large:
            rows = rows.take(np.lexsort((rows["id"], rows["time"])))
        if "end" in (rows.dtype.fields or ()):
            later = rows["end"] > now_s
            next_s = min(next_s, rows["end"][later].min(initial=np.inf))
            rows["end"][later | np.isnan(rows["end"])] = np.inf
        tables[name] = rows
    return dataclasses.replace(records, tables=tables), float(next_s)


def own_rows(history: History, layer: Layer, count: int) -> Rows:
    rows = layer.new(count)
    rows["vehicle"] = history.vehicle_id
    if "model" in (layer.dtype.fields or ()):
        rows["model"] = history.model_id
    return rows
