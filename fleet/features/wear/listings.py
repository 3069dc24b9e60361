from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.features.listings.base import Listing, register_listing, text_column
from fleet.features.meters.listings import meter_column
from fleet.features.wear.models import Parameter
from fleet.ui.kit import Column, NameField


@register_listing(order=40)
class MeasurementListing(Listing):
    kind_name = "measurements"
    title = _("Wear measurements")

    def extra_fields(self) -> dict[str, forms.Field]:
        return {"parameter": NameField(_("Parameter"), Parameter.objects.all(), _("All"))}

    def columns(self) -> list[Column]:
        return [
            text_column("parameter__name", _("Parameter")),
            text_column("position__name", _("Position")),
            Column("value", _("Value"), "number"),
            text_column("parameter__unit", _("Unit")),
            *map(meter_column, self.meters()),
        ]
