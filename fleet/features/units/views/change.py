"""Rotates or swaps a vehicle's units, from a job."""

from collections.abc import Iterator
from typing import NamedTuple

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.jobs.models import Job
from fleet.features.parts.models import Component
from fleet.features.units.axles import rotation
from fleet.features.units.forms import ChangeForm
from fleet.features.units.models import Fitting
from fleet.features.units.selectors.places import Place, on_shelf, places_of, stored_set
from fleet.features.units.services import PlaceRefused, change_units
from fleet.features.units.views.diagram import Diagram, wheels
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.records.services import EditConflict
from fleet.results.selection import Selection, select
from fleet.ui import kit

MOST_SUGGESTED = 500


class Pattern(NamedTuple):
    """Fills the boxes in, and saves nothing."""

    key: str
    label: str
    serials: dict[int, str]  # by position


def job_selection(request: FleetRequest, job: Job) -> Selection:
    return select(request.actor, vehicle=job.vehicle.code, fleet=request.fleet)


@requires(Permission.ENTER)
def change(request: FleetRequest, pk: int, component_id: int) -> HttpResponse:
    actor, now = request.actor, timezone.now()
    job = get_object_or_404(Job.objects.filter(vehicle__in=present_vehicles(actor).values("pk")), pk=pk)
    component = get_object_or_404(Component, pk=component_id)
    places = places_of(job.vehicle, component, actor, job_selection(request, job))
    patterns = list(_patterns(request, job, component, places))
    chosen = next((each for each in patterns if each.key == request.GET.get("fill")), None)
    form = ChangeForm(
        request.POST if request.method == "POST" else None,
        component,
        places,
        chosen.serials if chosen else {},
        Fitting.Removal.MOVED if chosen and chosen.key == "set" else "",
    )
    is_open = job.downtime_known and not (job.finished_at and job.finished_at <= now)
    form["time"].help_text = _("Left empty: now.") if is_open else _("Left empty: when the job began.")
    job_url = reverse("shop-job", args=[pk])
    if form.is_valid():
        at = form.cleaned_data["time"] or (now if is_open else job.started_at)
        try:
            with transaction.atomic():
                changes = form.changes()
                change_units(job.vehicle, component, changes, actor, at=at, seen=form.cleaned_data["seen"])
        except PlaceRefused as error:
            form.add_error(form.box_of(error.change), error)
        except EditConflict as error:
            form.show_present()
            kit.show_errors(form, error)
        except ValidationError as error:
            kit.show_errors(form, error)
        else:
            done = ngettext("%(count)d place is changed.", "%(count)d places are changed.", len(changes))
            messages.success(request, done % {"count": len(changes)})
            return redirect(job_url)
    shelf = on_shelf(component, now).values_list("serial", flat=True)[:MOST_SUGGESTED]
    context = {
        "title": _("Change units of %(vehicle)s: %(component)s")
        % {"vehicle": job.vehicle, "component": component},
        "crumbs": [(_("Workshop"), reverse("shop-home")), (_("The job"), job_url)],
        "form": form,
        "diagram": Diagram(component, places, boxes=form.boxes),
        "patterns": patterns,
        "chosen": None if form.is_bound else chosen,
        "serials": [*(place.unit.serial for place in places if place.unit), *shelf],
        "job_url": job_url,
    }
    return render(request, "units/change.html", context)


def _patterns(
    request: FleetRequest, job: Job, component: Component, places: list[Place]
) -> Iterator[Pattern]:
    held = {place.position_id: place.unit.serial for place in places if place.unit}
    fitted = {pk: wheel for pk, wheel in wheels(places).items() if pk in held}
    offered: list[dict[int, int]] = [{}]
    for key, label, along, across in (
        ("along", _("Front to rear"), True, False),
        ("across", _("Left to right"), False, True),
        ("crosswise", _("Crosswise"), True, True),
    ):
        if (moves := rotation(fitted, along=along, across=across)) not in offered:
            offered.append(moves)
            yield Pattern(key, label, {pk: held[source] for pk, source in moves.items()})
    if former := stored_set(job.vehicle, component, timezone.now()):
        day = kit.format_value(former[0].removed_at, "date", kit.units_of(request))
        serials = {each.position_id or 0: each.unit.serial for each in former}
        yield Pattern("set", _("The set stored on %(day)s") % {"day": day}, serials)
