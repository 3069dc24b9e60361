"""One grid for all of a vehicle's wear measurements."""

from datetime import datetime
from itertools import groupby

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Position
from fleet.features.wear.models import Measurement, Parameter
from fleet.features.workshop.forms.fields import ShopForm
from fleet.features.workshop.selectors.vehicle_parts import VehicleParts, WearCell
from fleet.features.workshop.services.entries import save_wear
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.vehicles import Vehicle
from fleet.records.lookup import known_spelling
from fleet.records.rows import Row
from fleet.records.validation import doubts_about
from fleet.ui import kit
from fleet.ui.formats import format_number
from fleet.ui.kit.forms import MomentField, NumberField
from fleet.ui.submissions.state import corrected_ids, note_added
from reliability_core.operations.plausibility import WearDoubt, wear_doubt
from reliability_core.power_law import used_fraction

_CHANGES = {
    WearDoubt.RECOVERED: _(
        "%(part)s: %(value)s is less worn than the last %(last)s, and no replacement is recorded."
    ),
    WearDoubt.LEAPT: _("%(part)s: %(value)s is a long way from the last %(last)s."),
}


class WearForm(ShopForm):
    time = MomentField(_("Measured"), help_text=_("Left empty: now."))
    other_parameter = forms.ModelChoiceField(Parameter.objects.all(), label=_("What"), required=False)
    other_position = forms.CharField(label=_("Position"), required=False, max_length=NAME_LENGTH)
    other_value = NumberField(_("Value"), signed=True)

    def __init__(self, request: FleetRequest, vehicle: Vehicle) -> None:
        super().__init__(request, vehicle)
        self.vehicle = vehicle
        self.correcting = list(vehicle.measurements.filter(pk__in=corrected_ids("measurements")))
        self.now = self.correcting[0].time if self.correcting else timezone.now()
        self.cells = {
            f"wear-{cell.parameter.pk}-{getattr(cell.position, 'pk', 0)}": cell
            for cell in VehicleParts(vehicle).wear_cells()
        }
        for name, cell in self.cells.items():
            self.fields[name] = NumberField(
                cell.position or _("Value"), signed=True, help_text=self._beside(cell)
            )
            if min(cell.parameter.nominal, cell.parameter.limit) >= 0:
                self.fields[name].widget.attrs["inputmode"] = "decimal"

    def _beside(self, cell: WearCell) -> str:
        last = str(_("not measured since replaced") if cell.renewed else _("not measured yet"))
        if cell.last:
            day = kit.format_value(cell.last.time, "date", self.units)
            last = _("last %(value)s on %(day)s") % {"value": format_number(cell.last.value), "day": day}
        return _("Limit %(limit)s; %(last)s") % {"limit": format_number(cell.parameter.limit), "last": last}

    def groups(self) -> list[tuple[Parameter, list[forms.BoundField]]]:
        by_parameter = groupby(self.cells, key=lambda name: self.cells[name].parameter)
        return [(parameter, [self[name] for name in names]) for parameter, names in by_parameter]

    @property
    def moment(self) -> datetime:
        return self.cleaned_data.get("time") or self.now

    def entered(self) -> list[tuple[WearCell, float]]:
        values = self.cleaned_data
        found = [(cell, values[name]) for name, cell in self.cells.items() if values.get(name) is not None]
        if values.get("other_parameter") and values.get("other_value") is not None:
            name = known_spelling(Position, values.get("other_position", ""))
            cell = WearCell(values["other_parameter"], Position(name=name) if name else None, None)
            found.append((cell, values["other_value"]))
        return found

    def clean(self) -> None:
        if self.cleaned_data.get("other_value") is not None and not self.cleaned_data.get("other_parameter"):
            self.add_error("other_parameter", _("Choose what was measured."))
        self.question_meters(self.vehicle, self.moment)
        for cell, value in self.entered():
            if doubt := self._doubt(cell, value):
                self.questions.append(doubt)

    def _doubt(self, cell: WearCell, value: float) -> str:
        """What every entry point doubts, and a leap from the last value, which only this form has at hand."""
        parameter, last = cell.parameter, cell.last
        if last and last.time <= self.moment and last not in self.correcting:
            change = wear_doubt(_used(parameter, value), _used(parameter, last.value))
            if change is None:
                return ""
            if change in _CHANGES:
                worded = {
                    key: f"{format_number(each, significant=9)} {parameter.unit}".strip()
                    for key, each in (("value", value), ("last", last.value))
                }
                return _CHANGES[change] % {"part": _name(cell), **worded}
        typed = Measurement(vehicle=self.vehicle, time=self.moment, parameter=parameter, value=value)
        doubt = doubts_about(typed).get("value")
        return f"{_name(cell)}: {doubt}" if doubt else ""

    def rows(self) -> list[Row]:
        return [
            {
                **self.meter_values(),
                "parameter": cell.parameter.name,
                "position": getattr(cell.position, "name", ""),
                "value": value,
            }
            for cell, value in self.entered()
        ]


def _used(parameter: Parameter, value: float) -> float:
    return float(used_fraction(value, parameter.nominal, parameter.limit))


def _name(cell: WearCell) -> str:
    return f"{cell.parameter}, {cell.position}" if cell.position else str(cell.parameter)


@requires(Permission.ENTER)
def wear_grid(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    form = WearForm(request, vehicle)
    if form.is_settled():
        try:
            save_wear(vehicle, form.moment, form.rows(), request.actor, correcting=form.correcting)
        except ValidationError as error:
            kit.show_errors(form, error)
        else:
            note_added(vehicle, reverse("shop-vehicle", args=[pk]), correct_url=request.path)
            messages.success(request, _("Values saved: %(count)d.") % {"count": len(form.entered())})
            if worn := [_name(cell) for cell, value in form.entered() if _used(cell.parameter, value) >= 1]:
                messages.warning(request, _("At or past the limit: %(parts)s.") % {"parts": "; ".join(worn)})
            return redirect("shop-vehicle", pk)
    context = {
        "title": _("Wear of %(vehicle)s") % {"vehicle": vehicle},
        "crumbs": [(_("Workshop"), reverse("shop-home")), (vehicle.code, reverse("shop-vehicle", args=[pk]))],
        "form": form,
        "any_parameter": Parameter.objects.exists(),
        "add_url": kit.add_url(request.actor, "parameters"),
    }
    return render(request, "workshop/wear.html", context)
