"""A method's page: its form, its result, and saving the two."""

import json
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import get_language, override
from django.utils.translation import gettext as _

from fleet.features.calculators.forms.form import MethodForm
from fleet.features.calculators.models import Calculation
from fleet.features.calculators.services import save_calculation, visible_calculations
from fleet.features.calculators.views.browse import catalogue_crumb, method_or_404
from fleet.features.calculators.views.results import report_components
from fleet.features.calculators.views.saved import SaveForm, english_summary, primary_key
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.engine_text import translated
from fleet.ui.submissions.state import note_added, saves_only_with
from reliability_core.catalogue import Method

_EDITS = ("add", "remove", "tidy")  # buttons that change the form and calculate nothing


@saves_only_with("save")
@requires(Permission.READ)
def method_detail(request: FleetRequest, name: str) -> HttpResponse:
    method = method_or_404(name)
    asked = request.POST if request.method == "POST" else request.GET
    saved = None
    if "saved" in asked:
        saved = get_object_or_404(
            visible_calculations(request.actor), pk=primary_key(asked["saved"]), method=name
        )
    in_miles = saved.in_miles if saved else request.fleet.uses_miles
    # A download is answered in English, but its form's numbers were typed in the page's language.
    typed_in = request.POST.get("typed-in", "")
    typed_in = typed_in if typed_in in dict(settings.LANGUAGES) else get_language() or settings.LANGUAGE_CODE
    with override(typed_in):
        form, calculates = _form(request, method, saved)
        report = form.calculate(in_miles) if calculates else None
    is_saving = "save" in request.POST
    save_form = SaveForm(request, translated(method.title, in_miles), saved, is_saving)
    if is_saving:
        request.actor.require(Permission.ENTER)
        if report and save_form.is_valid():
            summary = english_summary(report, in_miles)
            calculation = Calculation(
                **save_form.cleaned_data, method=name, inputs=form.inputs, in_miles=in_miles, summary=summary
            )
            messages.success(request, _("The calculation is saved."))
            url = save_calculation(calculation, request.actor).get_absolute_url()
            note_added(calculation.title, url, correct_url="")
            return redirect(url)
    context = {
        "title": translated(method.title),
        "lead": translated(method.question, in_miles),
        "crumbs": [catalogue_crumb()],
        "actions": [(_("Formula and reference"), reverse("method-reference", args=[name]))],
        "method": method,
        "form": form,
        "typed_in": typed_in,
        "saved": saved,
        "save_form": save_form,
        "in_miles": in_miles,
        "result": report and report_components(form, report, in_miles),
        "export_form": "calculation",
    }
    is_refused = calculates and (report is None or bool(save_form.errors))
    return kit.render_page(request, "calculators/method.html", context, status=400 if is_refused else 200)


def _form(request: FleetRequest, method: Method, saved: Calculation | None) -> tuple[MethodForm, bool]:
    """The form, and whether it is to be calculated."""
    if (text := request.POST.get("inputs", request.GET.get("inputs"))) is not None:
        return MethodForm.filled(method, _decoded(text)), True
    if request.method == "POST":
        form = MethodForm.posted(method, request.POST.dict(), request.FILES)
        return form, not any(button in request.POST for button in _EDITS)
    if saved:
        return MethodForm.filled(method, saved.inputs), True
    if "example" in request.GET:
        examples = {str(number): example for number, example in enumerate(method.examples, 1)}
        if (example := examples.get(request.GET["example"])) is None:
            raise Http404
        return MethodForm.filled(method, method.inputs.renamed(example.inputs, translated)), True
    return MethodForm.filled(method, {}), False


def _decoded(text: str) -> dict[str, Any]:
    try:
        inputs = json.loads(text)
    except (ValueError, RecursionError):
        inputs = None
    if not isinstance(inputs, dict):
        raise BadRequest(_("The inputs in this link cannot be read."))
    return inputs
