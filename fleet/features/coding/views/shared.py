"""The filters and words that the list of groups and a group's page share."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from fleet.features.coding.models import CodingStep, Outcome, Suggestion
from fleet.features.coding.selectors.groups import Group, group_suggestions
from fleet.features.coding.selectors.suggestions import open_suggestions
from fleet.platform.language import shown_name
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import NAME_LENGTH
from fleet.results.selection import select
from fleet.ui import kit
from fleet.ui.formats import format_number

NO_SYSTEM = "-"


class ReviewFilters(kit.Filters):
    system = forms.CharField(label=_("System"), required=False, max_length=NAME_LENGTH, widget=forms.Select)
    words = forms.CharField(
        label=_("Words in the text"), required=False, max_length=100, widget=forms.TextInput({"size": 14})
    )

    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=["period", "meter"])
        depot, model = (str(each or "") for each in (self.depot, self.model))
        chosen = select(request.actor, depot=depot, model=model, fleet=request.fleet)
        self._open = open_suggestions(chosen, self.value("words") or "")

    def offer_systems(self) -> None:
        names = {*self._open.values_list("system", flat=True).distinct(), self.value("system") or ""}
        widget: Any = self.fields["system"].widget
        named = [(name, shown_name(name)) for name in sorted(names - {"", NO_SYSTEM})]
        widget.choices = [("", _("All systems")), *named, (NO_SYSTEM, _("Not recognised"))]

    def suggestions(self) -> QuerySet[Suggestion]:
        system = self.value("system")
        return self._open.filter(system="" if system == NO_SYSTEM else system) if system else self._open

    def groups(self) -> list[Group]:
        return group_suggestions(self.suggestions(), gather=not self.value("system"))

    def address(self, name: str = "job-codes", **changes: str) -> str:
        kept = {key: self.data.get(key) for key in ("depot", "model", "system", "words")}
        return reverse(name, query={key: value for key, value in (kept | changes).items() if value})


def system_label(group: Group) -> str:
    return shown_name(group.subject.system) or gettext("Not recognised")


def part_label(group: Group) -> str:
    subject = group.subject
    if subject.component is None:
        if not group.replacements:
            return gettext("Various parts") if subject.system else gettext("Various texts")
        return gettext("Various parts, %(count)s replaced") % {"count": format_number(group.replacements, 0)}
    if subject.replaced:
        return gettext("%(component)s, replaced") % {"component": subject.component}
    return subject.component or (gettext("No part named") if subject.system else "")


def say_outcome(request: FleetRequest, step: CodingStep | None) -> None:
    if step is None:
        messages.info(request, _("Nothing was changed: these jobs have those codes already, or got none."))
        return
    if step.outcome == Outcome.DISMISSED:
        text = ngettext("%(count)s job is left as it is.", "%(count)s jobs are left as they are.", step.jobs)
    else:
        text = ngettext("%(count)s job is coded.", "%(count)s jobs are coded.", step.jobs)
    undo = _("You can undo this under Decisions.")
    messages.success(request, f"{text % {'count': format_number(step.jobs, 0)}} {undo}")


def say_changed(request: FleetRequest) -> None:
    text = _(
        "Those suggestions have changed or been decided since the page was shown. Nothing more was done."
    )
    messages.warning(request, text)
