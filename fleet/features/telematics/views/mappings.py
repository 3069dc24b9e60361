"""The values that devices report, and the form in which a manager confirms which signal one is."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from fleet.features.signals.models import Signal
from fleet.features.telematics.models.mappings import ReportedValue
from fleet.features.telematics.services.mappings import OFFERS, map_value
from fleet.platform.access import Permission, requires
from fleet.platform.language import local_marks
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit

_FORMATS = {"traccar": "Traccar", "aemp": "AEMP", "rfms": "rFMS", "samsara": "Samsara", "geotab": "Geotab"}


class MappingForm(forms.Form):
    edits_stored = True
    signal = forms.ModelChoiceField(
        Signal.objects.all(),
        label=_("Store it as the signal"),
        required=False,
        empty_label=_("None, or a new one"),
    )
    new_name = forms.CharField(label=_("Or as a new signal, named"), required=False, max_length=200)
    new_unit = forms.CharField(label=_("The new signal's unit"), required=False, max_length=40)
    new_role = forms.ChoiceField(
        label=_("The new signal's role"),
        choices=Signal.Role.choices,
        required=False,
        help_text=Signal._meta.get_field("role").help_text,
    )
    factor = forms.FloatField(
        label=_("Multiply by"), help_text=_("To reach the signal's unit: 0.001 turns millivolts into volts.")
    )
    offset = forms.FloatField(label=_("Then add"))

    def clean(self) -> None:
        if self.cleaned_data.get("signal") and self.cleaned_data.get("new_name"):
            self.add_error("new_name", _("Choose a signal or name a new one, not both."))

    def chosen(self) -> Signal | None:
        given = self.cleaned_data
        if not given["new_name"]:
            return given["signal"]
        return Signal(
            name=given["new_name"], unit=given["new_unit"], role=given["new_role"] or Signal.Role.CONDITION
        )


def _last(value: ReportedValue) -> str | None:
    return None if value.last_value is None else local_marks(f"{value.last_value:.12g}")


def _stored_as(value: ReportedValue) -> str | None:
    if value.signal is None or value.last_value is None:
        return None
    return f"{local_marks(f'{value.converted(value.last_value):.12g}')} {value.signal.unit}".strip()


@requires(Permission.MANAGE)
def value_list(request: FleetRequest) -> HttpResponse:
    request.actor.require_whole_fleet()
    columns = [
        kit.Column("name", _("Reported as"), link=lambda row: reverse("reported-value-edit", args=[row.pk])),
        kit.Column("format", _("Format"), value=lambda row: _FORMATS[row.format]),
        kit.Column("last_value", _("Recent value"), value=_last, missing=_("not asked for yet")),
        kit.Column("last_device", pgettext("sending device", "From"), missing="", wide_only=True),
        kit.Column("seen_at", pgettext("last seen", "Seen"), "datetime", missing="", wide_only=True),
        kit.Column(
            "signal__name",
            _("Signal"),
            value=lambda row: row.signal and row.signal.name,
            missing=_("not stored"),
        ),
        kit.Column("factor", _("Stored as"), value=_stored_as, missing="", wide_only=True),
    ]
    table = kit.Table(
        "reported-values",
        _("What has been seen"),
        columns,
        ReportedValue.objects.select_related("signal").order_by("format", "name"),
        sortable=True,
        note=_("Open a value to store it as a signal from now on. The others are not kept."),
        empty=_("No tracker or feed has reported anything but meters and fault codes yet."),
    )
    context = {
        "title": _("Values from trackers"),
        "crumbs": [(_("Signals"), reverse("signal-list"))],
        "content": [table],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.MANAGE)
def value_form(request: FleetRequest, pk: int) -> HttpResponse:
    request.actor.require_whole_fleet()
    value = get_object_or_404(ReportedValue, pk=pk)
    initial: dict[str, Any] = {"signal": value.signal_id, "factor": value.factor, "offset": value.offset}
    initial |= {
        "new_unit": OFFERS.get(value.format, {}).get(value.name, ("",))[0],
        "new_role": Signal.Role.CONDITION.value,
    }
    form = MappingForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with kit.errors_on(form):
            signal, given = form.chosen(), form.cleaned_data
            map_value(value, signal, request.actor, factor=given["factor"], offset=given["offset"])
            said = (
                _("From now on, %(name)s is stored as %(signal)s.")
                if signal
                else _("%(name)s is not stored.")
            )
            messages.success(request, said % {"name": value.name, "signal": signal})
            return redirect("reported-value-list")
    lead = _("%(device)s has reported %(value)s.") % {"device": value.last_device, "value": _last(value)}
    context = {
        "title": f"{_FORMATS[value.format]}: {value.name}",
        "lead": lead if value.seen_at else _("The feed asks for it once it has a signal."),
        "form": form,
        "crumbs": [(_("Values from trackers"), reverse("reported-value-list"))],
        "cancel_url": reverse("reported-value-list"),
    }
    return render(request, "ui/form_page.html", context)
