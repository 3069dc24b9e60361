"""Reads vehicles' records into arrays."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from django.db.models import BooleanField, ExpressionWrapper, Q
from django.db.models.functions import Coalesce

from fleet.features.jobs.models import Downtime, Job, JobLine
from fleet.features.meters.models import MeterChange, Reading, Review, Source
from fleet.features.planning.selectors.plan_index import PlanIndex
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.results.layers import Rows
from fleet.results.queries import Column, RecordTable, Seconds

READINGS_AT_ONCE = 1_000_000  # bounds the memory, except for a single vehicle that has more


@dataclass(frozen=True)
class Rules:
    """What all vehicles share."""

    fleet: FleetSettings
    parameters: dict[int, Parameter]
    plans: PlanIndex = field(default_factory=PlanIndex)

    @classmethod
    def load(cls) -> "Rules":
        return cls(FleetSettings.load(), Parameter.objects.select_related("component").in_bulk())


@dataclass(frozen=True)
class VehicleRecords:
    """Each table has a `time`, and is in no order."""

    vehicle: Vehicle
    transfers: list[tuple[date, int]]  # day and depot, in order
    readings: Rows  # `counter` is the source if it counts from its own zero, else 0
    meter_changes: Rows
    jobs: Rows
    lines: Rows
    downtime: Rows
    measurements: Rows


def _is(**condition: Any) -> Column:
    return ExpressionWrapper(Q(**condition), BooleanField()), "?"


def _record(time_field: str) -> dict[str, Column]:
    return {"vehicle": ("vehicle", "i8"), "id": ("id", "i8"), "time": (Seconds(time_field), "f8")}


_METERED = {
    "date_only": ("date_only", "?"),
    "km": ("odometer_km", "f8"),
    "hours": ("engine_hours", "f8"),
    "km_void": _is(odometer_review=Review.VOID),
    "km_accepted": _is(odometer_review=Review.ACCEPTED),
    "hours_void": _is(hours_review=Review.VOID),
    "hours_accepted": _is(hours_review=Review.ACCEPTED),
}
_READINGS = RecordTable(Reading, **_record("time"), **_METERED, counter=("source", "i8"))
_OTHER_TABLES = {
    "meter_changes": RecordTable(
        MeterChange,
        **_record("time"),
        date_only=("date_only", "?"),
        **{name: (name, "f8") for name in ("old_km", "new_km", "old_hours", "new_hours")},
    ),
    "jobs": RecordTable(
        Job,
        **_record("started_at"),
        **_METERED,
        end=(Seconds("finished_at"), "f8"),
        is_failure=_is(type=Job.Type.FAILURE),
        counts=("counts_as_failure", "?"),
        downtime_known=("downtime_known", "?"),
        cause=(Coalesce("system", "kind"), "i8"),
    ),
    "lines": RecordTable(
        JobLine,
        vehicle=("job__vehicle", "i8"),
        time=(Seconds("job__started_at"), "f8"),
        **{name: (name, "i8") for name in ("id", "job", "component", "position")},
        replaced=("replaced", "?"),
        cost=("cost", "f8"),
        labour_hours=("labour_hours", "f8"),
    ),
    "downtime": RecordTable(
        Downtime,
        **_record("started_at"),
        end=(Seconds("finished_at"), "f8"),
        is_idle=_is(state=Downtime.State.ORGANISATIONAL),
    ),
    "measurements": RecordTable(
        Measurement,
        **_record("time"),
        **_METERED,
        parameter=("parameter", "i8"),
        position=("position", "i8"),
        value=("value", "f8"),
    ),
}


def load_records(vehicle_ids: Sequence[int]) -> Iterator[VehicleRecords]:
    """For those of the vehicles that still exist."""
    limit = READINGS_AT_ONCE if len(vehicle_ids) > 1 else None
    readings = _READINGS.fetch(vehicle_ids, limit)
    if len(readings) == limit:
        del readings
        half = len(vehicle_ids) // 2
        yield from load_records(vehicle_ids[:half])
        yield from load_records(vehicle_ids[half:])
        return

    sources = Source.objects.filter(own_zero=True, pk__in=np.unique(readings["counter"]).tolist())
    readings["counter"] *= np.isin(readings["counter"], list(sources.values_list("pk", flat=True)))

    tables = {"readings": readings} | {
        name: table.fetch(vehicle_ids) for name, table in _OTHER_TABLES.items()
    }
    by_vehicle = {name: _split(rows, vehicle_ids) for name, rows in tables.items()}
    transfers = defaultdict(list)
    moves = Transfer.objects.filter(vehicle__in=vehicle_ids).order_by("date")
    for vehicle_id, day, depot_id in moves.values_list("vehicle", "date", "depot"):
        transfers[vehicle_id].append((day, depot_id))
    for vehicle in Vehicle.objects.filter(pk__in=vehicle_ids).order_by("pk"):
        own = {name: pieces[vehicle.pk] for name, pieces in by_vehicle.items()}
        yield VehicleRecords(vehicle, transfers[vehicle.pk], **own)


def _split(rows: Rows, vehicle_ids: Sequence[int]) -> dict[int, Rows]:
    if (np.diff(rows["vehicle"]) < 0).any():  # an index scan has usually sorted them
        rows = rows.take(np.argsort(rows["vehicle"], kind="stable"))
    owners = np.ascontiguousarray(rows["vehicle"])
    starts, ends = (np.searchsorted(owners, vehicle_ids, side) for side in ("left", "right"))
    return {pk: rows[start:end] for pk, start, end in zip(vehicle_ids, starts, ends, strict=True)}
