"""A rule's form: what it applies to, and its method's own inputs."""

import json

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.calculators.forms.form import MethodForm
from fleet.features.damage.forms import RuleForm
from fleet.features.damage.models import DamageRule
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.records.rows import version_of
from fleet.records.services import save_row
from fleet.ui import kit
from fleet.ui.engine_text import translated
from fleet.ui.submissions.state import note_added, saves_only_with
from reliability_core.errors import InputError


@saves_only_with("save")
@requires(Permission.MANAGE)
def rule_form(request: FleetRequest, pk: int | None = None) -> HttpResponse:
    from reliability_core.load_damage.feed import rule_method  # slow to import
    from reliability_core.load_damage.methods import FEEDS

    request.actor.require_whole_fleet()
    if pk:
        rule = get_object_or_404(DamageRule, pk=pk)
    elif (
        rule := DamageRule(method=request.GET.get("method", DamageRule.Method.FATIGUE))
    ).method not in FEEDS:
        raise Http404
    method = rule_method(FEEDS[rule.method])  # type: ignore[arg-type]
    is_saving = "save" in request.POST
    version = request.POST.get("version") or (version_of(rule) if pk else "")
    form = RuleForm(request.POST if request.method == "POST" else None, rule)
    title = _("Edit the rule %(name)s") % {"name": rule.name} if pk else _("Add a damage rule")
    if request.method == "POST":
        inputs = MethodForm.posted(method, request.POST.dict(), request.FILES)
    else:
        inputs = MethodForm.filled(method, json.loads(rule.inputs or "{}"))
    if is_saving and _saved(request, rule, form, inputs, version):
        messages.success(request, _("The rule is saved."))
        if not pk:
            url = reverse("damage-rule-edit", args=[rule.pk])
            note_added(rule.name, url, correct_url=url)
        return redirect("damage-rule", rule.pk)
    here = reverse("damage-rule-add")
    tabs = [
        (label, f"{here}?method={name}", name == rule.method) for name, label in DamageRule.Method.choices
    ]
    context = {
        "title": title,
        "lead": _("The samples of the signal feed the method “%(method)s”.")
        % {"method": translated(method.title)},
        "crumbs": [(_("Damage from loads"), reverse("damage"))],
        "actions": [(_("Formula and reference"), reverse("method-reference", args=[method.name]))],
        "tabs": None if pk else kit.Tabs(tabs),
        "rule_form": form,
        "form": inputs,
        "version": version,
        "in_miles": False,
    }
    return kit.render_page(request, "damage/rule_form.html", context, status=400 if is_saving else 200)


def _saved(request: FleetRequest, rule: DamageRule, form: RuleForm, inputs: MethodForm, version: str) -> bool:
    """Or else the forms say why not."""
    given = inputs.root.read()
    if not form.is_valid() or inputs.errors:
        return False
    try:
        save_row(
            rule,
            form.row() | {"method": rule.method, "inputs": given},
            request.actor,
            version=version or None,
        )
    except ValidationError as error:
        faults = getattr(error, "error_dict", {}).get("inputs")
        if faults and faults[0].code == "method":
            inputs.refuse(InputError(**faults[0].params))
        else:
            kit.show_errors(form, error)
        return False
    return True
