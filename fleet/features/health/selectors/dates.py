"""Doubts about time, in every kind of record: impossible dates, and records left open.

Only each vehicle's first and last records are looked up, so the work does not grow with its history.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from enum import Enum, auto
from functools import cache, cached_property
from typing import Any

import numpy as np
from django.db.models import DateTimeField, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from fleet.features.health.selectors.scope import Scope
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
from fleet.platform.times import day_end, midnight
from fleet.records.kinds import KINDS, Kind, Type, kind_of
from fleet.results.layers import Rows
from fleet.results.queries import Seconds, fetch_table
from reliability_core.operations.arrays import DAY_S, Floats

CLOCK_ERROR = timedelta(days=1)
PLANNED_AHEAD = timedelta(days=366)  # for records that may be entered in advance
MOST_IN_THE_FUTURE = 1000  # listed for one table; a tracker with a wrong clock may send any number
UNSET_CLOCK_BEFORE = datetime(1971, 1, 1, tzinfo=UTC)
OUTLIER_GAP_S = 2 * 365 * DAY_S
CURRENT_DAYS = 180  # a record so near today is no outlier
_ORDERS = {"first": "", "last": "-"}


@dataclass(frozen=True)
class TableRules:
    """What sets a table of records apart. A feature registers it in its `health` module."""

    is_frequent: bool = False  # a vehicle in use keeps adding rows, and a single one matters little
    is_job: bool = False  # rates count its rows
    still_open: Q | None = None  # the rows whose downtime goes on
    may_be_planned: Callable[[Any], bool] = lambda record: False


_RULES: Registry[TableRules] = Registry("health")


def register_table(model: Any, rules: TableRules) -> None:
    _RULES.add(model._meta.label, rules)


def rules_of(model: Any) -> TableRules:
    return _RULES.get(model._meta.concrete_model._meta.label, TableRules())


@cache
def dated_tables() -> dict[Any, Kind]:
    """The tables of the records that have a vehicle and a time of day, each with one of its kinds."""
    return {
        kind.model._meta.concrete_model: kind
        for kind in KINDS.values()
        if kind.has_vehicle
        and kind.time_field
        and isinstance(kind.model._meta.get_field(kind.time_field), DateTimeField)
    }


class Problem(Enum):
    OUTLIER = auto()  # years from the fleet's other records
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
    def is_end(self) -> bool:
        return self.field != kind_of(self.record).time_field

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


def open_records(scope: Scope) -> list[QuerySet[Any]]:
    conditions = {model: rules_of(model).still_open for model in dated_tables()}
    return [scope.own(model.objects.filter(is_open)) for model, is_open in conditions.items() if is_open]


def unconfirmed_vehicles(scope: Scope) -> int:
    """How many vehicles are counted from the day of the fleet's first job only for want of a better one."""
    fleet = scope.selection.fleet
    if fleet.records_from or not fleet.first_record_on:
        return 0
    return scope.vehicles.filter(records_from=None).count()


