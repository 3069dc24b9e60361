"""Saved calculations: naming one, listing them, reopening, printing and deleting."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fleet.features.calculators.forms.form import MethodForm
from fleet.features.calculators.models import Calculation
from fleet.features.calculators.services import delete_calculation, may_delete, visible_calculations
from fleet.features.calculators.views.browse import catalogue_crumb
from fleet.features.calculators.views.results import report_components
from fleet.features.parts.models import Component
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.language import retold
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.vehicles import Vehicle
from fleet.ui import kit
from fleet.ui.engine_text import translated, with_miles
from reliability_core.catalogue import Report, find_method


def primary_key(text: Any) -> int:
    """0, which no record has, for anything that is not a key."""
    return int(text) if isinstance(text, str) and text.isdecimal() and len(text) < 18 else 0


class SaveForm(forms.Form):
    """Its fields belong to the method's form, so what is saved is what that form holds."""

    prefix = "save"
    use_required_attribute = False

    title = forms.CharField(label=_("Title"), max_length=NAME_LENGTH)
    vehicle = forms.ModelChoiceField(
        Vehicle.objects.none(),
        label=_("Vehicle"),
        required=False,
        to_field_name="code",
        widget=forms.TextInput,
        help_text=_("Its code, to attach the calculation to it."),
        error_messages={"invalid_choice": _("There is no such vehicle.")},
    )
    component = forms.ModelChoiceField(Component.objects.all(), label=_("Component"), required=False)
    note = forms.CharField(label=_("Note"), required=False, max_length=2000)

    def __init__(self, request: FleetRequest, title: str, saved: Calculation | None, is_saving: bool) -> None:
        vehicles, asked = present_vehicles(request.actor), request.POST or request.GET
        initial = {
            "title": saved.title if saved else title,
            "note": saved and saved.note,
            "vehicle": saved.vehicle
            if saved
            else vehicles.filter(pk=primary_key(asked.get("vehicle"))).first(),
            "component": saved.component_id if saved else primary_key(asked.get("component")),
        }
        typed = {name: asked[f"save-{name}"] for name in initial if f"save-{name}" in asked}
        super().__init__(request.POST if is_saving else None, initial=initial | typed)
        self.fields["vehicle"].queryset = vehicles  # type: ignore[attr-defined]
        for field in self.fields.values():
            field.widget.attrs["form"] = "calculation"


def _method_title(calculation: Calculation) -> str:
    method = find_method(calculation.method)
    return translated(method.title) if method else calculation.method


def english_summary(report: Report, in_miles: bool) -> str:
    """As it is stored, so that a change of the method shows in any language."""
    return with_miles(report.words) if in_miles else str(report.words)


def calculations_table(request: FleetRequest, calculations: QuerySet[Calculation]) -> kit.Table:
    def vehicle_url(row: Calculation) -> str:
        return kit.url_for(request.actor, "vehicle-detail", row.vehicle_id)

    columns = [
        kit.Column("title", _("Title"), link=Calculation.get_absolute_url),
        kit.Column("method", _("Method"), value=_method_title, wide_only=True),
        kit.Column("summary", _("Result"), value=lambda row: retold(row.summary), wide_only=True),
        kit.Column(
            "vehicle",
            _("Vehicle"),
            value=lambda row: row.vehicle and row.vehicle.code,
            missing="",
            link=vehicle_url,
            order_by="vehicle__code",
        ),
        kit.Column(
            "component",
            _("Component"),
            value=lambda row: row.component and row.component.name,
            missing="",
            order_by="component__name",
        ),
        kit.Column("author_name", _("Saved by"), wide_only=True),
        kit.Column("saved_at", _("Saved"), "date"),
    ]
    empty = _("Nothing is saved yet. Run a calculator, then save its result.")
    return kit.Table(
        "calculations",
        _("Saved calculations"),
        columns,
        calculations.defer("inputs"),
        sortable=True,
        empty=empty,
    )


def attached_calculations(request: FleetRequest, record: Vehicle | Component) -> list[kit.Table]:
    """For the page of a vehicle or a component."""
    calculations = visible_calculations(request.actor).filter(**{str(record._meta.model_name): record})
    return [calculations_table(request, calculations)] if calculations.exists() else []


@requires(Permission.READ)
def calculation_list(request: FleetRequest) -> HttpResponse:
    context = {
        "title": _("Saved calculations"),
        "crumbs": [catalogue_crumb()],
        "content": [calculations_table(request, visible_calculations(request.actor))],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.READ)
def calculation_detail(request: FleetRequest, pk: int) -> HttpResponse:
    saved = get_object_or_404(visible_calculations(request.actor), pk=pk)
    method = find_method(saved.method)
    form = method and MethodForm.filled(method, saved.inputs)
    report = form and form.calculate(saved.in_miles)
    result: list[Any] = report_components(form, report, saved.in_miles) if form and report else []
    if not report or english_summary(report, saved.in_miles) != saved.summary:
        changed = gettext("The method has changed since this was saved. The result then was: %(summary)s")
        result.insert(0, kit.Notice(changed % {"summary": retold(saved.summary)}, "warn"))
    facts = [
        (_("Method"), _method_title(saved)),
        (_("Vehicle"), saved.vehicle),
        (_("Component"), saved.component),
        (_("Saved by"), saved.author_name),
        (_("Saved"), kit.format_value(saved.saved_at, "datetime", kit.units_of(request))),
    ]
    context = {
        "title": saved.title,
        "lead": saved.note,
        "crumbs": [catalogue_crumb(), (_("Saved calculations"), reverse("calculation-list"))],
        "saved": saved,
        "facts": kit.Facts(facts),
        "form": form,
        "result": result,
        "in_miles": saved.in_miles,
        "may_delete": may_delete(saved, request.actor),
    }
    return kit.render_page(request, "calculators/saved.html", context)


@requires(Permission.ENTER)
@require_POST
def calculation_delete(request: FleetRequest, pk: int) -> HttpResponse:
    delete_calculation(get_object_or_404(visible_calculations(request.actor), pk=pk), request.actor)
    messages.success(request, _("The calculation is deleted."))
    return redirect("calculation-list")
