"""Ranks findings by one measure: the vehicle-days of history whose figures they put in doubt.

A fault that covers a period counts that period. A misfiled job counts the average time between a vehicle's
jobs: one job in a thousand moves a rate as much as one day in a thousand. A finding counts a day at least.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Count, Max, Min, QuerySet
from django.utils import timezone

from fleet.features.health.selectors.dates import Dated, LogStart, Problem, Silence, unconfirmed_vehicles
from fleet.features.health.selectors.duplicates import Pair
from fleet.features.health.selectors.scope import Findings
from fleet.features.health.selectors.survey import Survey
from fleet.features.jobs.models import Downtime, Job, JobLine
from fleet.features.meters import findings as meters
from fleet.features.meters.models import Reading
from fleet.features.parts.findings import Misplaced
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import day_end, midnight
from fleet.results import layers, result_store
from reliability_core.operations.arrays import DAY_S

_NAMED_IN: dict[str, tuple[Any, str]] = {
    "systems": (Job, "system"),
    "maintenance_kinds": (Job, "kind"),
    "components": (JobLine, "component"),
    "positions": (JobLine, "position"),
}


class RankedFindings(NamedTuple):
    findings: Findings  # the most harmful first
    vehicle_days: float


class _Suspects(NamedTuple):
    """Of one vehicle's meter."""

    lost_days: float  # before its first good point and after its last, where no distance is known
    touched_days: float  # one for each value, but no more than they span


def _ranked(found: list[Any], days_of: Callable[[Any], float]) -> RankedFindings:
    weighed = sorted(((max(days_of(each), 1), each) for each in found), key=lambda pair: -pair[0])
    return RankedFindings([each for _days, each in weighed], sum(days for days, _each in weighed))


def of_dates(survey: Survey, found: list[Dated]) -> RankedFindings:
    fleet, first_s = survey.selection.fleet, survey.extents.span_s[0]
    unconfirmed = unconfirmed_vehicles(survey)

    def vehicles_listed_from(dated: Dated) -> int:
        """The first job starts an unconfirmed log for all. Without a log, a record lists its vehicle."""
        if (
            isinstance(dated.record, Job | Downtime)
            and timezone.localdate(dated.time) == fleet.first_record_on
        ):
            return unconfirmed
        return int(dated.problem is Problem.STRAY and not (fleet.records_from or fleet.first_record_on))

    def days_of(dated: Dated) -> float:
        record, time_s = dated.record, dated.time.timestamp()
        if dated.field == "finished_at":
            return _days_open(survey, record)
        if time_s < first_s < np.inf and (vehicles := vehicles_listed_from(dated)):
            return vehicles * (first_s - time_s) / DAY_S
        if dated.problem is Problem.BEFORE_COMMISSIONING:
            return survey.days_on_record(
                time_s, midnight(record.vehicle.commissioned_on, fleet.zone).timestamp()
            )
        if dated.problem is Problem.AFTER_RETIREMENT:
            return survey.days_on_record(day_end(record.vehicle.retired_on, fleet.zone).timestamp(), time_s)
        return 0 if isinstance(record, Reading) else survey.days_per_job

    return _ranked(found, days_of)


def of_log_start(survey: Survey, found: list[LogStart]) -> RankedFindings:
    """The log may be incomplete until half of the vehicles have appeared in it."""
    firsts = survey.extents.outer_times("first", (Job, Downtime))[survey.extents.chosen]
    firsts = firsts[firsts >= survey.extents.span_s[0]]
    days = survey.days_on_record(firsts.min(), float(np.median(firsts))) if len(firsts) else 0
    return _ranked(found, lambda start: start.vehicles * days)


def of_open_stops(survey: Survey, found: list[Dated]) -> RankedFindings:
    return _ranked(found, lambda dated: _days_open(survey, dated.record))


def _days_open(survey: Survey, stop: Job | Downtime) -> float:
    return (survey.selection.now - stop.started_at).total_seconds() / DAY_S


def of_silences(_survey: Survey, found: list[Silence]) -> RankedFindings:
    return _ranked(found, lambda silence: silence.days)


def of_devices(_survey: Survey, found: list[Any]) -> RankedFindings:
    return _ranked(found, lambda device: (device.last_seen_at - device.first_seen_at).days)


def of_vehicle_pairs(survey: Survey, found: list[Pair]) -> RankedFindings:
    days = survey.history_days
    return _ranked(found, lambda pair: min(days.get(pair.first_id, 0), days.get(pair.second_id, 0)))


def of_name_pairs(survey: Survey, found: list[Pair]) -> RankedFindings:
    """What stands under the rarer name is missing from the other's figures."""
    days: dict[tuple[str, int], float] = {}
    for kind in {pair.kind for pair in found}:
        ids = {pk for pair in found if pair.kind == kind for pk in (pair.first_id, pair.second_id)}
        for pk, amount in _days_under(survey, kind, ids):
            days[kind, pk] = days.get((kind, pk), 0) + amount
    return _ranked(
        found, lambda pair: min(days.get((pair.kind, pk), 0) for pk in (pair.first_id, pair.second_id))
    )


def _days_under(survey: Survey, kind: str, ids: set[int]) -> Iterator[tuple[int, float]]:
    if kind == "models":
        vehicles = Vehicle.objects.filter(model__in=ids).values_list("model", "pk")
        return ((model_id, survey.history_days.get(pk, 0)) for model_id, pk in vehicles)
    model, field = _NAMED_IN[kind]
    counts = model.objects.filter(**{f"{field}__in": ids}).order_by().values_list(field).annotate(Count("pk"))
    return ((pk, count * survey.days_per_job) for pk, count in counts)


def of_positions(survey: Survey, found: list[Misplaced]) -> RankedFindings:
    return _ranked(found, lambda _each: survey.days_per_job)


def of_meter_changes(survey: Survey, found: list[Any]) -> RankedFindings:
    shares = Counter((drop.vehicle_id, drop.meter) for drop in found)
    points = meters.suspect_points(survey).filter(vehicle__in={pk for pk, _meter in shares})
    days = {key: each.lost_days / shares[key] for key, each in _by_meter(survey, points) if key in shares}
    return _ranked(found, lambda drop: days.get((drop.vehicle_id, drop.meter), 0))


def of_suspects(survey: Survey, found: QuerySet[Any]) -> RankedFindings:
    """The days that a proposed meter change would win back are counted there, where their remedy is."""
    denied = survey.dismissed("meter-changes")
    proposed = {
        (drop.vehicle_id, drop.meter) for drop in meters.proposed_changes(survey) if drop.key not in denied
    }
    days = [1 if key in proposed else max(each) for key, each in _by_meter(survey, found)]
    return RankedFindings(found, sum(days))


def of_held_values(_survey: Survey, found: QuerySet[Any]) -> RankedFindings:
    return RankedFindings(found, found.count())


def _by_meter(survey: Survey, points: QuerySet[Any]) -> Iterator[tuple[tuple[int, str], _Suspects]]:
    vehicles = result_store.read(layers.VEHICLES)
    places = {pk: place for place, pk in enumerate(vehicles["vehicle"].tolist())}
    groups = points.order_by().values_list("vehicle", "meter").annotate(Min("time"), Max("time"), Count("pk"))
    for pk, meter, first, last, count in groups:
        if pk in places:
            good = vehicles[meter][places[pk]]
            lost = survey.days_on_record(first.timestamp(), good["first_at"])
            lost += survey.days_on_record(good["last_at"], last.timestamp())
            yield (pk, meter), _Suspects(lost, min(count, (last - first).days + 1))
