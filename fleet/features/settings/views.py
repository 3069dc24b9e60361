from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import Permission, requires
from fleet.platform.language import time_text
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.settings import FleetSettings
from fleet.records.settings import change_settings
from fleet.ui import kit


@cache
def _zones() -> frozenset[str]:
    return frozenset(name for name in available_timezones() if "/" in name) | {"UTC"}


class SetUpForm(forms.ModelForm):
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        help_text=_("Days begin in this zone, and times without an offset are read in it."),
    )

    class Meta:
        model = FleetSettings
        fields = ["name", "time_zone", "distance_unit", "currency"]
        widgets = {"distance_unit": forms.RadioSelect, "records_from": kit.DateInput}
        help_texts = {"name": _("Optional.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        zone: Any = self.fields["time_zone"]
        zone.choices = [(name, name) for name in sorted(_zones() | {self.instance.time_zone})]
        if settings.FLEET_TIME_ZONE:
            zone.disabled, zone.help_text = True, _("Set by FLEET_TIME_ZONE on the server.")


class SettingsForm(SetUpForm):
    class Meta(SetUpForm.Meta):
        fields = [
            *SetUpForm.Meta.fields,
            "downtime_day_price",
            "inflation_percent",
            "records_from",
            "repeat_repair_days",
            "infer_idle_days",
        ]
        help_texts = {
            "distance_unit": _("For pages and forms. Stored values and the API stay as they are."),
            "currency": _("A code such as EUR or USD. Changing it converts no cost."),
            "repeat_repair_days": _("A second repair of the same part this soon is a repeat."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if first := self.instance.first_record_on:
            field = self.fields["records_from"]
            default = _("Left empty, it is the day of the first job, %(day)s.") % {"day": time_text(first)}
            field.help_text = format_lazy("{} {}", field.help_text, default)


@requires(Permission.ADMINISTER)
def set_up(request: FleetRequest) -> HttpResponse:
    context = {
        "title": _("Set up your fleet"),
        "lead": _("You can change all of this later, under Settings."),
        "submit": _("Save and continue"),
    }
    return _page(request, SetUpForm, context, then=settings.LOGIN_REDIRECT_URL)


@requires(Permission.ADMINISTER)
def fleet_settings(request: FleetRequest) -> HttpResponse:
    context = {"title": _("Settings"), "lead": _("These apply to everyone in the fleet.")}
    return _page(request, SettingsForm, context, then="fleet-settings")


def _page(request: FleetRequest, form_class: Any, context: dict[str, Any], *, then: str) -> HttpResponse:
    form = form_class(request.POST if request.method == "POST" else None, instance=FleetSettings.load())
    if not form.is_valid():
        return render(request, "ui/form_page.html", context | {"form": form})
    change_settings(request.actor, is_set_up=True, **form.cleaned_data)
    messages.success(request, _("The settings are saved."))
    return redirect(then)
