"""Jobs that nobody closed, and the unconfirmed start of the shop log."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.db.models import Q

from fleet.features.health.selectors.dates import (
    Dated,
    dated_tables,
    open_records,
    unconfirmed_vehicles,
)
from fleet.features.health.selectors.impact import RankedFindings, days_open, ranked
from fleet.features.health.selectors.scope import Scope
from fleet.features.health.selectors.survey import Survey

OPEN_TOO_LONG = timedelta(days=30)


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
    records = [
        each for table in open_records(scope) for each in table.filter(forgotten).select_related("vehicle")
    ]
    return sorted((Dated(each, "started_at") for each in records), key=lambda each: each.time)


def unconfirmed_log_start(scope: Scope) -> list[LogStart]:
    count, chosen = unconfirmed_vehicles(scope), scope.selection
    return [LogStart(chosen.fleet.first_record_on, count, chosen.depot_ids is None)] if count else []


def rank_log_start(survey: Survey, found: list[LogStart]) -> RankedFindings:
    """The log may be incomplete until half of the vehicles have appeared in it."""
    tables = [model for model, kind in dated_tables().items() if kind.in_shop_log]
    firsts = survey.extents.outer_times("first", tables)[survey.extents.chosen]
    firsts = firsts[firsts >= survey.extents.span_s[0]]
    days = survey.days_on_record(firsts.min(), float(np.median(firsts))) if len(firsts) else 0
    return ranked(found, lambda start: start.vehicles * days)


def rank_open_records(survey: Survey, found: list[Dated]) -> RankedFindings:
    return ranked(found, lambda dated: days_open(survey, dated))
