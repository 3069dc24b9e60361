"""The doubts about dates that hold for every kind of record, and those about vehicles and transfers."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.health.selectors.dates import (
    PLANNED_AHEAD,
    Problem,
    dated_tables,
    end_field,
    time_problem,
)
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.validation import DOUBT_RULES, DoubtRule

FIRST_LIKELY_DAY = date(1950, 1, 1)
LONGEST_SERVICE = timedelta(days=40 * 365)  # how far ahead a retirement may be planned

_TIME_DOUBTS = {
    Problem.FUTURE: _("This time is in the future."),
    Problem.OUTLIER: _("This time is decades ago, as from a clock that was never set."),
    Problem.BEFORE_COMMISSIONING: _("This is before the vehicle was commissioned."),
    Problem.AFTER_RETIREMENT: _("This is after the vehicle was retired."),
}


def register_time_doubts() -> None:
    """The check of impossible dates lists what these doubt."""
    for model, kind in dated_tables().items():
        for field in filter(None, (kind.time_field, end_field(kind))):
            DOUBT_RULES.add(f"{model.__name__} {field}", _time_rule(model, field), order=-1)


def _time_rule(model: Any, field: str) -> DoubtRule:
    def doubt(record: Any, now: datetime) -> str:
        problem = time_problem(record, field, now)
        return str(_TIME_DOUBTS[problem]) if problem else ""

    return DoubtRule(model, field, doubt)


def register_day_doubt(model: Any, field: str, *, ahead: timedelta) -> None:
    def doubt(record: Any, now: datetime) -> str:
        day = getattr(record, field)
        if day > timezone.localdate(now) + ahead:
            return str(_("This day lies too far ahead. Check the year."))
        return str(_("This day lies too far back. Check the year.")) if day < FIRST_LIKELY_DAY else ""

    def candidates(now: datetime) -> Q:
        latest = timezone.localdate(now) + ahead
        return Q((f"{field}__gt", latest)) | Q((f"{field}__lt", FIRST_LIKELY_DAY))

    DOUBT_RULES.add(f"{model.__name__} {field}", DoubtRule(model, field, doubt, candidates))


def register_ceiling(model: Any, field: str, most: float, message: Any) -> None:
    rule = DoubtRule(
        model,
        field,
        lambda row, _now: str(message) if getattr(row, field) > most else "",
        lambda _now: Q((f"{field}__gt", most)),
    )
    DOUBT_RULES.add(f"{model.__name__} {field}", rule)


def register_vehicle_doubts() -> None:
    register_day_doubt(Vehicle, "commissioned_on", ahead=PLANNED_AHEAD)
    register_day_doubt(Vehicle, "records_from", ahead=PLANNED_AHEAD)
    register_day_doubt(Vehicle, "retired_on", ahead=LONGEST_SERVICE)
    register_day_doubt(Transfer, "date", ahead=PLANNED_AHEAD)
    register_ceiling(Vehicle, "initial_odometer_km", 5e6, _("Hardly any vehicle has run so far."))
    register_ceiling(Vehicle, "initial_engine_hours", 3e5, _("Hardly any engine has run so long."))
