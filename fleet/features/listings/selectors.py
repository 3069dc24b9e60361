"""The records behind a figure, as querysets within the viewer's scope."""

from collections.abc import Collection
from datetime import date, datetime, tzinfo
from typing import Any

import numpy as np
from django.db.models import (
    DateTimeField,
    Exists,
    ExpressionWrapper,
    OuterRef,
    Prefetch,
    Q,
    QuerySet,
    Subquery,
    Sum,
)
from django.db.models.functions import TruncDate

from fleet.features.jobs import selectors as events
from fleet.features.jobs.models import Job, JobLine
from fleet.features.meters.models import SuspectPoint
from fleet.platform.access import Actor, visible
from fleet.platform.models.vehicles import Transfer, Vehicle, depot_on
from fleet.platform.times import midnight
from fleet.records.kinds import Kind
from fleet.results.selection import Selection
from reliability_core.operations.arrays import Integers

Records = QuerySet[Any]
_LINES = Prefetch("lines", JobLine.objects.select_related("component", "position"))


def records_of(kind: Kind, actor: Actor) -> Records:
    """Jobs come with their `cost`, and readings with whether they are `suspect`."""
    records = kind.visible_to(actor)
    if issubclass(kind.model, Job):
        return _with_cost(records)
    if kind.name == "readings":
        points = SuspectPoint.objects.filter(kind=kind.name, record_id=OuterRef("pk"))
        return records.annotate(suspect=Exists(points))
    return records


def dated_within(
    records: Records, kind: Kind, start: datetime | None, end: datetime, zone: tzinfo
) -> Records:
    ends: dict[str, date | None] = {"gte": start, "lt": end}
    if not _has_time_of_day(kind):
        ends = {"gte": start and start.astimezone(zone).date(), "lt": end.astimezone(zone).date()}
    return records.filter(**{f"{kind.time_field}__{test}": at for test, at in ends.items() if at})


def under_way(stops: Records, start: datetime | None, end: datetime) -> Records:
    """The jobs or downtime that take up some of the period."""
    stops = stops.filter(started_at__lt=end)
    if issubclass(stops.model, Job):
        stops = stops.filter(downtime_known=True)
    return stops.filter(Q(finished_at=None) | Q(finished_at__gt=start)) if start else stops


def counted_failures(failures: Records, selection: Selection) -> Records:
    """Those of listed vehicles, from the day their shop log is complete, without accidents."""
    zone, log_from = selection.fleet.zone, selection.fleet.default_records_from
    day = TruncDate("started_at", tzinfo=zone)
    by_fleet = Q(vehicle__records_from=None)
    if log_from:
        by_fleet &= Q(started_at__gte=midnight(log_from, zone))
    return failures.filter(
        by_fleet | Q(vehicle__records_from__isnull=False, vehicle__records_from__lte=day),
        Q(vehicle__commissioned_on=None) | Q(vehicle__commissioned_on__lte=day),
        Q(vehicle__retired_on=None) | Q(vehicle__retired_on__gte=day),
        counts_as_failure=True,
        started_at__lt=selection.now,
    )


class FlowShares:
    """The part that each failure plays in a selection's failure flow."""

    def __init__(self, selection: Selection) -> None:
        rows = events.failures(selection)
        self._counted = np.sort(rows["job"][rows["counts"]])
        self._placed = np.sort(rows["job"][rows["counts"] & rows[f"has_{selection.meter}"]])

    def counts(self, job_id: int) -> bool:
        return _holds(self._counted, job_id)

    def has_distance(self, job_id: int) -> bool:
        return _holds(self._placed, job_id)


def jobs_of(vehicle: Vehicle, actor: Actor, start: datetime | None, end: datetime) -> Records:
    """Its failures and maintenance that began in the period or ran on into it."""
    jobs = visible(actor, Job.objects.filter(vehicle=vehicle, started_at__lt=end), "started_at")
    if start:
        jobs = jobs.filter(
            Q(started_at__gte=start) | Q(finished_at__gt=start) | Q(finished_at=None, downtime_known=True)
        )
    return _with_cost(jobs.select_related("system", "kind").prefetch_related(_LINES))


def suspects_of(vehicle: Vehicle, actor: Actor, meter: str) -> Records:
    return visible(actor, SuspectPoint.objects.filter(vehicle=vehicle, meter=meter), "time").order_by(
        "-time", "pk"
    )


def at_depots(records: Records, kind: Kind, depot_ids: Collection[int], zone: tzinfo) -> Records:
    """The records whose vehicle was at one of the depots at the time."""
    day: Any = OuterRef(kind.time_field or "")
    if _has_time_of_day(kind):
        day = TruncDate(ExpressionWrapper(day, DateTimeField()), tzinfo=zone)
    moved = Q(vehicle__in=Transfer.objects.values("vehicle"))
    return records.alias(depot_at_time=depot_on(day, vehicle="vehicle", first_depot="vehicle__depot")).filter(
        (~moved & Q(vehicle__depot__in=depot_ids)) | (moved & Q(depot_at_time__in=depot_ids))
    )


def _has_time_of_day(kind: Kind) -> bool:
    return isinstance(kind.model._meta.get_field(kind.time_field), DateTimeField)


def _with_cost(jobs: Records) -> Records:
    costs = JobLine.objects.filter(job=OuterRef("pk")).order_by().values("job").annotate(total=Sum("cost"))
    return jobs.annotate(cost=Subquery(costs.values("total")))


def _holds(sorted_ids: Integers, wanted: int) -> bool:
    index = np.searchsorted(sorted_ids, wanted)
    return bool(index < len(sorted_ids) and sorted_ids[index] == wanted)
