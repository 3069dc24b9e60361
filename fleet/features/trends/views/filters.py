"""The filters and units that the trends and the bad actors share."""

from dataclasses import dataclass

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs.caveats import observation_assumed
from fleet.features.jobs.models import System
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.results.layers import BY_DAYS
from fleet.ui import kit
from fleet.ui.formats import Kind, format_number

ALL_TIME_UP_TO = 1000  # vehicles; a larger fleet has evidence enough in a year


class UsageFilters(kit.Filters):
    per = forms.ChoiceField(
        label=_("Rates per"), choices=[("", _("Use, if known")), ("year", _("Vehicle-year"))], required=False
    )

    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, period="all" if Vehicle.objects.count() <= ALL_TIME_UP_TO else "12m")
        self.fields["system"] = kit.NameField(_("System"), System.objects.all(), _("All systems"))
        self.order_fields(["period", "from", "to", "depot", "model", "system", "meter", "per"])

    def usage(self) -> Usage:
        system = self.value("system")
        # A fleet without meters thinks in failures a year, unless it asks for days.
        by_time = self.value("per") == "year" or (self.meter == BY_DAYS and not self.value("meter"))
        return Usage(self.selection, system.pk if system else None, by_time=by_time)

    def left_out(self, usage: Usage) -> kit.Notice | None:
        """Says so if rates by the meter leave vehicles out, such as machines that have no odometer."""
        if not usage.by_distance or not (count := usage.vehicles_without_use):
            return None
        words = ngettext(
            "%(count)s vehicle shows no use on this meter, and is left out of the rates.",
            "%(count)s vehicles show no use on this meter, and are left out of the rates.",
            count,
        )
        link = _("Count all by time"), kit.url_with(self.request, {"per": "year"})
        return kit.Notice(words % {"count": format_number(count, 0)}, link=link)

    def assumed(self) -> kit.Notice | None:
        text = " ".join(observation_assumed(self.selection))
        return kit.Notice(text, link=(_("Observed time"), reverse("observation"))) if text else None

    def failures_url(self, **changes: object) -> str:
        chosen = {"system": self.value("system"), "show": "counted", "meter": self.meter}
        return self.url("record-list", "failures", **chosen | changes)


@dataclass(frozen=True)
class PerUse:
    """How an amount per unit of `Usage` is shown: in the fleet's unit of distance, or per vehicle-year."""

    kind: Kind
    label: str

    @classmethod
    def of(cls, usage: Usage) -> "PerUse":
        if not usage.by_distance:
            return cls("number", str(_("per vehicle-year")))
        return cls("rate", kit.Units.of(usage.selection.fleet).on(usage.selection.meter).label("rate"))

    def of_unit(self, unit: object) -> str:
        return f"{unit} {self.label}".strip()
