"""One group's jobs, and the form that corrects their codes."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.coding.models import Action, Suggestion
from fleet.features.coding.selectors.groups import Group
from fleet.features.coding.services.deciding import Correction, correct
from fleet.features.coding.texts import text_of
from fleet.features.coding.views.shared import (
    ReviewFilters,
    part_label,
    say_changed,
    say_outcome,
    system_label,
)
from fleet.features.jobs.models import BUILT_IN_SYSTEMS, System
from fleet.features.parts.models import Component
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.records.kinds import kind_of
from fleet.records.lookup import known_spelling
from fleet.ui import kit
from fleet.ui.kit.forms import name_field

_AS_SUGGESTED = _("Left empty: as suggested for each job.")


class CorrectionForm(forms.Form):
    system = name_field(_("System"), help_text=_("One of the list, or a new name of your own."))
    component = name_field(_("Component"), required=False, help_text=_AS_SUGGESTED)
    action = forms.ChoiceField(
        label=_("Action"),
        required=False,
        choices=[("", _("As suggested for each job")), *Action.choices],
        help_text=_("A replacement starts the part's life."),
    )
    no_parts = forms.BooleanField(label=_("Name no part on these jobs"), required=False)
    version = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any, group: Group) -> None:
        super().__init__(data, initial={"system": group.subject.system, "version": group.version})
        fields: Any = self.fields
        own = System.objects.values_list("name", flat=True)
        fields["system"].widget.suggestions = dict.fromkeys([*own, *BUILT_IN_SYSTEMS])
        fields["component"].widget.suggestions = Component.objects.values_list("name", flat=True)
        fields["component"].widget.attrs["placeholder"] = group.subject.component or ""

    def correction(self) -> Correction:
        given = self.cleaned_data
        system, component = (
            known_spelling(System, given["system"]),
            known_spelling(Component, given["component"]),
        )
        return Correction(system, component, given["action"], given["no_parts"])


@requires(Permission.READ)
def group_page(request: FleetRequest) -> HttpResponse:
    posted, filters = request.method == "POST", ReviewFilters(request)
    if posted:
        request.actor.require(Permission.MANAGE)
    group = next((each for each in filters.groups() if each.key == request.GET.get("group")), None)
    if group is None:
        say_changed(request)
        return redirect(filters.address())
    suggestions = filters.suggestions().filter(group.condition)
    data = request.POST.copy() if posted else None
    changed = data is not None and data.get("version") != group.version
    if data is not None:
        data["version"] = group.version
    form = CorrectionForm(data, group)
    if changed:
        form.is_valid()
        form.add_error(None, _("The group's jobs have changed. Look at them, and send this again."))
    elif form.is_valid():
        with kit.errors_on(form):
            say_outcome(request, correct(suggestions, form.correction(), request.actor))
            return redirect(filters.address())
    context = {
        "title": ": ".join(filter(None, (system_label(group), part_label(group)))),
        "lead": _("A correction codes all these jobs, and teaches the suggestions for like texts."),
        "crumbs": [(_("Job coding"), filters.address())],
        "form": form if request.actor.may(Permission.MANAGE) else None,
        "count": len(group.job_ids),
        "cancel_url": filters.address(),
        "jobs": _jobs_table(suggestions),
    }
    return kit.render_page(request, "coding/group.html", context)


def _jobs_table(suggestions: QuerySet[Suggestion]) -> kit.Table:
    def history(row: Suggestion) -> str:
        return reverse("record-history", args=[kind_of(row.job).name, row.pk])

    def parts(row: Suggestion) -> str:
        places = [(row.component, row.position), *(row.others or ())]
        return "; ".join(", ".join(filter(None, place)) for place in places if place[0])

    columns = [
        kit.Column("vehicle", _("Vehicle"), value=lambda row: row.job.vehicle.code, nowrap=True),
        kit.Column("date", _("Date"), "date", value=lambda row: row.job.started_at, wide_only=True),
        kit.Column(
            "reference",
            _("Reference"),
            value=lambda row: row.job.reference,
            link=history,
            wide_only=True,
            nowrap=True,
        ),
        kit.Column("text", _("Text"), value=lambda row: text_of(row.job.description, row.job.cause)),
        kit.Column("parts", _("Part"), value=parts, optional=True),
        kit.Column("action", _("Action"), value=Suggestion.get_action_display, optional=True),
        kit.Column("confidence", _("Confidence"), "share", digits=0, wide_only=True),
        kit.Column("cost", _("Cost"), "money", optional=True, wide_only=True),
    ]
    rows = suggestions.select_related("job__vehicle").order_by("confidence", "pk")
    return kit.Table("jobs", _("Jobs"), columns, rows, note=_("The least certain first."))
