"""What is implausible in a job or other downtime."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from fleet.features.health.doubts import register_ceiling
from fleet.features.health.selectors.dates import PLANNED_AHEAD, latest_allowed
from fleet.features.jobs.models import Downtime, Job, JobLine
from fleet.records.validation import DOUBT_RULES, DoubtRule

LONGEST_STOP = timedelta(days=364)  # so that an end in the wrong year is caught
MOST_LABOUR_HOURS = 2000


def _too_long(stop: Any, now: datetime) -> str:
    """An end in the future is an impossible date already."""
    if stop.started_at and stop.started_at + LONGEST_STOP < stop.finished_at <= latest_allowed(stop, now):
        return gettext("The end lies a year or more after the start.")
    return ""


def _expected_back(stop: Any, now: datetime) -> str:
    start, back = stop.started_at, stop.expected_back_at
    if not start:
        return ""
    if back < start:
        # A date alone is stored as its midnight, and means some time that day.
        start_of_day = timezone.localtime(start).replace(hour=0, minute=0, second=0, microsecond=0)
        is_start = back == start_of_day or start - back < timedelta(minutes=1)
        return "" if is_start else gettext("It is expected back before it went off the line.")
    if back > max(start, stop.finished_at or now) + PLANNED_AHEAD:
        return gettext("It is expected back more than a year later. Check the year.")
    return ""


for _model in (Job, Downtime):
    DOUBT_RULES.add(
        f"{_model.__name__} duration",
        DoubtRule(
            _model, "finished_at", _too_long, lambda _now: Q(finished_at__gt=F("started_at") + LONGEST_STOP)
        ),
    )
    DOUBT_RULES.add(
        f"{_model.__name__} expected_back_at",
        DoubtRule(
            _model,
            "expected_back_at",
            _expected_back,
            lambda _now: (
                Q(expected_back_at__isnull=False)
                & (
                    Q(expected_back_at__lt=F("started_at"))
                    | Q(expected_back_at__gt=F("started_at") + PLANNED_AHEAD)
                )
            ),
        ),
    )
register_ceiling(
    JobLine, "labour_hours", MOST_LABOUR_HOURS, gettext_lazy("That is more than a person's working year.")
)
