"""Defects on the pages of vehicles and jobs, on the release board and on the job card."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.defects.models import Defect
from fleet.features.defects.selectors import holding, unsettled
from fleet.features.defects.services.defects import take_into_job
from fleet.features.defects.tables import SEVERITY_TONES, defect_table, defect_url, outcome
from fleet.features.jobs import shop
from fleet.features.jobs.models import Job
from fleet.platform.access import Actor
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import LONGEST_TYPED, start_of
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, add_link, vehicle_section

add_link(
    gettext_lazy("Report a defect"),
    lambda page: kit.url_for(page.request.actor, "check-vehicle", page.vehicle.pk),
    order=15,
)


@shop.vehicle_holds
def severe_defects(now: datetime, vehicle_id: int | None) -> Iterable[shop.Hold]:
    defects = holding(now) if vehicle_id is None else holding(now).filter(vehicle=vehicle_id)
    return [
        shop.Hold(each.vehicle_id, " ".join(each.description.split()), each.reported_at, defect_url(each))
        for each in defects
    ]


def open_defects(request: FleetRequest, vehicle: Vehicle) -> list[kit.Table]:
    defects = unsettled(request.actor).filter(vehicle=vehicle)
    every = reverse("record-list", args=["defects"], query={"period": "all", "vehicle": vehicle.code})
    more = _("All defects of this vehicle"), every
    return [defect_table("defects", _("Open defects"), defects, page_size=10, more=more)] * defects.exists()


shop.VEHICLE_SECTIONS.add("defects", open_defects, order=10)


@vehicle_section(order=78, needs=Defect)
def vehicle_defects(page: VehiclePage) -> list[kit.Table]:
    return open_defects(page.request, page.vehicle)


@dataclass
class JobDefects(kit.Component):
    job: Job
    taken: list[Defect]
    waiting: list[Defect]

    template = "defects/of_job.html"

    def context(self, request: Any, units: kit.Units) -> dict[str, Any]:
        rows = [
            (each, SEVERITY_TONES[each.severity], outcome(each)[0]) for each in (*self.taken, *self.waiting)
        ]
        return {"job": self.job, "rows": rows}


@shop.job_section(order=10)
def job_defects(page: shop.JobPage) -> list[kit.Component]:
    waiting = unsettled(page.request.actor).filter(vehicle=page.job.vehicle_id) if page.is_open else []
    card = JobDefects(page.job, list(page.job.defects.order_by("pk")), list(waiting))
    return [card] if card.taken or card.waiting else []


def _work_items(defects: Iterable[Defect]) -> list[shop.WorkItem]:
    def note(defect: Defect) -> str:
        day = kit.format_value(defect.reported_at, "date", kit.Units())
        return _("Defect (%(severity)s), reported on %(day)s") % {
            "severity": defect.get_severity_display(),
            "day": day,
        }

    return [
        shop.WorkItem(each.reference, start_of(each.description, LONGEST_TYPED), note(each))
        for each in defects
    ]


def _take(job: Job, keys: Sequence[str], actor: Actor) -> None:
    for defect in unsettled(actor).filter(vehicle=job.vehicle_id):
        if defect.reference in keys:
            take_into_job(defect, job, actor)


shop.WORK_SOURCES.add(
    "defects",
    shop.WorkSource(
        lambda vehicle, actor: _work_items(unsettled(actor).filter(vehicle=vehicle)),
        _take,
        lambda job: _work_items(job.defects.order_by("pk")),
    ),
)
