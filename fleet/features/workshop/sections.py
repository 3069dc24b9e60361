from collections import defaultdict
from functools import cache

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.planning.selectors.due import DueItem
from fleet.features.planning.views.due import DUE_COLUMNS
from fleet.features.workshop.models import Booking
from fleet.features.workshop.selectors.bookings import is_booked, waiting_bookings
from fleet.platform.access import Permission
from fleet.platform.middleware import FleetRequest
from fleet.results.probes import probe
from fleet.ui import kit
from fleet.ui.kit import url_for
from fleet.ui.vehicle_page import add_link

add_link(_("Workshop"), lambda page: url_for(page.request.actor, "shop-vehicle", page.vehicle.pk), order=10)

_has_bookings = probe(lambda pk: Booking.objects.filter(vehicle=pk))


def _booking_columns(request: FleetRequest, vehicle_id: int | None) -> list[kit.Column]:
    """The day for which an item is booked, or a link that books it."""
    units, may_book = kit.units_of(request), request.actor.may(Permission.ENTER)

    @cache
    def waiting() -> dict[int, list[Booking]]:
        found = defaultdict(list)
        for each in waiting_bookings(request.actor, request.fleet.today):
            found[each.vehicle_id].append(each)
        return found

    def booking(item: DueItem) -> Booking | None:
        own = waiting().get(item.vehicle_id, ()) if _has_bookings(vehicle_id) else ()
        return next((each for each in own if is_booked(item, each)), None)

    def text(item: DueItem) -> str | None:
        if found := booking(item):
            return _("Booked for %(day)s") % {"day": kit.format_value(found.date, "date", units)}
        return str(_("Book")) if may_book and not item.in_progress else None

    def link(item: DueItem) -> str:
        if found := booking(item):
            return reverse("booking-edit", args=[found.pk])
        return reverse("booking-add", args=[item.vehicle_id], query={"item": item.key})

    return [
        kit.Column(
            "booking",
            _("Booking"),
            value=text,
            link=link if may_book else None,
            missing="",
            optional=True,
            page_only=True,
        )
    ]


DUE_COLUMNS.add("booking", _booking_columns)
