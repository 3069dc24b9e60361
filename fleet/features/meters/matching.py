"""What becomes of each new reading: it is added, completes or repeats a stored one, or is held."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import Enum, auto
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from django.db import connection

from fleet.features.meters.models import LAST_ON_DATE, METER_FIELDS, NEXT_ON_DATE, HeldReading
from fleet.platform.bulk import batches, on_postgresql
from fleet.platform.models.fields import Meter
from fleet.records.models import Change

_DECIMALS = 6  # to which the values of one date are told apart
KEY_OF, IS_DATE = itemgetter(0, 1, 2), itemgetter(5)  # of a `NewReading`
_IN_SPAN = "r.vehicle_id = w.vehicle_id AND r.time BETWEEN w.since AND w.until AND r.source_id = w.source_id"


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


def plan_readings(readings: Sequence[NewReading], stored: Stored) -> _Plan:
    dates = _Dates(stored) if any(map(IS_DATE, readings)) else None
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
