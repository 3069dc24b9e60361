"""The form that rearranges one vehicle's units of a component."""

import json
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component, Position
from fleet.features.units.models import Fitting, Unit
from fleet.features.units.selectors.places import Place
from fleet.features.units.services import Change
from fleet.platform.models.fields import NAME_LENGTH, check_text
from fleet.records.lookup import Lookup, find_named
from fleet.ui.kit.forms import MomentField


class _SerialInput(forms.TextInput):
    def format_value(self, value: Any) -> str:
        """A browser would drop a line break, and the text would then find no unit."""
        return " ".join(str(value or "").split())


def _serial_field(label: Any) -> forms.CharField:
    box = _SerialInput({"list": "serials", "autocomplete": "off", "autocapitalize": "characters"})
    return forms.CharField(
        label=label, required=False, max_length=NAME_LENGTH, validators=[check_text], widget=box
    )


def _reason_field(label: Any, blank: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", blank), *Fitting.Removal.choices])


class ChangeForm(forms.Form):
    """A box for each place, with the serial number that it is to hold."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    removal = _reason_field(_("Units that leave the vehicle are"), _("Choose, if any does"))
    add_new = forms.BooleanField(label=_("Add unknown serial numbers as new units"), required=False)
    time = MomentField(_("Changed"))
    other_position = forms.CharField(
        label=_("Position"), required=False, max_length=NAME_LENGTH, validators=[check_text]
    )
    other_serial = _serial_field(_("Serial number"))

    def __init__(
        self, data: Any, component: Component, places: list[Place], proposed: Mapping[int, str], removal: str
    ) -> None:
        self.component, self.places = component, places
        self.held = {place.position_id: place.unit.pk for place in places if place.unit}
        super().__init__(data, initial={"seen": json.dumps(self.held), "removal": removal})
        for place in places:
            pk = place.position_id
            self.fields[f"serial-{pk}"] = _serial_field(place.position or _("Serial number"))
            self.fields[f"removal-{pk}"] = _reason_field(_("The old one is"), _("As below"))
            self.fields[f"rebuilt-{pk}"] = forms.BooleanField(label=_("Rebuilt or retreaded"), required=False)
            self.initial[f"serial-{pk}"] = proposed.get(pk, place.unit.serial if place.unit else "")

    def boxes(self, place: Place) -> dict[str, forms.BoundField]:
        return {name: self[f"{name}-{place.position_id}"] for name in ("serial", "removal", "rebuilt")}

    def box_of(self, change: Change) -> str:
        name = f"serial-{getattr(change.position, 'pk', 0)}"
        return name if name in self.fields else "other_serial"

    def clean_seen(self) -> dict[int, int]:
        """A script may leave it out."""
        try:
            return {int(pk): int(unit) for pk, unit in json.loads(self.cleaned_data["seen"]).items()}
        except (ValueError, TypeError, AttributeError, OverflowError):
            return self.held

    def show_present(self) -> None:
        """After a conflict: the boxes that were left alone take what is there now."""
        seen, data = self.cleaned_data["seen"], self.data.copy()  # type: ignore[attr-defined]
        serials = dict(Unit.objects.filter(pk__in=seen.values()).values_list("pk", "serial"))
        data["seen"] = json.dumps(self.held)
        for place in self.places:
            name = f"serial-{place.position_id}"
            if self.cleaned_data.get(name) == serials.get(seen.get(place.position_id), ""):
                data[name] = place.unit.serial if place.unit else ""
        self.data = data

    def changes(self) -> list[Change]:
        """In the transaction that saves them, since it may add a position. Raises errors by field."""
        values, errors = self.cleaned_data, {}
        wanted = {f"serial-{place.position_id}": (place.position, place.unit) for place in self.places}
        wanted = {name: each for name, each in wanted.items() if name in self.data}
        if values["other_serial"]:
            position = Lookup().find(Position, name) if (name := values["other_position"]) else None
            if any(place.position == position for place in self.places):
                raise ValidationError({"other_position": _("This position has its own box above.")})
            wanted["other_serial"] = (position, None)
        changes = []
        for name, (position, old) in wanted.items():
            unit = find_named(Unit.objects.all(), values[name]) if values[name] else None
            if values[name] and unit is None:
                unit = Unit(serial=values[name], component=self.component)
                if not values["add_new"]:
                    errors[name] = _(
                        "No unit has this serial number. Correct it, or tick the box below to add it."
                    )
            rebuilt, removal = (values.get(name.replace("serial", each)) for each in ("rebuilt", "removal"))
            if unit != old or (unit and rebuilt):
                changes.append(Change(position, unit, bool(rebuilt), removal or values["removal"]))
        if errors or not changes:
            raise ValidationError(
                errors or _("Nothing is changed. Type the serial numbers that are fitted now.")
            )
        return changes
