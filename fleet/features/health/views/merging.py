"""Merging two vehicles or names: name them, see what each holds, and choose the one to keep."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.features.health.selectors.duplicates import MERGEABLE
from fleet.features.health.services.merges import count_references, merge
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.records.lookup import find_named
from fleet.records.models import Change
from fleet.records.rows import to_row
from fleet.ui import kit
from fleet.ui.history import differences

SIDES = ("first", "second")


class PairForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What"),
        choices=lambda: [(name, capfirst(each.model._meta.verbose_name)) for name, each in MERGEABLE.items()],
    )
    first = forms.CharField(label=_("One code or name"))
    second = forms.CharField(label=_("The other"))

    def clean(self) -> None:
        given = self.cleaned_data
        if self.errors:
            return
        model = MERGEABLE[given["kind"]].model
        for side in SIDES:
            given[side] = find_named(model.objects.all(), given[side])
            if given[side] is None:
                self.add_error(side, _("There is no such %(what)s.") % {"what": model._meta.verbose_name})
        if not self.errors and given["first"] == given["second"]:
            self.add_error("second", _("Choose two different ones."))


@requires(Permission.MANAGE)
def merge_page(request: FleetRequest) -> HttpResponse:
    request.actor.require_whole_fleet()
    form = PairForm(request.GET or None)
    pair = {side: form.cleaned_data[side] for side in SIDES} if form.is_valid() else {}
    if kept := pair.get(request.POST.get("keep", "")):
        (duplicate,) = (each for each in pair.values() if each != kept)
        try:
            merge(duplicate=duplicate, kept=kept, actor=request.actor)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        else:
            messages.success(
                request, _("%(old)s is now part of %(kept)s.") % {"old": duplicate, "kept": kept}
            )
            return redirect("data-health")
    context = {
        "title": _("Merge"),
        "lead": _(
            "Everything moves to the one that you keep, and the other is deleted. Later imports still know"
            " its name. A merge cannot be undone."
        ),
        "crumbs": [(_("Data health"), reverse("data-health"))],
        "form": form,
        "sides": [(side, each, _facts(request, each)) for side, each in pair.items()],
    }
    if pair and (note := MERGEABLE[form.cleaned_data["kind"]].note):
        context["lead"] = f"{context['lead']} {note}"
    return render(request, "health/merge.html", context)


def _facts(request: FleetRequest, target: Any) -> list[tuple[Any, str]]:
    units, facts = kit.units_of(request), []
    if isinstance(target, Vehicle):
        values = differences("vehicles", None, to_row(target, request.fleet.zone), units)
        facts = [(each.label, each.after) for each in values[1:]]
    return facts + [
        (capfirst(_holder(model)._meta.verbose_name_plural), kit.format_value(count, "integer", units))
        for model, count in count_references(target).items()
        if model is not Change
    ]


def _holder(model: Any) -> Any:
    """A row of a many-to-many table stands for the account, token or plan that it belongs to."""
    return model._meta.auto_created or model
