"""Booking work for a day."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import MaintenanceKind
from fleet.features.planning.selectors.due import DueList, Work
from fleet.features.planning.selectors.service_plans import Status, next_kind
from fleet.features.planning.views.due import vehicle_selection
from fleet.features.workshop.forms.fields import recent_people
from fleet.features.workshop.models import Booking
from fleet.features.workshop.selectors.bookings import as_line, items_named, line_for, line_of, offered_work
from fleet.platform.middleware import FleetRequest
from fleet.platform.text import start_of
from fleet.records.rows import Row
from fleet.ui import kit
from fleet.ui.kit.forms import name_field


class ItemsField(forms.MultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def valid_value(self, value: str) -> bool:
        """An item is its text, which stays good if it has stopped being offered since the page was opened."""
        return True


class BookingForm(forms.Form):
    date = forms.DateField(label=_("Day"), widget=kit.DateInput)
    kind = name_field(_("Service"), required=False)
    items = ItemsField(label=_("Work that waits"), required=False)
    other = forms.CharField(
        label=_("Other work"),
        required=False,
        max_length=5000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("An item to a line."),
    )
    person = name_field(_("Person"), required=False)

    def __init__(self, request: FleetRequest, booking: Booking) -> None:
        self.booking, self.today, self.edits_stored = booking, request.fleet.today, bool(booking.pk)
        selection, units = vehicle_selection(request, booking.vehicle), kit.units_of(request)
        every = list(DueList(selection, None))
        chosen = next((item for item in every if item.key == request.GET.get("item")), None)
        due = [item for item in every if item.visit_on or item.status is not Status.LATER or item == chosen]
        notes = {
            item: _("due %(day)s") % {"day": kit.format_value(item.due_on, "date", units)} for item in due
        }
        parts = [item for item in due if item.work is not Work.SERVICE]
        waiting = list(offered_work(booking.vehicle, request.actor))
        others = {line_of(item): (start_of(as_line(item.text), 300), item.note) for item in waiting}
        offered = {
            line_for(item): (line_for(item), notes[item] if item.due_on else "") for item in parts
        } | others
        services = [item for item in due if item.work is Work.SERVICE]
        if booking.pk:
            named = items_named(booking.items, waiting)
            lines = [line_of(named[line]) if line in named else line for line in booking.items]
            initial: Row = {
                "date": booking.date,
                "kind": booking.kind and booking.kind.name,
                "items": [line for line in lines if line in offered],
                "other": "\n".join(line for line in lines if line not in offered),
                "person": booking.person,
            }
        else:
            pressing = [item for item in due if item.status is not Status.LATER or item == chosen]
            kind = next_kind(selection) if set(pressing) & set(services) else ""
            initial = {
                "date": self.today,
                "kind": chosen.name if chosen in services and chosen else kind,
                "items": [*(line_for(item) for item in parts if item in pressing), *others],
            }
        super().__init__(request.POST if request.method == "POST" else None, initial=initial)
        fields: Any = self.fields
        fields["items"].choices = [
            (line, f"{text} ({note})" if note else text) for line, (text, note) in offered.items()
        ]
        fields["kind"].widget.suggestions = MaintenanceKind.objects.values_list("name", flat=True)
        fields["person"].widget.suggestions = recent_people(request.actor)
        if services:
            listed = "; ".join(
                f"{item.name} ({notes[item]})" if item.due_on else item.name for item in services
            )
            text = _("%(services)s. A job completes one service, with those that it includes.")
            fields["kind"].help_text = text % {"services": listed}
        if not offered and not self.is_bound:
            del fields["items"]

    def clean_date(self) -> Any:
        day = self.cleaned_data["date"]
        if day < self.today and day != self.initial["date"]:
            raise ValidationError(_("This day has passed."))
        if (
            Booking.objects.filter(vehicle=self.booking.vehicle, date=day)
            .exclude(pk=self.booking.pk)
            .exists()
        ):
            raise ValidationError(
                _("This vehicle has a booking on this day. Add to it, or choose another day.")
            )
        return day

    def clean(self) -> None:
        if not self.errors and not any(self.row()[name] for name in ("kind", "work")):
            raise ValidationError(_("Name a service, or some work."))

    def row(self) -> Row:
        values = self.cleaned_data
        lines = map(as_line, [*values.get("items", ()), *values["other"].splitlines()])
        work = "\n".join(dict.fromkeys(filter(None, lines)))
        return {name: values[name] for name in ("date", "kind", "person")} | {"work": work}
