from django.utils.translation import gettext_lazy as _

from fleet.features.listings.base import Listing, register_listing, text_column
from fleet.ui.kit import Column


@register_listing(order=70)
class TransferListing(Listing):
    kind_name = "transfers"
    title = _("Transfers")

    def columns(self) -> list[Column]:
        return [text_column("depot__name", _("To depot"))]
