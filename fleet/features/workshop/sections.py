from collections import defaultdict

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.planning.selectors.due import DueItem
from fleet.features.planning.views.due import DUE_COLUMNS
from fleet.features.workshop.models import Booking
from fleet.features.workshop.selectors.bookings import is_booked, waiting_bookings
from fleet.platform.access import Permission
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.kit import url_for
from fleet.ui.vehicle_page import add_link

add_link(_("Workshop"), lambda page: url_for(page.request.actor, "shop-vehicle", page.vehicle.pk), order=10)


def _booking_columns(request: FleetRequest) -> list[kit.Column]:
    """The day for which an item is booked, or a link that books it."""
    waiting, units, may_book = defaultdict(list), kit.units_of(request), request.actor.may(Permission.ENTER)
    for each in waiting_bookings(request.actor, request.fleet.today):
        waiting[each.vehicle_id].append(each)

    def booking(item: DueItem) -> Booking | None:
        return next((each for each in waiting[item.vehicle_id] if is_booked(item, each)), None)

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