class Extents:
    """When each vehicle's records of each table begin and end, and what follows from that."""

    def __init__(self, scope: Scope) -> None:
        self.scope, self.now, self.zone = scope, scope.selection.now, scope.selection.fleet.zone
        ends = {
            _column(model, side): (Seconds(_outermost(model, side, _time_field(model))), "f8")
            for model in dated_tables()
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
        """All in the future. Of a vehicle's others that are too early or late, each table's outermost."""
        found = [*self._late_starts(), *self._late_ends()]
        for model in dated_tables():
            field = _time_field(model)
            first, last = (self.rows[_column(model, side)] for side in _ORDERS)
            suspected = {
                "first": first < np.maximum(self.commissioned, UNSET_CLOCK_BEFORE.timestamp()),
                "last": last >= self.retired,
            }
            for side, mask in suspected.items():
                outliers = self._outliers[model, side]
                ids = self.rows["vehicle"][
                    self.chosen & (mask | np.isin(self.rows["vehicle"], list(outliers)))
                ]
                if not len(ids):
                    continue
                outermost = Vehicle.objects.filter(pk__in=ids.tolist()).values_list(
                    _outermost(model, side, "pk")
                )
                for record in model.objects.filter(pk__in=outermost).select_related("vehicle"):
                    with timezone.override(self.zone):
                        problem = time_problem(record, field, self.now)
                    if problem or record.vehicle_id in outliers:
                        found.append(Dated(record, field, problem or Problem.OUTLIER))
        unique = {each.key: each for each in found}.values()
        return sorted(unique, key=lambda each: (list(Problem).index(each.problem), each.time))  # type: ignore[arg-type]

    def _service(self, first: date | None, last: date | None) -> tuple[float, float]:
        return (
            midnight(first, self.zone).timestamp() if first else -np.inf,
            day_end(last, self.zone).timestamp() if last else np.inf,
        )

    def outer_times(self, side: str, models: Iterable[Any] | None = None) -> Floats:
        """Of each vehicle's first or last record; NaN if it has none."""
        outer = np.fmin if side == "first" else np.fmax
        columns = [
            self.rows[_column(model, side)] for model in (dated_tables() if models is None else models)
        ]
        return outer.reduce(columns)

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """From the fleet's earliest record to its latest, without outliers and the future."""
        sound: dict[str, list[Floats]] = {side: [] for side in _ORDERS}
        for (model, side), outliers in self._outliers.items():
            times = self.rows[_column(model, side)][~np.isin(self.rows["vehicle"], list(outliers))]
            sound[side].append(times[times <= self.now.timestamp()])
        first, last = (np.concatenate(sound[side]) for side in _ORDERS)
        return first.min(initial=np.inf), last.max(initial=-np.inf)

    @cached_property
    def _outliers(self) -> dict[tuple[Any, str], set[int]]:
        """The vehicles whose outermost record is years from most vehicles' records, and from its own next."""
        outliers = {}
        for side, sign in (("first", -1), ("last", 1)):
            outer = sign * self.outer_times(side)
            outer = outer[np.isfinite(outer)]
            usual = np.quantile(outer, 0.95, method="lower") if len(outer) else np.inf
            for model in dated_tables():
                times = self.rows[_column(model, side)]
                current = np.abs(times - self.now.timestamp()) < CURRENT_DAYS * DAY_S
                far = self.rows["vehicle"][(sign * times > usual + OUTLIER_GAP_S) & ~current]
                outliers[model, side] = _isolated(model, side, far.tolist()) if len(far) else set()
        return outliers

    def _late_starts(self) -> Iterator[Dated]:
        latest = self.now + CLOCK_ERROR
        for model in dated_tables():
            field, last = _time_field(model), self.rows[_column(model, "last")]
            if ids := self.rows["vehicle"][self.chosen & (last > latest.timestamp())].tolist():
                late = model.objects.filter(vehicle__in=ids, **{f"{field}__gt": latest}).order_by(f"-{field}")
                for record in late.select_related("vehicle")[:MOST_IN_THE_FUTURE]:
                    if getattr(record, field) > latest_allowed(record, self.now):
                        yield Dated(record, field, Problem.FUTURE)

    def _late_ends(self) -> Iterator[Dated]:
        # The recompute notes which vehicles have anything ahead of them.
        waiting = self.scope.vehicles.filter(result__expires_at__isnull=False).values("pk")
        for model, kind in dated_tables().items():
            if field := end_field(kind):
                late = model.objects.filter(vehicle__in=waiting, **{f"{field}__gt": self.now + CLOCK_ERROR})
                for record in late.select_related("vehicle"):
                    start, end = getattr(record, _time_field(model)), getattr(record, field)
                    if start <= latest_allowed(record, self.now) < end:
                        yield Dated(record, field, Problem.FUTURE)


def latest_allowed(record: Any, now: datetime) -> datetime:
    return now + (PLANNED_AHEAD if rules_of(type(record)).may_be_planned(record) else CLOCK_ERROR)


def time_problem(record: Any, field: str, now: datetime) -> Problem | None:
    """What can be told from the record alone, and from its vehicle if that is loaded."""
    time = getattr(record, field)
    if time > now and time > latest_allowed(record, now):
        return Problem.FUTURE
    if field != kind_of(record).time_field:
        return None
    if vehicle := record._meta.get_field("vehicle").get_cached_value(record, None):
        if vehicle.commissioned_on and timezone.localdate(time) < vehicle.commissioned_on:
            return Problem.BEFORE_COMMISSIONING
        if vehicle.retired_on and timezone.localdate(time) > vehicle.retired_on:
            return Problem.AFTER_RETIREMENT
    return Problem.OUTLIER if time < UNSET_CLOCK_BEFORE else None


def _isolated(model: Any, side: str, vehicle_ids: list[int]) -> set[int]:
    field, inward = _time_field(model), "gt" if side == "first" else "lt"
    others = model.objects.filter(**{f"{field}__{inward}": OuterRef("outer")})
    vehicles = Vehicle.objects.filter(pk__in=vehicle_ids).annotate(outer=_outermost(model, side, field))
    return {
        pk
        for pk, time, neighbour in vehicles.values_list("pk", "outer", _outermost(model, side, field, others))
        if neighbour is None or abs(time - neighbour).total_seconds() > OUTLIER_GAP_S
    }


def end_field(kind: Kind) -> str | None:
    return next((column.field for column in kind.columns if column.type is Type.END), None)


def _time_field(model: Any) -> str:
    return dated_tables()[model].time_field or ""


def _column(model: Any, side: str) -> str:
    return f"{side}_{model._meta.model_name}"


def _outermost(model: Any, side: str, wanted: str, among: QuerySet[Any] | None = None) -> Subquery:
    """A field of a vehicle's first or last record."""
    records = (model.objects if among is None else among).filter(vehicle=OuterRef("pk"))
    return Subquery(records.order_by(_ORDERS[side] + _time_field(model)).values(wanted)[:1])
