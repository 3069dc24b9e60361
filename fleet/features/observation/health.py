"""Data health: presumed dates that nobody has confirmed, and jobs after a vehicle's log has ended."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import Max
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks import VEHICLE, Check, Remedy, register_check
from fleet.features.health.selectors.impact import ranked
from fleet.features.health.selectors.survey import Survey
from fleet.features.health.services.remedies import edit_fields
from fleet.features.observation.selectors import VehicleSpans
from fleet.platform.models.vehicles import Vehicle
from fleet.records.staleness import shop_log_models
from fleet.results.observation.current import observed_spans
from fleet.ui import kit
from reliability_core.observation.spans import Basis
from reliability_core.operations.arrays import DAY_S


@dataclass(frozen=True)
class Presumed:
    left: int
    joined: int
    days_left_out: float
    key = "fleet"


@dataclass(frozen=True)
class LateJob:
    vehicle_id: int
    code: str
    records_until: date
    last_on: date

    @property
    def key(self) -> str:
        return f"{self.vehicle_id}:{self.last_on}"


def _presumed(survey: Survey) -> list[Presumed]:
    rows, log = VehicleSpans(survey.selection, presumed_only=True).rows, observed_spans(survey.selection)
    left, joined = (rows[name] == Basis.INFERRED for name in ("end_basis", "start_basis"))
    until = min(log.log_end, survey.selection.now.timestamp())
    seconds = np.sum(until - rows["end"][left]) + np.sum(rows["start"][joined] - log.log_start)
    return [Presumed(int(left.sum()), int(joined.sum()), float(seconds) / DAY_S)] if len(rows) else []


def _late_jobs(survey: Survey) -> list[LateJob]:
    ended, zone = survey.vehicles.exclude(records_until=None), survey.selection.fleet.zone
    latest: dict[int, date] = {}
    for model in shop_log_models():
        past = model.objects.filter(vehicle__in=ended.values("pk"), started_at__lte=survey.selection.now)
        for pk, at in past.order_by().values_list("vehicle").annotate(Max("started_at")):
            latest[pk] = max(at.astimezone(zone).date(), latest.get(pk, date.min))
    return [
        LateJob(pk, code, until, latest[pk])
        for pk, code, until in ended.values_list("pk", "code", "records_until")
        if until and latest.get(pk, until) > until
    ]


register_check(
    Check(
        "presumed",
        _("Vehicles presumed to have joined or left"),
        _(
            "Their records begin late or have stopped, so figures leave out the silent time. The release"
            " board and the due list still count them until the dates are confirmed."
        ),
        _presumed,
        [kit.Column("left", _("Have left"), "integer"), kit.Column("joined", _("Joined later"), "integer")],
        link=(_("Confirm or correct…"), lambda _found: reverse("observation", query={"show": "presumed"})),
        rank=lambda _survey, found: ranked(found, lambda each: each.days_left_out),
    ),
    order=40,
)

register_check(
    Check(
        "records-until",
        _("Jobs after the end of a vehicle's log"),
        _("These vehicles have jobs after the day until which their log is complete. Figures omit those."),
        _late_jobs,
        [
            VEHICLE,
            kit.Column("records_until", _("Log complete until"), "date"),
            kit.Column("last_on", _("Latest job"), "date"),
        ],
        [
            Remedy(
                "clear",
                _("Its log goes on"),
                lambda found, actor: edit_fields(Vehicle, found.vehicle_id, actor, records_until=None),
                for_all=_("All these logs go on"),
            )
        ],
        dismissal=_("Leave them out"),
        rank=lambda _survey, found: ranked(found, lambda each: (each.last_on - each.records_until).days),
    ),
    order=45,
)
