"""The workshop's first page, and its page for one vehicle."""

from datetime import timedelta
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html_join
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Downtime, Job
from fleet.features.jobs.shop import VEHICLE_SECTIONS
from fleet.features.planning.views.due import vehicle_due, vehicle_selection
from fleet.features.workshop.forms.fields import SUGGESTED
from fleet.features.workshop.selectors.bookings import waiting_bookings
from fleet.features.workshop.selectors.release_board import holds_at, release_board, stops_of
from fleet.features.workshop.selectors.vehicle_parts import VehicleParts
from fleet.features.workshop.services.entries import find_vehicles
from fleet.features.workshop.services.withdrawing import FRESH_HOURS
from fleet.features.workshop.views.board import off_line_columns
from fleet.features.workshop.views.bookings import booking_table
from fleet.features.workshop.views.corrections import withdraw_url
from fleet.platform.access import Permission, present_vehicles, requires, visible
from fleet.platform.language import local_marks, shown_name
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.vehicles import Vehicle
from fleet.results.freshness import freshness
from fleet.results.selection import select
from fleet.ui import kit
from fleet.ui.states import STATE_STYLES
from reliability_core.operations.states import State

_FOUND = 30
_RECENT = timedelta(days=30)
_LAST_JOBS = 5


class Search(forms.Form):
    vehicle = forms.CharField(max_length=NAME_LENGTH)

    def text(self) -> str:
        return self.cleaned_data["vehicle"] if self.is_valid() else ""


@requires(Permission.ENTER)
def home(request: FleetRequest) -> HttpResponse:
    text = Search(request.GET).text()
    found, _whole = find_vehicles(request.actor, text, _FOUND)
    if len(found) == 1:
        return redirect("shop-vehicle", found[0].pk)
    board = release_board(select(request.actor, fleet=request.fleet))
    in_shop = board.off_line.in_shop()
    lacking = Q(type=Job.Type.FAILURE, cause="") | Q(odometer_km=None, engine_hours=None)
    recent = Job.objects.filter(lacking, finished_at__range=(timezone.now() - _RECENT, timezone.now()))
    incomplete = _job_table(
        _("Closed lately, without a cause or meter value"), visible(request.actor, recent)
    )
    columns = off_line_columns(request, depots=len(board.depots) > 1)
    context = {
        "title": _("Workshop"),
        "text": text,
        "found": found,
        "content": [
            kit.Table("off-line", _("Open jobs"), columns, in_shop, empty=_("No job is open.")),
            booking_table(request, waiting_bookings(request.actor, request.fleet.today)),
            incomplete if incomplete.rows.exists() else None,
        ],
    }
    return kit.render_page(request, "workshop/home.html", context)


@requires(Permission.ENTER)
def suggest(request: FleetRequest) -> HttpResponse:
    found, _whole = find_vehicles(request.actor, Search(request.GET).text(), SUGGESTED)
    options = ((each.code, each.plate or each.code) for each in found)
    return HttpResponse(format_html_join("", '<option value="{}">{}</option>', options))


@requires(Permission.ENTER)
def vehicle_page(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor).select_related("model"), pk=pk)
    stale = freshness(vehicle_selection(request, vehicle)).stale
    stops = stops_of(pk)
    parts = kit.Table(
        "parts",
        _("Parts"),
        [
            kit.Column("place", _("Part"), value=lambda part: str(part.place)),
            kit.Column("fitted_at", _("Replaced"), "date", missing=""),
            kit.Column("age", _("Age"), "distance", meter=lambda part: part.meter),
        ],
        VehicleParts(vehicle).installed(),
        note=_("An age needs a meter value at the replacement, or a log kept since the vehicle was new."),
        empty=_("No part is known yet. A job's part lines add them."),
    )
    bookings = waiting_bookings(request.actor, request.fleet.today).filter(vehicle=vehicle)
    begun = Job.objects.filter(vehicle=vehicle, started_at__lte=timezone.now())
    jobs = _job_table(_("Latest jobs"), begun, vehicle_named=False)
    context = {
        "title": vehicle.code,
        "tab": _("Workshop"),
        "lead": " · ".join(str(each) for each in (vehicle.plate, vehicle.model) if each),
        "crumbs": [(_("Workshop"), reverse("shop-home"))],
        "vehicle": vehicle,
        "stops": [(stop, STATE_STYLES[stop.state]) for stop in stops],
        "retired": vehicle.retired_on and vehicle.retired_on < request.fleet.today,
        "on_line": STATE_STYLES[State.ON_LINE],
        "stale": stale,
        "holds": holds_at(timezone.now(), pk).get(pk, ()),
        "content": [
            booking_table(request, bookings, vehicle_named=False),
            *(section(request, vehicle) for section in VEHICLE_SECTIONS.values()),
            *vehicle_due(request, vehicle, parts=True),
            parts,
            jobs,
            _other_entries(vehicle),
        ],
    }
    return kit.render_page(request, "workshop/vehicle.html", context)


def _other_entries(vehicle: Vehicle) -> kit.Table | None:
    """Recent idle time, and the wear that has just been typed in: where a slip is noticed."""
    now = timezone.now()
    rows: list[dict[str, Any]] = [
        {
            "time": each.started_at,
            "what": ": ".join(
                filter(None, (str(STATE_STYLES[State[each.state.upper()]].label), shown_name(each.reason)))
            ),
            "action": _("Correct"),
            "url": reverse("shop-downtime", args=[each.pk]),
        }
        for each in Downtime.objects.filter(vehicle=vehicle, finished_at__range=(now - _RECENT, now))
    ]
    typed = vehicle.measurements.filter(
        origin__door=EntryPoint.FORM, origin__at__gte=now - timedelta(hours=FRESH_HOURS)
    )
    for each in typed.select_related("parameter", "position"):
        name = " ".join(str(part) for part in (each.parameter, each.position) if part)
        what = f"{name}: {local_marks(f'{each.value:g}')} {each.parameter.unit}"
        rows.append({"time": each.time, "what": what, "action": _("Withdraw"), "url": withdraw_url(each)})
    columns = [
        kit.Column("time", _("When"), "datetime"),
        kit.Column("what", _("What")),
        kit.Column("action", _("If it is wrong"), link=lambda row: row["url"], page_only=True),
    ]
    rows.sort(key=lambda row: row["time"], reverse=True)
    return kit.Table("entries", _("Other recent entries"), columns, rows, page_size=10) if rows else None


def _job_table(title: str, jobs: QuerySet[Job], *, vehicle_named: bool = True) -> kit.Table:
    def what(job: Job) -> str:
        return ": ".join(
            shown_name(each) for each in (job.system or job.kind, job.cause or job.description) if each
        )

    columns = [
        kit.Column("started_at", _("Job of"), "date", link=lambda job: reverse("shop-job", args=[job.pk])),
        kit.Column("vehicle__code", _("Vehicle"), export_only=not vehicle_named),
        kit.Column("what", _("What"), value=what),
    ]
    jobs = jobs.select_related("vehicle", "system", "kind").order_by("-started_at", "pk")
    return kit.Table("jobs", title, columns, jobs, page_size=_LAST_JOBS, empty=_("No job is recorded."))
