"""Ranks findings by one measure: the vehicle-days of history whose figures they put in doubt.

A fault that covers a period counts that period. A misfiled job counts the average time between a vehicle's
jobs: one job in a thousand moves a rate as much as one day in a thousand. A finding counts a day at least.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Count
from django.utils import timezone

from fleet.features.health.selectors.dates import Dated, Problem, rules_of, unconfirmed_vehicles
from fleet.features.health.selectors.duplicates import MERGEABLE, Pair
from fleet.features.health.selectors.scope import Findings
from fleet.features.health.selectors.survey import Survey
from fleet.features.health.selectors.values import Doubted
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import day_end, midnight
from fleet.records.kinds import Type, kind_of
from reliability_core.operations.arrays import DAY_S


class RankedFindings(NamedTuple):
    findings: Findings  # the most harmful first
    vehicle_days: float


def ranked(found: list[Any], days_of: Callable[[Any], float]) -> RankedFindings:
    by_days = sorted(((max(days_of(each), 1), each) for each in found), key=lambda pair: -pair[0])
    return RankedFindings([each for _days, each in by_days], sum(days for days, _each in by_days))


def rank_dates(survey: Survey, found: list[Dated]) -> RankedFindings:
    fleet, first_s = survey.selection.fleet, survey.extents.span_s[0]
    unconfirmed = unconfirmed_vehicles(survey)

    def vehicles_listed_from(dated: Dated) -> int:
        """The first job starts an unconfirmed log for all. Without a log, a record lists its vehicle."""
        if kind_of(dated.record).in_shop_log and timezone.localdate(dated.time) == fleet.first_record_on:
            return unconfirmed
        return int(dated.problem is Problem.OUTLIER and not (fleet.records_from or fleet.first_record_on))

    def days_of(dated: Dated) -> float:
        record, time_s = dated.record, dated.time.timestamp()
        if dated.is_end:
            return days_open(survey, dated)
        if time_s < first_s < np.inf and (vehicles := vehicles_listed_from(dated)):
            return vehicles * (first_s - time_s) / DAY_S
        if dated.problem is Problem.BEFORE_COMMISSIONING:
            return survey.days_on_record(
                time_s, midnight(record.vehicle.commissioned_on, fleet.zone).timestamp()
            )
        if dated.problem is Problem.AFTER_RETIREMENT:
            return survey.days_on_record(day_end(record.vehicle.retired_on, fleet.zone).timestamp(), time_s)
        return 0 if rules_of(type(record)).is_frequent else survey.days_per_job

    return ranked(found, days_of)


def rank_values(survey: Survey, found: list[Doubted]) -> RankedFindings:
    def days_of(doubted: Doubted) -> float:
        if doubted.column.type is Type.END:
            start = getattr(doubted.record, kind_of(doubted.record).time_field or "")
            return float((doubted.value - start).total_seconds() / DAY_S)
        if doubted.column.type is Type.DAY:  # it decides when, or where, the vehicle's history counts
            return survey.history_days.get(doubted.vehicle_id, 0)
        return survey.days_per_job

    return ranked(found, days_of)


def days_open(survey: Survey, dated: Dated) -> float:
    start = getattr(dated.record, kind_of(dated.record).time_field or "")
    return float((survey.selection.now - start).total_seconds() / DAY_S)


def rank_vehicle_pairs(survey: Survey, found: list[Pair]) -> RankedFindings:
    days = survey.history_days
    return ranked(found, lambda pair: min(days.get(pair.first_id, 0), days.get(pair.second_id, 0)))


def rank_name_pairs(survey: Survey, found: list[Pair]) -> RankedFindings:
    """What stands under the rarer name is missing from the other's figures."""
    days: dict[tuple[str, int], float] = {}
    for kind in {pair.kind for pair in found}:
        ids = {pk for pair in found if pair.kind == kind for pk in (pair.first_id, pair.second_id)}
        for pk, amount in _days_under(survey, kind, ids):
            days[kind, pk] = days.get((kind, pk), 0) + amount
    return ranked(
        found, lambda pair: min(days.get((pair.kind, pk), 0) for pk in (pair.first_id, pair.second_id))
    )


def _days_under(survey: Survey, kind: str, ids: set[int]) -> Iterator[tuple[int, float]]:
    model, field = MERGEABLE[kind].used_in
    users = model.objects.filter(**{f"{field}__in": ids}).order_by()
    if model is Vehicle:
        return ((name_id, survey.history_days.get(pk, 0)) for name_id, pk in users.values_list(field, "pk"))
    return ((pk, count * survey.days_per_job) for pk, count in users.values_list(field).annotate(Count("pk")))
