"""Booking work, listing it and starting it."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fleet.features.workshop.forms.bookings import BookingForm
from fleet.features.workshop.models import Booking
from fleet.features.workshop.selectors.bookings import job_of, waiting_bookings
from fleet.features.workshop.services.bookings import start_booking
from fleet.features.workshop.services.entries import vehicles_in_service
from fleet.features.workshop.views.corrections import withdraw_url
from fleet.features.workshop.views.wording import say_state
from fleet.platform.access import Permission, requires, visible
from fleet.platform.middleware import FleetRequest
from fleet.records.services import save_row
from fleet.ui import kit
from fleet.ui.submissions.state import note_added


def own_booking(request: FleetRequest, pk: int) -> Booking:
    return get_object_or_404(visible(request.actor, Booking.objects.select_related("vehicle", "kind")), pk=pk)


def booking_table(
    request: FleetRequest, bookings: QuerySet[Booking], *, vehicle_named: bool = True
) -> kit.Table | None:
    def what(booking: Booking) -> str:
        return "; ".join(str(each) for each in (booking.kind, *booking.items) if each)

    columns = [
        kit.Column("date", _("Day"), "date", link=lambda each: reverse("booking-edit", args=[each.pk])),
        kit.Column("vehicle__code", _("Vehicle"), export_only=not vehicle_named),
        kit.Column("what", _("What"), value=what),
        kit.Column("person", _("Person"), missing="", optional=True, wide_only=True),
        kit.Column(
            "late",
            _("Status"),
            "badge",
            value=lambda each: _("Missed") if each.date < request.fleet.today else None,
            tone=lambda each: "bad",
            missing="",
            optional=True,
        ),
        kit.Column("buttons", "", template="workshop/booking_buttons.html"),
    ]
    return kit.Table("bookings", _("Booked work"), columns, bookings) if bookings.exists() else None


@requires(Permission.ENTER)
def book(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(vehicles_in_service(request.actor), pk=pk)
    return _booking_page(request, Booking(vehicle=vehicle), _("Book work on %(vehicle)s"))


@requires(Permission.ENTER)
def edit(request: FleetRequest, pk: int) -> HttpResponse:
    booking = own_booking(request, pk)
    if job := job_of(booking):
        messages.info(request, _("This booking has been started, and is now this job."))
        return redirect("shop-job", job.pk)
    return _booking_page(request, booking, _("Booked work on %(vehicle)s"))


def _booking_page(request: FleetRequest, booking: Booking, title: str) -> HttpResponse:
    form, vehicle = BookingForm(request, booking), booking.vehicle
    back = reverse("shop-vehicle", args=[vehicle.pk])
    if form.is_valid():
        with kit.errors_on(form):
            save_row(booking, form.row(), request.actor)
            if not form.edits_stored:
                note_added(booking, reverse("booking-edit", args=[booking.pk]))
            day = kit.format_value(booking.date, "date", kit.units_of(request))
            messages.success(request, _("The work is booked for %(day)s.") % {"day": day})
            return redirect(back)
    others = (
        waiting_bookings(request.actor, request.fleet.today).filter(vehicle=vehicle).exclude(pk=booking.pk)
    )
    context = {
        "title": title % {"vehicle": vehicle},
        "crumbs": [(_("Workshop"), reverse("shop-home")), (vehicle.code, back)],
        "form": form,
        "submit": _("Book it"),
        "cancel_url": back,
        "content": [booking_table(request, others, vehicle_named=False)],
    }
    if form.edits_stored:
        card = reverse("booking-card", args=[booking.pk])
        context |= {
            "submit": _("Save"),
            "actions": [(_("Job card"), card), (_("Withdraw"), withdraw_url(booking))],
        }
    return kit.render_page(request, "workshop/booking.html", context)


@requires(Permission.ENTER)
@require_POST
def start(request: FleetRequest, pk: int) -> HttpResponse:
    booking = own_booking(request, pk)
    try:
        job = start_booking(booking, request.actor)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect("shop-vehicle", booking.vehicle_id)
    say_state(request, booking.vehicle, _("The job is open."))
    return redirect("shop-job", job.pk)
