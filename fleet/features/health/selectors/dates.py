"""Doubts about time: impossible dates, stops that nobody closed, and vehicles that have fallen silent.

Only each vehicle's first and last records are looked up, so the work does not grow with its history.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import OuterRef, Q, QuerySet, Subquery

from fleet.features.health.selectors.scope import Scope
from fleet.features.jobs.models import Downtime, Job, Maintenance
from fleet.features.meters.models import MeterChange, Reading
from fleet.features.wear.models import Measurement
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import day_end, midnight
from fleet.records.kinds import kind_of
from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.queries import Seconds, fetch_table
from reliability_core.operations.arrays import DAY_S, Floats

OPEN_TOO_LONG = timedelta(days=30)
CLOCK_ERROR = timedelta(days=1)
PLANNED_AHEAD = timedelta(days=366)  # maintenance and other downtime may be entered in advance
STRAY_GAP_S = 2 * 365 * DAY_S
SILENT_DAYS = 180
SILENT_DAYS_WITHOUT_READINGS = 365  # a sound vehicle may well stay out of the shop for half a year
_TIME_FIELDS: dict[Any, str] = {
    Reading: "time",
    Job: "started_at",
    Downtime: "started_at",
    Measurement: "time",
    MeterChange: "time",
}
_ORDERS = {"first": "", "last": "-"}


class Problem(Enum):
    STRAY = auto()  # years from the fleet's other records
    FUTURE = auto()
    BEFORE_COMMISSIONING = auto()
    AFTER_RETIREMENT = auto()


@dataclass(frozen=True)
class Dated:
    """One of a record's times."""

    record: Any
    field: str
    problem: Problem | None = None

    @property
    def time(self) -> datetime:
        return getattr(self.record, self.field)

    @property
    def vehicle_id(self) -> int:
        return self.record.vehicle_id

    @property
    def code(self) -> str:
        return self.record.vehicle.code

    @property
    def kind(self) -> str:
        return kind_of(self.record).name

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.record.pk}:{self.field}:{self.time.timestamp():.0f}"


@dataclass(frozen=True)
class Silence:
    vehicle_id: int
    code: str
    last_on: date
    days: int  # until the fleet's latest record

    @property
    def key(self) -> str:
        return f"{self.vehicle_id}:{self.last_on}"


@dataclass(frozen=True)
class LogStart:
    day: date | None
    vehicles: int
    for_every_depot: bool  # or the date is shown, but not theirs to confirm
    key = "fleet"


def open_too_long(scope: Scope) -> list[Dated]:
    """The oldest first. One that is expected back on a day still to come is not forgotten."""
    now = scope.selection.now
    forgotten = Q(started_at__lt=now - OPEN_TOO_LONG) & ~Q(expected_back_at__gt=now)
    stops = [
        stop for stops in _open_stops(scope) for stop in stops.filter(forgotten).select_related("vehicle")
    ]
    return sorted((Dated(stop, "started_at") for stop in stops), key=lambda each: each.time)


def _open_stops(scope: Scope) -> list[QuerySet[Any]]:
    jobs = Job.objects.filter(finished_at=None, downtime_known=True)
    return [scope.own(jobs), scope.own(Downtime.objects.filter(finished_at=None))]


def unconfirmed_vehicles(scope: Scope) -> int:
    """How many vehicles are counted from the day of the fleet's first job only for want of a better one."""
    fleet = scope.selection.fleet
    if fleet.records_from or not fleet.first_record_on:
        return 0
    return scope.vehicles.filter(records_from=None).count()


def unconfirmed_log_start(scope: Scope) -> list[LogStart]:
    count, chosen = unconfirmed_vehicles(scope), scope.selection
    return [LogStart(chosen.fleet.first_record_on, count, chosen.depot_ids is None)] if count else []


