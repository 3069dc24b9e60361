"""Stores readings in bulk. A repeat adds nothing, and a different value under the same key is held.

A date alone is no such key: it may have several values.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import Enum, auto
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from fleet.features.meters.models import LAST_ON_DATE, METER_FIELDS, NEXT_ON_DATE, HeldReading, Reading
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
_DECIMALS = 6  # to which the values of one date are told apart
_FIELDS = ["vehicle", "time", "source", "odometer_km", "engine_hours", "date_only", "origin"]
_KEY, _IS_DATE = itemgetter(0, 1, 2), itemgetter(5)  # of a `NewReading`
_IN_SPAN = "r.vehicle_id = w.vehicle_id AND r.time BETWEEN w.since AND w.until AND r.source_id = w.source_id"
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
Stored = dict[Key, tuple[int, Values]]  # with each reading's id


@dataclass
class _Plan:
    outcomes: list[Outcome] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)  # of the reading that each became, or met
    new: dict[Key, NewReading] = field(default_factory=dict)
    completed: dict[Key, Values] = field(default_factory=dict)
    held: list[tuple[Key, Meter, float]] = field(default_factory=list)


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
    if len(readings) >= LOOK_FIRST_BELOW and not any(map(_IS_DATE, readings)):
        in_order = sorted(readings, key=_KEY)  # so that two overlapping batches cannot deadlock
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


def plan_readings(readings: Sequence[NewReading], stored: Stored) -> _Plan:
    dates = _Dates(stored) if any(map(_IS_DATE, readings)) else None
    plan = _Plan()

    def values_at(key: Key) -> Any:
        return plan.new[key][3:5] if key in plan.new else plan.completed.get(key, stored[key][1])

    for reading in readings:
        key = reading[:3]
        if dates and reading.date_only:
            key, is_former = dates.key_of(reading, values_at)
            if is_former:
                plan.keys.append(key)
                plan.outcomes.append(Outcome.REPEATED)
                continue
            reading = reading if key[1] == reading.time else reading._replace(time=key[1])
        plan.keys.append(key)
        if key not in stored and key not in plan.new:
            plan.new[key] = reading
            plan.outcomes.append(Outcome.ADDED)
        else:
            plan.outcomes.append(_merge(plan, key, values_at(key), reading[3:5]))
        if dates:
            dates.note(key, values_at(key))
    return plan


def _merge(plan: _Plan, key: Key, known: Values, given: Any) -> Outcome:
    merged: Any = tuple(new if old is None else old for old, new in zip(known, given, strict=True))
    differing = [
        (key, meter, new) for meter, old, new in zip(Meter, known, given, strict=True) if _differ(old, new)
    ]
    if merged != known and key in plan.new:
        plan.new[key] = plan.new[key]._replace(odometer_km=merged[0], engine_hours=merged[1])
    elif merged != known:
        plan.completed[key] = merged
    plan.held += differing
    return Outcome.HELD if differing else Outcome.COMPLETED if merged != known else Outcome.REPEATED


def _differ(old: float | None, new: float | None) -> bool:
    return old is not None and new is not None and not math.isclose(old, new, rel_tol=1e-12)


class _Dates:
    """The readings of each date, among which one without a time of day finds its own or gets a new key."""

    def __init__(self, stored: Stored) -> None:
        self._stored = stored
        self._last: dict[Key, datetime] = {}
        self._showing: dict[Key, dict[Key, None]] = defaultdict(dict)  # by date, meter and value
        for key in sorted(stored):
            self.note(key, stored[key][1])

    def note(self, key: Key, values: Values) -> None:
        date = _date_of(key)
        self._last[date] = max(key[1], self._last.get(date, key[1]))
        for entry in _entries(date, values):
            self._showing[entry][key] = None

    def key_of(self, reading: NewReading, values_at: Callable[[Key], Values]) -> tuple[Key, bool]:
        """And whether a person has replaced these values, which a repeated file must not bring back."""
        date, given = _date_of(reading[:3]), reading[3:5]
        if date not in self._last:
            return date, False
        entries = [entry for entry in _entries(date, given) if entry[-1] is not None]
        alike = [key for entry in entries for key in self._showing.get(entry, ())]
        if fitting := [key for key in alike if not any(map(_differ, values_at(key), given))]:
            return min(fitting, key=lambda key: values_at(key).count(None)), False
        if any(entry in self._former for entry in entries) and all(
            entry in self._former or entry in self._showing for entry in entries
        ):
            return next(self._former[entry] for entry in entries if entry in self._former), True
        for key in self._showing.get((*entries[0][:-1], None), ()) if entries else ():
            if not any(map(_differ, values_at(key), given)):  # it lacks this meter
                return key, False
        return (date[0], self._last[date] + NEXT_ON_DATE, date[2]), False

    @cached_property
    def _former(self) -> dict[Key, Key]:
        """Values that were corrected, or held and then dropped, each with the key of its reading."""
        found = {}
        key_of = {pk: key for key, (pk, _values) in self._stored.items()}
        for ids in batches(key_of, 2000):
            edits = Change.objects.filter(kind="readings", action=Change.Action.EDITED, record_id__in=ids)
            for pk, before in edits.values_list("record_id", "before"):
                values = [(before or {}).get(name) for name in METER_FIELDS.values()]
                found.update(dict.fromkeys(_entries(_date_of(key_of[pk]), values), key_of[pk]))
        for ids in batches({key[0] for key in self._stored}, 2000):
            dropped = HeldReading.objects.filter(vehicle__in=ids, dismissed=True)
            for *place, meter, value in dropped.values_list("vehicle", "time", "source", "meter", "value"):
                if (key := tuple(place)) in self._stored:
                    found[*_date_of(key), meter, round(value, _DECIMALS)] = key
        return found


def _date_of(key: Key) -> Key:
    return (key[0], key[1].replace(microsecond=0), key[2]) if key[1].microsecond else key


def _entries(date: Key, values: Sequence[Any]) -> list[Key]:
    km, hours = (value and round(value, _DECIMALS) for value in values)
    return [(*date, "km", km), (*date, "hours", hours)]


def stored_readings(readings: Iterable[NewReading]) -> Stored:
    """Those under the readings' keys; for a date alone, all of that date."""
    spans = set()
    for reading in readings:
        vehicle, time, source = _date_of(reading[:3]) if reading.date_only else reading[:3]
        spans.add((vehicle, time, time + LAST_ON_DATE if reading.date_only else time, source))
    found = {}
    adapt = connection.ops.adapt_datetimefield_value
    with connection.cursor() as cursor:
        for batch in batches(spans, 2000):
            if on_postgresql():  # four arrays are passed much faster than thousands of values
                wanted = (
                    "SELECT * FROM unnest(%s::bigint[], %s::timestamptz[], %s::timestamptz[], %s::bigint[])"
                )
                values: list[Any] = [list(column) for column in zip(*batch, strict=True)]
            else:
                wanted = "VALUES " + ", ".join(["(%s, %s, %s, %s)"] * len(batch))
                values = [
                    value
                    for vehicle, since, until, source in batch
                    for value in (vehicle, adapt(since), adapt(until), source)
                ]
            # OFFSET keeps PostgreSQL to one look-up in the index for each span, whatever it estimates.
            found_in_span = (
                "CROSS JOIN LATERAL (SELECT * FROM fleet_reading r WHERE {} OFFSET 0) r"
                if on_postgresql()
                else "CROSS JOIN fleet_reading r ON {}"
            ).format(_IN_SPAN)
            cursor.execute(
                f"WITH wanted (vehicle_id, since, until, source_id) AS ({wanted})"
                " SELECT r.vehicle_id, r.time, r.source_id, r.id, r.odometer_km, r.engine_hours"
                f" FROM wanted w {found_in_span}",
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
