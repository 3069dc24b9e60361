"""The costs behind the best age: anyone may try others, and a manager may save them."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from fleet.features.parts.models import Component
from fleet.features.parts.selectors.replacement import Advice, RecordedCost
from fleet.features.parts.services import LEAST_COST
from fleet.platform.language import local_marks
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import LARGEST_NUMBER
from fleet.ui import kit
from fleet.ui.formats import format_duration, format_number

COSTS = ("planned_cost", "failure_cost")


def _cost_field(label: Any) -> forms.FloatField:
    return forms.FloatField(label=label, required=False, min_value=LEAST_COST, max_value=LARGEST_NUMBER)


@dataclass
class CostsCard(kit.Component):
    form: "CostsForm"
    save_url: str  # empty unless the viewer may save
    saved: dict[str, float | None]

    template = "parts/costs.html"

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        kept = request.GET.copy()
        for name in self.form.fields:
            kept.pop(name, None)
        return {
            "form": self.form,
            "kept": [(name, value) for name, values in kept.lists() for value in values],
            "save_url": self.save_url and f"{self.save_url}?{kept.urlencode()}".rstrip("?"),
            "has_saved": any(self.saved.values()),
        }


class CostsForm(kit.UnitsForm, forms.Form):
    planned_cost = _cost_field(_("A planned replacement"))
    failure_cost = _cost_field(_("A replacement after a failure"))
    stretch = kit.DistanceField(label=_("Chance of failing in the next"), required=False, min_value=1)

    def __init__(self, data: Any, component: Component, units: kit.Units, *, merges: bool = False) -> None:
        super().__init__(data, units=units, initial={name: getattr(component, name) for name in COSTS})
        self.edits_stored = merges
        for name in COSTS:
            self.fields[name].unit = units.currency  # type: ignore[attr-defined]

    def value(self, name: str) -> Any:
        """None if it is empty or unreadable."""
        self.is_valid()
        return self.cleaned_data.get(name)

    def card(self, request: FleetRequest, component: Component, advice: Advice, stretch: float) -> CostsCard:
        """An empty field shows, greyed, the value that applies."""
        saved = {"planned_cost": component.planned_cost, "failure_cost": component.failure_cost}
        for name, recorded in zip(saved, (advice.recorded_planned, advice.recorded_failure), strict=True):
            field: Any = self.fields[name]
            self[name].help_text = self._source(recorded, saved[name])
            if cost := saved[name] or recorded.cost:
                field.widget.attrs["placeholder"] = local_marks(f"{cost:.2f}")
        self.fields["stretch"].widget.attrs["placeholder"] = f"{stretch * self.units.factor('distance'):.0f}"
        may_save = request.actor.manages_whole_fleet
        return CostsCard(self, reverse("component-costs", args=[component.pk]) if may_save else "", saved)

    def _source(self, recorded: RecordedCost, saved: float | None) -> str:
        words = (
            [_("Saved: %(cost)s.") % {"cost": kit.format_value(saved, "money", self.units)}] if saved else []
        )
        if recorded.cost is None:
            words.append(str(_("The records hold no such cost.")))
        else:
            sentence = ngettext(
                "%(count)s in the records cost %(cost)s.",
                "%(count)s in the records cost %(cost)s on average.",
                recorded.count,
            )
            cost = kit.format_value(recorded.cost, "money", self.units)
            words.append(sentence % {"count": format_number(recorded.count, 0), "cost": cost})
        if recorded.downtime_h is not None:
            words.append(_("Such a job takes %(time)s.") % {"time": format_duration(recorded.downtime_h)})
        return " ".join(words)