class Extents:
    """When each vehicle's records of each table begin and end, and what follows from that."""

    def __init__(self, scope: Scope) -> None:
        self.scope, self.now, self.zone = scope, scope.selection.now, scope.selection.fleet.zone
        ends = {
            _column(model, side): (Seconds(_outermost(model, side, field)), "f8")
            for model, field in _TIME_FIELDS.items()
            for side in _ORDERS
        }
        # Of the whole fleet, because that is what a date is judged against.
        self.rows: Rows = fetch_table(Vehicle.objects.all(), vehicle=("pk", "i8"), **ends)
        dates = scope.vehicles.values_list("pk", "commissioned_on", "retired_on")
        service = {pk: self._service(first, last) for pk, first, last in dates}
        self.chosen = np.isin(self.rows["vehicle"], list(service))
        bounds = [service.get(pk, (-np.inf, np.inf)) for pk in self.rows["vehicle"].tolist()]
        self.commissioned, self.retired = np.array(bounds).reshape(-1, 2).T

    def impossible_dates(self) -> list[Dated]:
        """Of a vehicle's records that lie too early or too late, the outermost of each table."""
        found = [*self._late_ends()]
        for model, field in _TIME_FIELDS.items():
            first, last = (self.rows[_column(model, side)] for side in _ORDERS)
            suspected = {
                "first": first < self.commissioned,
                "last": (last >= self.retired) | (last > (self.now + CLOCK_ERROR).timestamp()),
            }
            for side, mask in suspected.items():
                strays = self._strays[model, side]
                ids = self.rows["vehicle"][self.chosen & (mask | np.isin(self.rows["vehicle"], list(strays)))]
                if not len(ids):
                    continue
                outermost = Vehicle.objects.filter(pk__in=ids.tolist()).values_list(
                    _outermost(model, side, "pk")
                )
                for record in model.objects.filter(pk__in=outermost).select_related("vehicle"):
                    if problem := self._problem(record, getattr(record, field), record.vehicle_id in strays):
                        found.append(Dated(record, field, problem))
        unique = {each.key: each for each in found}.values()
        return sorted(unique, key=lambda each: (list(Problem).index(each.problem), each.time))  # type: ignore[arg-type]

    def silent_vehicles(self) -> list[Silence]:
        """Measured to the fleet's latest record, since old files do not retire a fleet. The longest first."""
        lasts = self.outer_times("last")
        days = (self.span_s[1] - lasts) / DAY_S
        with_readings = np.isfinite(self.rows[_column(Reading, "last")])
        stopped = [pk for stops in _open_stops(self.scope) for pk in stops.values_list("vehicle", flat=True)]
        silent = self.chosen & np.isinf(self.retired) & ~np.isin(self.rows["vehicle"], stopped)
        silent &= (days > np.where(with_readings, SILENT_DAYS, SILENT_DAYS_WITHOUT_READINGS)) & (
            lasts >= self.commissioned
        )
        found = [
            Silence(pk, self.scope.codes[pk], time_of(last, self.zone).date(), int(count))
            for pk, last, count in zip(
                self.rows["vehicle"][silent].tolist(), lasts[silent], days[silent], strict=True
            )
        ]
        return sorted(found, key=lambda each: (-each.days, each.code))

    def _service(self, first: date | None, last: date | None) -> tuple[float, float]:
        return (
            midnight(first, self.zone).timestamp() if first else -np.inf,
            day_end(last, self.zone).timestamp() if last else np.inf,
        )

    def outer_times(self, side: str, models: Iterable[Any] = _TIME_FIELDS) -> Floats:
        """Of each vehicle's first or last record; NaN if it has none."""
        outer = np.fmin if side == "first" else np.fmax
        return outer.reduce([self.rows[_column(model, side)] for model in models])

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """From the fleet's earliest record to its latest, without strays and the future."""
        sound: dict[str, list[Floats]] = {side: [] for side in _ORDERS}
        for (model, side), strays in self._strays.items():
            times = self.rows[_column(model, side)][~np.isin(self.rows["vehicle"], list(strays))]
            sound[side].append(times[times <= self.now.timestamp()])
        first, last = (np.concatenate(sound[side]) for side in _ORDERS)
        return first.min(initial=np.inf), last.max(initial=-np.inf)

    @cached_property
    def _strays(self) -> dict[tuple[Any, str], set[int]]:
        """The vehicles whose outermost record is years from most vehicles' records, and from its own next."""
        strays = {}
        for side, sign in (("first", -1), ("last", 1)):
            outer = sign * self.outer_times(side)
            outer = outer[np.isfinite(outer)]
            usual = np.quantile(outer, 0.95, method="lower") if len(outer) else np.inf
            for model in _TIME_FIELDS:
                times = self.rows[_column(model, side)]
                current = np.abs(times - self.now.timestamp()) < SILENT_DAYS * DAY_S
                far = self.rows["vehicle"][(sign * times > usual + STRAY_GAP_S) & ~current]
                strays[model, side] = _isolated(model, side, far.tolist()) if len(far) else set()
        return strays

    def _late_ends(self) -> Iterator[Dated]:
        # The recompute notes which vehicles have anything ahead of them.
        waiting = self.scope.vehicles.filter(result__expires_at__isnull=False).values("pk")
        for model in (Job, Downtime):
            stops: Any = model.objects.filter(vehicle__in=waiting, finished_at__gt=self.now + CLOCK_ERROR)
            for stop in stops.select_related("vehicle"):
                if stop.started_at <= self._latest_allowed(stop) < stop.finished_at:
                    yield Dated(stop, "finished_at", Problem.FUTURE)

    def _latest_allowed(self, record: Any) -> datetime:
        return self.now + (PLANNED_AHEAD if kind_of(record).model in (Maintenance, Downtime) else CLOCK_ERROR)

    def _problem(self, record: Any, time: datetime, is_stray: bool) -> Problem | None:
        if time > self._latest_allowed(record):
            return Problem.FUTURE
        commissioned, retired = self._service(record.vehicle.commissioned_on, record.vehicle.retired_on)
        if time.timestamp() < commissioned:
            return Problem.BEFORE_COMMISSIONING
        if time.timestamp() >= retired:
            return Problem.AFTER_RETIREMENT
        return Problem.STRAY if is_stray else None


def _isolated(model: Any, side: str, vehicle_ids: list[int]) -> set[int]:
    field, inward = _TIME_FIELDS[model], "gt" if side == "first" else "lt"
    others = model.objects.filter(**{f"{field}__{inward}": OuterRef("outer")})
    vehicles = Vehicle.objects.filter(pk__in=vehicle_ids).annotate(outer=_outermost(model, side, field))
    return {
        pk
        for pk, time, neighbour in vehicles.values_list("pk", "outer", _outermost(model, side, field, others))
        if neighbour is None or abs(time - neighbour).total_seconds() > STRAY_GAP_S
    }


def _column(model: Any, side: str) -> str:
    return f"{side}_{model._meta.model_name}"


def _outermost(model: Any, side: str, wanted: str, among: QuerySet[Any] | None = None) -> Subquery:
    """A field of a vehicle's first or last record."""
    records = (model.objects if among is None else among).filter(vehicle=OuterRef("pk"))
    return Subquery(records.order_by(_ORDERS[side] + _TIME_FIELDS[model]).values(wanted)[:1])
