"""The assumptions that the pages of replacement share. They live in the URL."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.replacement.selectors.groups import HIGHEST_PRICE, USUAL_DISCOUNT_RATE, Assumptions
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.ui import kit
from fleet.ui.kit.base import Text

_CARRIED = ("depot", "model", "price", "value_fall_percent", "discount_percent", "years", "yearly_cap")


class Amount(forms.FloatField):
    """Money, unless it has a `unit` of its own."""

    def __init__(self, label: Text, hint: Text = "", *, unit: str = "", **limits: Any) -> None:
        limits = {"min_value": 0, "max_value": HIGHEST_PRICE} | limits
        widget = forms.NumberInput({"placeholder": hint, "size": 12})
        super().__init__(label=label, required=False, widget=widget, **limits)
        self.unit = unit


class AssumptionFilters(kit.Filters):
    price = Amount(_("Price when new"), _("As purchased"), min_value=0.01)
    value_fall_percent = Amount(_("Yearly fall in value"), _("As sold"), unit="%", max_value=100)
    discount_percent = Amount(_("Discount rate"), f"{USUAL_DISCOUNT_RATE * 100:g}", unit="%", max_value=100)

    def __init__(self, request: FleetRequest, vehicle: Vehicle | None = None) -> None:
        super().__init__(
            request, without=["period", "meter", *(["depot", "model"] if vehicle else [])], vehicle=vehicle
        )
        for field in self.fields.values():
            if isinstance(field, Amount):
                field.unit = field.unit or request.fleet.currency

    @property
    def meter(self) -> str:
        return "days"

    @property
    def assumptions(self) -> Assumptions:
        shares = (self.value(name) for name in ("value_fall_percent", "discount_percent"))
        return Assumptions(self.value("price"), *(None if each is None else each / 100 for each in shares))

    def link(self, name: str, *args: object, **changes: str) -> str:
        """Another of these pages, with the same assumptions."""
        query = QueryDict(mutable=True)
        query.update({key: self.request.GET[key] for key in _CARRIED if self.request.GET.get(key)} | changes)
        return reverse(name, args=args, query=query)
