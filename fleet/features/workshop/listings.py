from django.utils.translation import gettext_lazy as _

from fleet.features.listings.base import Listing, register_listing, text_column
from fleet.ui.kit import Column


@register_listing(order=36)
class BookingListing(Listing):
    kind_name = "bookings"
    title = _("Bookings")
    searched = ("work", "person", "job")

    def columns(self) -> list[Column]:
        return [
            text_column("kind__name", _("Service")),
            text_column("work", _("Work")),
            text_column("person", _("Person")),
            text_column("job", _("Job")),
        ]
