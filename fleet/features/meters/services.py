"""Stores readings in bulk. A repeat adds nothing, and a different value under the same key is held.

A date alone is no such key: it may have several values.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from fleet.features.meters.matching import (
    IS_DATE,
    KEY_OF,
    Key,
    NewReading,
    Outcome,
    Values,
    plan_readings,
    stored_readings,
)
from fleet.features.meters.models import HeldReading, Reading
from fleet.platform.background import wake
from fleet.platform.bulk import batches, insert_rows, on_postgresql, run_prepared
from fleet.platform.models.fields import Meter
from fleet.platform.models.origins import Origin
from fleet.platform.models.settings import FleetSettings
from fleet.records.kinds import KINDS
from fleet.records.models import Change
from fleet.records.rows import to_row
from fleet.records.services import build_change
from fleet.records.staleness import mark_stale_at

ATTEMPTS = 20
LOOK_FIRST_BELOW = 200  # a larger batch is usually all new, and is first tried without looking
_FIELDS = ["vehicle", "time", "source", "odometer_km", "engine_hours", "date_only", "origin"]
# For PostgreSQL: the WITH clauses that store a reading under a free key, as `added`, and its stale mark.
_ADD_READING = """
added AS (
    INSERT INTO fleet_reading (vehicle_id, time, source_id, odometer_km, engine_hours, origin_id)
    VALUES (%(vehicle_id)s, %(time)s, %(source_id)s, %(odometer_km)s, %(engine_hours)s, %(origin_id)s)
    ON CONFLICT DO NOTHING RETURNING vehicle_id, time, date_part('epoch', time) AS at
), marked AS (
    INSERT INTO fleet_stalemark (vehicle_id, since_s, until_s, created_at)
    SELECT vehicle_id, at, at, %(now)s FROM added
)"""


def store_reading(reading: NewReading, origin_id: int) -> Outcome:
    """On PostgreSQL a new reading and its stale mark take one statement, and so need no transaction."""
    if on_postgresql() and not reading.date_only and add_reading(reading, origin_id):
        return Outcome.ADDED
    return store_readings([reading], Origin(pk=origin_id))[0]


def add_reading(
    reading: NewReading, origin_id: int, statement: str = "SELECT 1 FROM added", **values: Any
) -> list[tuple[Any, ...]]:
    """Runs `_ADD_READING` and the rest of a statement, which must give rows only if the reading was new."""
    values |= {**reading._asdict(), "origin_id": origin_id, "now": timezone.now()}
    if rows := run_prepared(f"WITH {_ADD_READING} {statement}", values):
        wake("recompute")
    return rows


@transaction.atomic
def store_readings(readings: Sequence[NewReading], origin: Origin) -> list[Outcome]:
    """Says what became of each reading, in order."""
    origins = (origin.pk,)
    if len(readings) >= LOOK_FIRST_BELOW and not any(map(IS_DATE, readings)):
        in_order = sorted(readings, key=KEY_OF)  # so that two overlapping batches cannot deadlock
        with suppress(IntegrityError), transaction.atomic():  # a key is taken, or comes twice
            insert_rows(Reading, _FIELDS, (reading + origins for reading in in_order))
            mark_stale_at(in_order)
            return [Outcome.ADDED] * len(readings)
    for attempt in range(ATTEMPTS):
        stored = stored_readings(readings)
        plan = plan_readings(readings, stored)
        keys = sorted(plan.new)
        try:
            with transaction.atomic():
                insert_rows(Reading, _FIELDS, (plan.new[key] + origins for key in keys))
                _complete({stored[key]: values for key, values in plan.completed.items()}, origin)
        except IntegrityError:  # a key was taken just now by another sender
            if attempt == ATTEMPTS - 1:
                raise
            continue
        break
    _hold(plan.held, origin)
    mark_stale_at(sorted([*keys, *plan.completed]) if plan.completed else keys)
    return plan.outcomes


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
