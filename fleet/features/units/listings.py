from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.listings.base import Listing, register_listing, text_column
from fleet.ui.kit import Column


@register_listing(order=45)
class FittingListing(Listing):
    kind_name = "fittings"
    title = _("Fittings")
    searched = ("unit__serial",)

    def columns(self) -> list[Column]:
        return [
            Column(
                "unit__serial",
                _("Serial number"),
                link=lambda each: reverse("unit-detail", args=[each.unit_id]),
            ),
            text_column("position__name", _("Position")),
            Column("removed_at", _("Removed"), "date", missing=""),
            Column(
                "why", _("Why"), value=lambda each: each.get_removal_display(), missing="", wide_only=True
            ),
        ]
