"""What serial units add to the pages of a job, a vehicle and a component."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.attachments.cards import Attachments
from fleet.features.jobs.models import Job
from fleet.features.jobs.shop import JobPage, job_notices, job_section
from fleet.features.parts.views.detail import COMPONENT_ACTIONS, LifeFilters
from fleet.features.units.models import Fitting
from fleet.features.units.selectors.places import components_with_units, places_of
from fleet.features.units.selectors.states import fitted_at
from fleet.features.units.views.change import job_selection
from fleet.features.units.views.detail import UNIT_SECTIONS
from fleet.features.units.views.diagram import Diagram
from fleet.platform.access import owns
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, vehicle_section
from reliability_core.units.fittings import SAME_EVENT_WITHIN_S


@job_section(order=20)
def units_of_job(page: JobPage) -> list[kit.Component]:
    request, job = page.request, page.job
    components = list(components_with_units())
    if not components or not owns(request.actor, job.vehicle):
        return []
    selection, diagrams = job_selection(request, job), []
    for component in components:
        if places := places_of(job.vehicle, component, request.actor, selection):
            action = (_("Rotate or change units"), reverse("shop-units", args=[job.pk, component.pk]))
            diagrams.append(Diagram(component, places, action))
    return list(diagrams)


@job_notices
def units_left_in_place(_request: FleetRequest, job: Job) -> Iterator[str]:
    """A replaced line ends no unit's life, so the mechanic is told."""
    near = timedelta(seconds=SAME_EVENT_WITHIN_S)
    stayed = fitted_at(job.started_at - near).filter(vehicle=job.vehicle_id).select_related("unit")
    stayed = stayed.filter(Q(removed_at=None) | Q(removed_at__gt=(job.finished_at or job.started_at) + near))
    if not job.finished_at:
        stayed = stayed.filter(removed_at=None)
    replaced = set(job.lines.filter(replaced=True).values_list("component", "position"))
    for fitting in stayed if replaced else ():
        if (fitting.unit.component_id, fitting.position_id) in replaced:
            text = _(
                "A line says that a part was replaced where %(serial)s is fitted. Record its removal with "
                "“Rotate or change units” on the job's page, or its age runs on."
            )
            yield text % {"serial": fitting.unit}


@vehicle_section(order=29, needs=Fitting)
def units_of_vehicle(page: VehiclePage) -> list[kit.Component]:
    fitted = fitted_at(page.selection.now).filter(vehicle=page.vehicle).values("unit__component")
    diagrams = [
        Diagram(component, places_of(page.vehicle, component, page.request.actor, page.selection))
        for component in components_with_units().filter(pk__in=fitted)
    ]
    return [kit.Grid(diagrams)] if diagrams else []


def _unit_list_link(filters: LifeFilters) -> list[tuple[str, str]]:
    if not filters.component.unit_set.exists():
        return []
    return [(_("Serial units"), reverse("unit-list", query={"component": filters.component.name}))]


COMPONENT_ACTIONS.add("units", _unit_list_link)
UNIT_SECTIONS.add("attachments", lambda _request, unit: [Attachments(unit)], order=90)
