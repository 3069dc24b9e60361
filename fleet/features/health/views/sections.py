"""What a check of the queue is made of, and the table that shows its findings beside their remedies."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext

from fleet.features.health.selectors.impact import RankedFindings
from fleet.features.health.selectors.scope import Findings
from fleet.features.health.selectors.survey import Survey
from fleet.platform.access import Actor
from fleet.ui import kit
from fleet.ui.kit.base import Text


@dataclass(frozen=True)
class Remedy:
    """A button. `apply` takes the finding and the actor, and the typed value if there is a `field`."""

    name: str
    label: Text
    apply: Callable[..., object]
    _: KW_ONLY
    field: Callable[[Any], forms.Field] | None = None
    offered: Callable[[Any], bool] = lambda finding: True
    for_all: Text = ""  # labels a button for all the findings shown, each with its initial value
    confirm: Text = ""

    def form(self, finding: Any, units: kit.Units, data: Any = None) -> Any:
        fields = {"value": self.field(finding)} if self.field else {}
        for field in fields.values():
            field.widget.attrs["aria-label"] = field.label
        form_class = type("RemedyForm", (kit.UnitsForm, forms.Form), fields)
        return form_class(data, units=units.on(getattr(finding, "meter", "km")), auto_id=False)


@dataclass(frozen=True)
class Check:
    name: str
    title: Text
    effect: Text  # what the findings do to the figures, and what the remedies do
    find: Callable[[Survey], Findings]
    columns: Sequence[kit.Column]
    remedies: Sequence[Remedy] = ()
    _: KW_ONLY
    weigh: Callable[[Survey, Any], RankedFindings]
    link: tuple[Text, Callable[[Any], str]] | None = None  # a remedy that has a page of its own
    dismissal: Text = ""  # the label of the button that says a finding is no fault
    dismissed_for: timedelta | None = None  # None: for good
    whole_fleet: bool = False  # hidden from someone limited to depots

    def findings(self, survey: Survey, actor: Actor, *, dismissed: bool = False) -> Findings:
        if (self.whole_fleet and actor.depot_ids is not None) or (dismissed and not self.dismissal):
            return []
        found = self.find(survey)
        if not self.dismissal:
            return found
        keys = survey.dismissed(self.name, self.dismissed_for)
        return [finding for finding in found if (finding.key in keys) == dismissed]


@dataclass(kw_only=True)
class Section(kit.Table):
    remedies: Sequence[Remedy] = ()
    link: tuple[Text, Callable[[Any], str]] | None = None
    action: str = ""  # where the remedies are posted

    template = "health/section.html"

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        context = super().context(request, units)
        labels = [heading["text"] for heading in context["headings"]]
        context["rows"] = [tuple(map(_labelled, row, labels)) for row in context["rows"]]
        if self.remedies or self.link:
            shown = list(context["page"])
            cells = [self._buttons(finding, request, units) for finding in shown]
            context["rows"] = [(*row, cell) for row, cell in zip(context["rows"], cells, strict=True)]
            context["headings"].append({"text": gettext("Remedy")})
            context["for_all"] = [
                (remedy, keys)
                for remedy in self.remedies
                if remedy.for_all and len(keys := [each.key for each in shown if remedy.offered(each)]) > 1
            ]
        return context

    def _buttons(self, finding: Any, request: HttpRequest, units: kit.Units) -> str:
        context = {
            "action": self.action,
            "key": finding.key,
            "link": self.link and (self.link[0], self.link[1](finding)),
            "remedies": [
                (each, each.form(finding, units)) for each in self.remedies if each.offered(finding)
            ],
            "csrf_token": get_token(request),
        }
        return render_to_string("health/remedies.html", context)


def _labelled(cell: str, label: str) -> str:
    """A phone shows a finding as a block, in which each cell needs its heading."""
    return format_html('<td data-label="{}"{}', label, mark_safe(cell.removeprefix("<td")))
