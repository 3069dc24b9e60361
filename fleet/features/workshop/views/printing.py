"""What goes on paper: the morning sheet and the job card."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.jobs.models import Job
from fleet.features.jobs.shop import WORK_SOURCES, WorkItem
from fleet.features.jobs.stages import stages_of
from fleet.features.meters.models import METER_FIELDS
from fleet.features.meters.selectors import MeterDisplay
from fleet.features.workshop.selectors.bookings import (
    as_line,
    items_named,
    job_of,
    offered_work,
    waiting_bookings,
)
from fleet.features.workshop.selectors.morning_sheet import DepotSheet, depot_sheets
from fleet.features.workshop.selectors.release_board import holds_at, release_board
from fleet.features.workshop.selectors.vehicle_parts import VehicleParts
from fleet.features.workshop.views.bookings import own_booking
from fleet.features.workshop.views.corrections import visible_job
from fleet.features.workshop.views.jobs import notices_on
from fleet.features.workshop.views.wording import expected_back
from fleet.platform.access import Permission, owns, requires
from fleet.platform.language import shown_name
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import LONGEST_TYPED, start_of
from fleet.ui import kit
from fleet.ui.kit.rows import sort_rows
from fleet.ui.states import STATE_STYLES

_BLANK_LINES = 4


@requires(Permission.READ)
def morning_sheet(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request, without=["period", "meter", "model"])
    selection, units, today = filters.selection, kit.units_of(request), request.fleet.today
    board = release_board(selection)
    booked = set(waiting_bookings(request.actor, today).filter(date=today).values_list("vehicle", flat=True))

    def by_code(rows: list[Any]) -> Any:
        return sort_rows(rows, "vehicle", lambda row: row.vehicle, descending=False)

    def section(sheet: DepotSheet) -> dict[str, Any]:
        held = [{"row": each, "state": _("Held back")} for each in by_code(sheet.held)]
        off_line = [
            {
                "row": each,
                "state": STATE_STYLES[each.state].label,
                "back": expected_back(each, selection.now, units),
            }
            for each in sorted(by_code(sheet.cannot), key=lambda each: each.state)
        ]
        return {
            "sheet": sheet,
            "verdict": _verdict(sheet),
            "going": [(each, each.vehicle_id in booked) for each in by_code(sheet.can_go_out)],
            "booked": sum(each.vehicle_id in booked for each in sheet.can_go_out),
            "staying": [
                each | {"holds": board.holds.get(each["row"].vehicle_id)} for each in held + off_line
            ],
        }

    context = {
        "title": _("Morning sheet"),
        "crumbs": [(_("Release board"), filters.url("release-board"))],
        "filters": filters,
        "now": selection.now,
        "notices": [*map(kit.Notice, board.missing)],
        "sections": [*map(section, depot_sheets(board, selection))],
        "needs_url": kit.url_for(request.actor, "vehicle-needs"),
    }
    return render(request, "workshop/sheet.html", context)


def _verdict(sheet: DepotSheet) -> str:
    if sheet.spare is None:
        return ""
    if sheet.spare < 0:
        return ngettext("%(count)d vehicle short", "%(count)d vehicles short", -sheet.spare) % {
            "count": -sheet.spare
        }
    if sheet.spare == 0:
        return _("Just enough")
    return ngettext("%(count)d vehicle to spare", "%(count)d vehicles to spare", sheet.spare) % {
        "count": sheet.spare
    }


@requires(Permission.ENTER)
def booking_card(request: FleetRequest, pk: int) -> HttpResponse:
    booking = own_booking(request, pk)
    if job := job_of(booking):
        return redirect("job-card", job.pk)
    facts = [
        (_("Booked for"), kit.format_value(booking.date, "date", kit.units_of(request))),
        (_("Person"), booking.person),
    ]
    work = [WorkItem("", str(each)) for each in (booking.kind, *booking.items) if each]
    context = {"tab": _("Booked"), "back": reverse("booking-edit", args=[pk])}
    return _card(request, booking.vehicle, facts, work, context)


@requires(Permission.ENTER)
def job_card(request: FleetRequest, pk: int) -> HttpResponse:
    job, units = visible_job(request, pk), kit.units_of(request)
    times = (
        (_("Off the line since"), job.started_at),
        (_("Expected back"), job.expected_back_at),
        (_("Finished"), job.finished_at),
    )
    facts = [
        (_("Repair") if job.type == Job.Type.FAILURE else _("Maintenance"), job.reference),
        (_("System"), job.system and shown_name(job.system)),
        *((label, kit.format_value(time, "datetime", units)) for label, time in times if time),
    ]
    taken = [item for source in WORK_SOURCES.values() for item in source.taken(job)]
    said = {as_line(line) for item in taken for line in (item.text, *item.text.splitlines())}
    described = start_of(job.description, LONGEST_TYPED).splitlines()
    lines = dict.fromkeys(map(as_line, (str(job.kind or ""), *described)))
    work = [*(WorkItem("", line) for line in lines if line and line not in said), *taken]
    work = work or [WorkItem("", ": ".join(shown_name(each) for each in (job.system, job.cause) if each))]
    context = {
        "back": reverse("shop-job", args=[pk]),
        "notices": notices_on(request, job),
        "cause": job.cause,
        "lines": job.lines.select_related("component", "position"),
        "stages": stages_of(job),
    }
    return _card(request, job.vehicle, facts, work, context)


def _card(
    request: FleetRequest, vehicle: Vehicle, facts: list[Any], work: list[WorkItem], context: dict[str, Any]
) -> HttpResponse:
    units, present = kit.units_of(request), owns(request.actor, vehicle)
    about: list[Any] = [(_("Plate"), vehicle.plate), (_("Model"), vehicle.model), (_("VIN"), vehicle.vin)]
    if present:  # a former depot sees the job, and nothing of the vehicle since
        about.append((_("Depot"), vehicle.depot_on(request.fleet.today)))
        for meter, label in zip(METER_FIELDS, (_("Last odometer"), _("Last engine hours")), strict=True):
            if last := MeterDisplay(vehicle, meter).last():
                shown = kit.format_value(last[1], "distance", units.on(meter))
                about.append((label, f"{shown} ({kit.format_value(last[0], 'date', units)})"))
        offered = list(offered_work(vehicle, request.actor))
        named = items_named((item.text for item in work if not item.key), offered)
        work = [item if item.key else named.get(item.text, item) for item in work]
        context |= {
            "holds": holds_at(timezone.now(), vehicle.pk).get(vehicle.pk, ()),
            "other_work": [item for item in offered if item not in work],
            "wear": VehicleParts(vehicle).wear_cells(),
        }
    context |= {
        "title": _("Job card: %(vehicle)s") % {"vehicle": vehicle},
        "lead": request.fleet.name,
        "crumbs": [(_("Workshop"), reverse("shop-home"))],
        "facts": kit.Facts([*facts, *about]),
        "work": work,
        "blank_lines": range(_BLANK_LINES),
    }
    return render(request, "workshop/card.html", context)
