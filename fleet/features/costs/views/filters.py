from dataclasses import replace
from functools import cached_property

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.features.costs.selectors.ledger import By
from fleet.results.selection import Selection
from fleet.ui import kit

GROUPS = {
    By.MONTH: _("Month"),
    By.YEAR: _("Year"),
    By.VEHICLE: _("Vehicle"),
    By.MODEL: _("Model"),
    By.CLASS: _("Class"),
    By.DEPOT: _("Depot"),
    By.SYSTEM: _("System"),
    By.SUPPLIER: _("Supplier"),
    By.KIND: _("Kind"),
}


class CostFilters(kit.VehicleCodeFilters):
    by = forms.ChoiceField(
        label=pgettext_lazy("grouped by", "By"),
        choices=list(GROUPS.items()),
        required=False,
        widget=forms.HiddenInput,
        initial=By.MONTH.value,
    )

    @property
    def grouping(self) -> By:
        return By(self.value("by") or By.MONTH)

    @cached_property
    def _vehicles(self) -> Selection:
        vehicle = self.value("vehicle")
        return replace(super()._vehicles, vehicle_id=vehicle.pk if vehicle else None)
