"""Stores readings in bulk. A repeat adds nothing, and a different value under the same key is held."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import Enum, auto
from typing import Any, NamedTuple

from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from fleet.features.meters.models import HeldReading, Reading
from fleet.platform.background import wake
from fleet.platform.bulk import batches, insert_rows, on_postgresql
from fleet.platform.models.fields import Meter
from fleet.platform.models.origins import Origin
from fleet.platform.models.settings import FleetSettings
from fleet.records.kinds import KINDS
from fleet.records.models import Change
from fleet.records.rows import to_row
from fleet.records.services import build_change
from fleet.records.staleness import mark_stale

ATTEMPTS = 20
LOOK_FIRST_BELOW = 200  # a larger batch is usually all new, and is first tried without looking
_FIELDS = ["vehicle", "time", "source", "odometer_km", "engine_hours", "date_only", "origin"]
_ADD_ONE = """
WITH added AS (
    INSERT INTO fleet_reading (vehicle_id, time, source_id, odometer_km, engine_hours, date_only, origin_id)
    VALUES (%s, %s, %s, %s, %s, %s, %s) ON CONFLICT DO NOTHING RETURNING vehicle_id
)
INSERT INTO fleet_stalemark (vehicle_id, created_at) SELECT vehicle_id, %s FROM added
"""


class NewReading(NamedTuple):
    """A reading whose values, vehicle and scope the caller has checked."""

    vehicle_id: int
    time: datetime  # in UTC
    source_id: int
    odometer_km: float | None
    engine_hours: float | None = None
    date_only: bool = False


class Outcome(Enum):
    ADDED = auto()
    COMPLETED = auto()  # gave a reading the meter that it lacked
    REPEATED = auto()
    HELD = auto()


Key = tuple[Any, ...]
Values = tuple[float | None, float | None]


@dataclass
class _Plan:
    outcomes: list[Outcome] = field(default_factory=list)
    new: dict[Key, NewReading] = field(default_factory=dict)
    completed: dict[Key, Values] = field(default_factory=dict)
    held: list[tuple[Key, Meter, float]] = field(default_factory=list)


def store_reading(reading: NewReading, origin_id: int) -> Outcome:
    """On PostgreSQL a new reading and its stale mark take one statement, and so need no transaction."""
    if on_postgresql():
        with connection.cursor() as cursor:
            cursor.execute(_ADD_ONE, [*reading, origin_id, timezone.now()])
            if cursor.rowcount:
                wake("recompute")
                return Outcome.ADDED
    return store_readings([reading], Origin(pk=origin_id))[0]


@transaction.atomic
def store_readings(readings: Sequence[NewReading], origin: Origin) -> list[Outcome]:
    """Says what became of each reading, in order."""
    for attempt in range(ATTEMPTS):
        look = attempt > 0 or len(readings) < LOOK_FIRST_BELOW
        stored = stored_readings({reading[:3] for reading in readings}) if look else {}
        plan = plan_readings(readings, {key: values for key, (_, values) in stored.items()})
        try:
            with transaction.atomic():
                # In key order, so that two overlapping batches cannot deadlock.
                insert_rows(Reading, _FIELDS, [(*plan.new[key], origin.pk) for key in sorted(plan.new)])
                _complete({stored[key]: values for key, values in plan.completed.items()}, origin)
        except IntegrityError:  # a key was taken already, or just now by another sender
            if attempt == ATTEMPTS - 1:
                raise
            continue
        break
    _hold(plan.held, origin)
    mark_stale(key[0] for key in (*plan.new, *plan.completed))
    return plan.outcomes


def plan_readings(readings: Iterable[NewReading], stored: dict[Key, Values]) -> _Plan:
    plan = _Plan()
    for reading in readings:
        key = reading[:3]
        if key not in stored and key not in plan.new:
            plan.new[key] = reading
            plan.outcomes.append(Outcome.ADDED)
            continue
        known: Any = plan.new[key][3:5] if key in plan.new else plan.completed.get(key, stored[key])
        pairs = list(zip(known, reading[3:5], strict=True))
        merged = tuple(given if old is None else old for old, given in pairs)
        differing = [
            (key, meter, given)
            for meter, (old, given) in zip(Meter, pairs, strict=True)
            if old is not None and given is not None and not math.isclose(old, given, rel_tol=1e-12)
        ]
        if merged != known and key in plan.new:
            plan.new[key] = plan.new[key]._replace(odometer_km=merged[0], engine_hours=merged[1])
        elif merged != known:
            plan.completed[key] = (merged[0], merged[1])
        plan.held += differing
        plan.outcomes.append(
            Outcome.HELD if differing else Outcome.COMPLETED if merged != known else Outcome.REPEATED
        )
    return plan


def stored_readings(keys: set[Key]) -> dict[Key, tuple[int, Values]]:
    found = {}
    adapt = connection.ops.adapt_datetimefield_value
    with connection.cursor() as cursor:
        for batch in batches(keys, 2000):
            if on_postgresql():  # three arrays are passed much faster than thousands of values
                wanted = "SELECT * FROM unnest(%s::bigint[], %s::timestamptz[], %s::bigint[])"
                values: list[Any] = [list(column) for column in zip(*batch, strict=True)]
            else:
                wanted = "VALUES " + ", ".join(["(%s, %s, %s)"] * len(batch))
                values = [
                    value for vehicle, time, source in batch for value in (vehicle, adapt(time), source)
                ]
            cursor.execute(
                f"WITH wanted (vehicle_id, time, source_id) AS ({wanted})"
                " SELECT r.vehicle_id, r.time, r.source_id, r.id, r.odometer_km, r.engine_hours"
                " FROM wanted w JOIN fleet_reading r"
                " ON r.vehicle_id = w.vehicle_id AND r.time = w.time AND r.source_id = w.source_id",
                values,
            )
            for vehicle, time, source, pk, km, hours in cursor.fetchall():
                found[vehicle, time.replace(tzinfo=UTC), source] = (pk, (km, hours))
    return found


def _complete(completed: dict[tuple[int, Values], Values], origin: Origin) -> None:
    """Fills in the missing meters, with history. Keyed by the id and the values that were seen."""
    if not completed:
        return
    zone = FleetSettings.load().zone
    for batch in batches(sorted(completed, key=lambda seen: seen[0]), 500):
        locked = KINDS["readings"].records().select_for_update(of=["self"]).order_by("pk")
        readings = {reading.pk: reading for reading in locked.filter(pk__in=[pk for pk, _ in batch])}
        changes = []
        for pk, seen in batch:
            reading = readings.get(pk)
            if reading is None or (reading.odometer_km, reading.engine_hours) != seen:
                raise IntegrityError("The reading changed meanwhile.")
            before = to_row(reading, zone)
            reading.odometer_km, reading.engine_hours = completed[pk, seen]
            after = to_row(reading, zone)
            changes.append(
                build_change(reading, Change.Action.EDITED, origin, before=before, after=after, zone=zone)
            )
        with connection.cursor() as cursor:
            cursor.executemany(
                "UPDATE fleet_reading SET odometer_km = %s, engine_hours = %s WHERE id = %s",
                [(*completed[pk, seen], pk) for pk, seen in batch],
            )
        Change.objects.bulk_create(changes)


def _hold(held: list[tuple[Key, Meter, float]], origin: Origin) -> None:
    HeldReading.objects.bulk_create(
        [
            HeldReading(
                vehicle_id=vehicle, time=time, source_id=source, meter=meter, value=value, origin=origin
            )
            for (vehicle, time, source), meter, value in sorted(held)
        ],
        batch_size=2000,
        ignore_conflicts=True,
    )
