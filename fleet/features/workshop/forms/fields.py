"""Forms and fields that the workshop's pages share."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import JobStage
from fleet.features.meters.models import METER_FIELDS
from fleet.features.meters.selectors import MeterDisplay
from fleet.features.workshop.services.entries import find_vehicles
from fleet.platform.access import Actor, visible
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import Moment
from fleet.ui import kit
from fleet.ui.kit.forms import MomentField, NumberField
from fleet.ui.submissions.questions import Questions

SUGGESTED = 8
_RECENT_STAGES = 200


def recent_people(actor: Actor) -> list[str]:
    stages = visible(actor, JobStage.objects.exclude(person="")).order_by("-time")
    return sorted(set(stages.values_list("person", flat=True)[:_RECENT_STAGES]))


class VehicleField(forms.CharField):
    """A code or plate. It suggests vehicles as one types, once it is given its `actor`."""

    actor: Actor

    def __init__(self) -> None:
        attrs = {
            "list": "vehicle-names",
            "autocomplete": "off",
            "hx-get": reverse_lazy("shop-suggest"),
            "hx-trigger": "input changed delay:200ms",
            "hx-target": "#vehicle-names",
            "hx-sync": "this:replace",
        }
        super().__init__(
            label=_("Vehicle's code or plate"), max_length=NAME_LENGTH, widget=forms.TextInput(attrs)
        )

    def clean(self, value: Any) -> Vehicle:
        text = super().clean(value)
        found, whole = find_vehicles(self.actor, text, SUGGESTED)
        if whole and len(found) == 1:
            return found[0]
        if found:
            codes = ", ".join(f"{each.code} ({each.plate})" if each.plate else each.code for each in found)
            raise ValidationError(
                _("Type the whole code. Vehicles that match: %(codes)s."), params={"codes": codes}
            )
        raise ValidationError(_("No vehicle in service at your depots has this code or plate."))


class ShopForm(Questions, kit.UnitsForm, forms.Form):
    """Has a vehicle's meters, and asks about what looks wrong before it is saved."""

    odometer_km = kit.DistanceField(label=_("Odometer"), required=False)
    engine_hours = NumberField(_("Engine hours"))

    def __init__(self, request: FleetRequest, vehicle: Vehicle | None, /, **initial: Any) -> None:
        data = request.POST if request.method == "POST" else None
        super().__init__(data, initial=initial, units=kit.units_of(request))
        self.actor = request.actor
        for name, field in self.fields.items():
            if isinstance(field, MomentField):
                field.stored = Moment(at, False) if (at := initial.get(name)) else None
            elif isinstance(field, VehicleField):
                field.actor = request.actor
        if vehicle:
            self._prepare_meters(vehicle)

    def _prepare_meters(self, vehicle: Vehicle) -> None:
        dashboards = {name: MeterDisplay(vehicle, meter) for meter, name in METER_FIELDS.items()}
        any_read = any(each.has_readings for each in dashboards.values())
        for name, dashboard in dashboards.items():
            if last := dashboard.last():
                text = _("Last known: %(value)s on %(day)s.")
                self.fields[name].help_text = text % self._worded(dashboard.meter, *last)
            elif any_read and not dashboard.has_readings and self.initial.get(name) is None:
                del self.fields[name]

    def meters(self) -> list[forms.BoundField]:
        return [self[name] for name in METER_FIELDS.values() if name in self.fields]

    def meter_values(self) -> dict[str, float | None]:
        return {field.name: self.cleaned_data[field.name] for field in self.meters()}

    def question_meters(self, vehicle: Vehicle, time: datetime) -> None:
        for meter, name in METER_FIELDS.items():
            value = self.cleaned_data.get(name)
            if value is None or value == getattr(self.fields[name], "stored", self.initial.get(name)):
                continue
            if point := MeterDisplay(vehicle, meter).contradiction(time, value):
                text = _("%(typed)s is not consistent with the %(value)s that the meter showed on %(day)s.")
                typed = kit.format_value(value, "distance", self.units.on(meter))
                self.questions.append(text % {"typed": typed, **self._worded(meter, *point)})

    def is_settled(self) -> bool:
        return self.is_valid() and self.is_confirmed()

    def _worded(self, meter: str, time: datetime, value: float) -> dict[str, str]:
        return {
            "value": kit.format_value(value, "distance", self.units.on(meter)),
            "day": kit.format_value(time, "date", self.units),
        }
