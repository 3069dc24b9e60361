"""Reads vehicles' records into arrays."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.platform.registry import Registry
from fleet.results.layers import Rows
from fleet.results.queries import Column, RecordTable, Seconds

ROWS_AT_ONCE = 1_000_000  # bounds the memory, except for a single vehicle that has more

# Each has the columns of `record_columns`. One with an `end` holds records that last.
RECORD_TABLES: Registry[RecordTable] = Registry("results")


@dataclass(frozen=True)
class VehicleRecords:
    vehicle: Vehicle
    transfers: list[tuple[date, int]]  # day and depot, in order
    tables: dict[str, Rows]  # by their names in RECORD_TABLES
    loaded_with: dict[str, Rows] = field(default_factory=dict)  # those of all vehicles that were read at once

    def __getitem__(self, name: str) -> Rows:
        return self.tables[name]


def record_columns(time_field: str, vehicle_field: str = "vehicle") -> dict[str, Column]:
    return {"vehicle": (vehicle_field, "i8"), "id": ("id", "i8"), "time": (Seconds(time_field), "f8")}


def load_records(vehicle_ids: Sequence[int], resumed: Collection[int] = ()) -> Iterator[VehicleRecords]:
    """For those of the vehicles that still exist. The `resumed` get no rows of a table with checkpoints."""
    limit, tables = ROWS_AT_ONCE if len(vehicle_ids) > 1 else None, {}
    for name, table in RECORD_TABLES.items():
        wanted = [pk for pk in vehicle_ids if not (table.has_checkpoints and pk in resumed)]
        tables[name] = table.fetch(wanted, limit if table.is_large else None)
        if table.is_large and len(tables[name]) == limit:
            del tables
            half = len(vehicle_ids) // 2
            yield from load_records(vehicle_ids[:half], resumed)
            yield from load_records(vehicle_ids[half:], resumed)
            return
    by_vehicle = {name: _split(rows, vehicle_ids) for name, rows in tables.items()}
    transfers = defaultdict(list)
    moves = Transfer.objects.filter(vehicle__in=vehicle_ids).order_by("date")
    for vehicle_id, day, depot_id in moves.values_list("vehicle", "date", "depot"):
        transfers[vehicle_id].append((day, depot_id))
    for vehicle in Vehicle.objects.filter(pk__in=vehicle_ids).order_by("pk"):
        own = {name: pieces[vehicle.pk] for name, pieces in by_vehicle.items()}
        yield VehicleRecords(vehicle, transfers[vehicle.pk], own, tables)


def _split(rows: Rows, vehicle_ids: Sequence[int]) -> dict[int, Rows]:
    if (np.diff(rows["vehicle"]) < 0).any():  # an index scan has usually sorted them
        rows = rows.take(np.argsort(rows["vehicle"], kind="stable"))
    owners = np.ascontiguousarray(rows["vehicle"])
    starts, ends = (np.searchsorted(owners, vehicle_ids, side) for side in ("left", "right"))
    return {pk: rows[start:end] for pk, start, end in zip(vehicle_ids, starts, ends, strict=True)}
