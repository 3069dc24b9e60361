"""The targets of the fleet and its depots, and the rules of the checks."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.alerts.models import Alert, AlertRules
from fleet.features.alerts.services import RULES, change_rules, set_target
from fleet.features.alerts.targets import TargetIndex, Targets
from fleet.features.shifts.models import CLOCK_CHOICES
from fleet.platform.access import Permission, own_depots, requires
from fleet.platform.language import local_marks
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.names import Depot


class KindsField(forms.MultipleChoiceField):
    """Ticks the kinds that are wanted, and stores those that are muted: a kind added later is then on."""

    widget = forms.CheckboxSelectMultiple

    def __init__(self, **options: Any) -> None:
        super().__init__(choices=Alert.Kind.choices, required=False, **options)

    def clean(self, value: Any) -> list[str]:
        return self.others(super().clean(value))

    @staticmethod
    def others(kinds: list[str]) -> list[str]:
        return [kind for kind in Alert.Kind.values if kind not in kinds]


class RulesForm(forms.ModelForm):
    kinds = KindsField(label=_("Check for"))
    clock = forms.ChoiceField(label=_("Hours that targets count"), choices=CLOCK_CHOICES, required=False)
    field_order = ["kinds"]
    edits_stored = True

    class Meta:
        model = AlertRules
        fields = RULES[1:]

    def clean_clock(self) -> str:
        """A script that knows no clock leaves it as it is."""
        return str(self.cleaned_data["clock"] or self.instance.clock)


class PerCentField(forms.FloatField):
    def __init__(self) -> None:
        super().__init__(required=False, min_value=1, max_value=100)

    def clean(self, value: Any) -> float | None:
        typed = super().clean(value)
        return typed and round(typed / 100, 3)  # figures are judged as shown, to a tenth of a point


class TargetForm(forms.Form):
    alpha_t = PerCentField()
    alpha_b = PerCentField()
    edits_stored = True

    def __init__(self, data: Any, depot: Depot | None, index: TargetIndex) -> None:
        own, fleet = (index.own.get(pk, Targets()) for pk in (depot.pk if depot else None, None))
        initial = {name: share and f"{100 * share:g}" for name, share in own._asdict().items()}
        super().__init__(data, prefix=f"depot{depot.pk}" if depot else "fleet", initial=initial)
        self.depot, self.name = depot, depot or _("Whole fleet")
        for name, label in (("alpha_t", _("readiness")), ("alpha_b", _("release to the line"))):
            self.fields[name].label = f"{self.name}: {label}"
            inherited = getattr(fleet, name) if depot else None
            placeholder = local_marks(f"{100 * inherited:g}") if inherited else ""
            self.fields[name].widget.attrs |= {
                "aria-label": self.fields[name].label,
                "placeholder": placeholder,
            }


@requires(Permission.MANAGE)
def targets_and_rules(request: FleetRequest) -> HttpResponse:
    actor, data = request.actor, request.POST if request.method == "POST" else None
    whole_fleet, index, rules = actor.depot_ids is None, TargetIndex(), AlertRules.load()
    targets = [TargetForm(data, depot, index) for depot in [*[None] * whole_fleet, *own_depots(actor)]]
    rules_form = RulesForm(data, instance=rules, initial={"kinds": KindsField.others(rules.muted)})
    if all(form.is_valid() for form in targets) and data and (not whole_fleet or rules_form.is_valid()):
        with transaction.atomic():
            for form in targets:
                if form.has_changed():
                    set_target(form.depot, actor, **form.cleaned_data)
            if whole_fleet:
                change_rules(actor, muted=rules_form.cleaned_data["kinds"], **rules_form.cleaned_data)
        messages.success(request, _("Saved. The alerts will be updated within a minute."))
        return redirect("alert-list")
    context = {
        "title": _("Targets and rules"),
        "crumbs": [(_("Alerts"), reverse("alert-list"))],
        "targets": targets,
        "rules": rules_form if whole_fleet else None,
    }
    return render(request, "alerts/rules.html", context)
