"""The maintenance plans, how punctually they are followed, and the form for one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from fleet.features.jobs.models import MaintenanceKind
from fleet.features.planning.models import ServicePlan
from fleet.features.planning.selectors.on_time import OnTime, Tally, on_time
from fleet.features.planning.services import (
    delete_plan,
    may_change,
    plan_row,
    plan_version,
    save_plan,
    visible_plans,
)
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.names import VehicleModel
from fleet.results.freshness import freshness
from fleet.ui import kit
from fleet.ui.kit.forms import NumberField, name_field
from fleet.ui.submissions.state import note_added


class PlanForm(kit.UnitsForm, forms.Form):
    kind = name_field(_("Service"), help_text=_("A closed maintenance job of this kind completes it."))
    model = forms.ChoiceField(label=_("For the model"), required=False)
    vehicle = forms.CharField(label=_("Or for one vehicle, by its code"), required=False)
    every_km = kit.DistanceField(label=_("Distance"), required=False)
    every_hours = NumberField(_("Engine hours"))
    every_months = forms.IntegerField(label=_("Months"), required=False)
    every_days = forms.IntegerField(label=_("Or days"), required=False)
    warn_km = kit.DistanceField(label=_("Distance ahead"), required=False)
    warn_hours = NumberField(_("Engine hours ahead"))
    warn_days = forms.IntegerField(label=_("Days ahead"), required=False)
    counted = forms.ChoiceField(
        label=_("Counted"),
        choices=ServicePlan.Counted.choices,
        initial=ServicePlan.Counted.FROM_LAST,
        help_text=_("On a grid, a late or early service does not move the later ones."),
    )
    starts_on = forms.DateField(
        label=_("Starts on"),
        required=False,
        widget=kit.DateInput,
        help_text=_(
            "A vehicle that has not had this service counts from this day, and so does a calendar grid. "
            "Left empty: from the start of its shop log."
        ),
    )
    includes = forms.MultipleChoiceField(
        label=_("It also completes these smaller services"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.edits_stored = bool(self.initial)
        fields: Any = self.fields
        models = VehicleModel.objects.values_list("name", "name")
        fields["model"].choices = [("", _("Every model")), *models]
        fields["kind"].widget.suggestions = MaintenanceKind.objects.values_list("name", flat=True)
        planned = MaintenanceKind.objects.filter(plans__isnull=False).values_list("name", flat=True)
        smaller = {*planned, *self.initial.get("includes", ())} - {self.initial.get("kind")}
        fields["includes"].choices = [(name, name) for name in sorted(smaller)]

    def sections(self) -> list[tuple[Any, list[forms.BoundField]]]:
        return [
            (legend, [field for field in self if field.name.startswith(prefixes)])
            for legend, prefixes in (
                ("", ("model", "vehicle")),
                (_("Every, whichever comes first"), ("every_",)),
                (_("Warn this far ahead (left empty: a tenth of the interval)"), ("warn_",)),
                ("", ("counted", "starts_on")),
            )
        ]


@requires(Permission.READ)
def plan_list(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request, without=["meter"])
    stale = freshness(filters.selection).stale
    plans, punctuality = list(visible_plans(request.actor)), on_time(filters.selection)
    add = (_("Add a plan"), kit.url_for(request.actor, "plan-add"))
    if model := filters.model:
        plans = [plan for plan in plans if (plan.vehicle or plan).model_id in (None, model.pk)]
    table = kit.Table(
        "plans",
        _("Plans"),
        _columns(request, punctuality.by_plan),
        plans,
        sortable=True,
        note=_("A vehicle's own plan overrides its model's, which overrides the plan for every vehicle."),
    )
    nothing = kit.Empty(
        _("No maintenance plan yet"), _("A plan says how often a kind of service is due."), add
    )
    context = {
        "title": _("Maintenance plans"),
        "actions": [add, (_("Due soon"), reverse("due-list"))],
        "filters": filters,
        "stale": stale,
        "content": [kit.Grid([on_time_figure(punctuality)]), table] if plans else [nothing],
    }
    return kit.render_page(request, "ui/page.html", context)


def on_time_figure(punctuality: OnTime) -> kit.Figure:
    tally = punctuality.total
    unjudged = _("Left out, as their due point or meter is not known: %(not_judged)d.")
    counts = _("%(on_time)d begun by their due point, %(late)d later, and %(overdue)d still overdue.")
    return kit.Figure(
        _("Services done on time"),
        tally.share,
        "share",
        meaning=" ".join(text % vars(tally) for text in (counts, *([unjudged] if tally.not_judged else []))),
        reason=" ".join(punctuality.missing),
        formula=_("on time / (on time + late + still overdue)"),
        working=f"{tally.on_time} / ({tally.on_time} + {tally.late} + {tally.overdue})",
    )


def _columns(request: FleetRequest, tallies: dict[int, Tally]) -> list[kit.Column]:
    units = kit.units_of(request)

    def amounts(km: float | None, hours: float | None, months: int | None, days: float | None) -> str:
        texts = [
            kit.format_value(value, "distance", units.on(meter))
            for meter, value in (("km", km), ("hours", hours))
            if value is not None
        ]
        if months:
            texts.append(ngettext("%d month", "%d months", months) % months)
        if days is not None:
            texts.append(ngettext("%d day", "%d days", int(days)) % days)
        return str(_(" or ")).join(texts)

    def margins(plan: ServicePlan) -> str:
        km, hours, days = (
            plan.margin(each) if plan.every(each) else None for each in ("km", "hours", "days")
        )
        return amounts(km, hours, None, days)

    def tallied(name: str, label: Any, kind: Any = "integer", *, wide_only: bool = True) -> kit.Column:
        return kit.Column(
            name,
            label,
            kind,
            value=lambda plan: getattr(tallies.get(plan.pk, Tally()), name),
            wide_only=wide_only,
        )

    return [
        kit.Column(
            "kind__name",
            _("Service"),
            link=lambda plan: (
                reverse("plan-edit", args=[plan.pk]) if may_change(plan, request.actor) else None
            ),
        ),
        kit.Column("applies_to", _("For")),
        kit.Column(
            "every",
            _("Every"),
            value=lambda plan: amounts(plan.every_km, plan.every_hours, plan.every_months, plan.every_days),
        ),
        kit.Column("margin", _("Warns ahead"), value=margins, wide_only=True),
        kit.Column("counted", _("Counted"), value=lambda plan: plan.get_counted_display(), wide_only=True),
        kit.Column(
            "includes",
            _("Includes"),
            value=lambda plan: ", ".join(kind.name for kind in plan.includes.all()),
            wide_only=True,
            optional=True,
        ),
        tallied("on_time", _("On time")),
        tallied("late", _("Late")),
        tallied("overdue", _("Overdue")),
        tallied("share", _("Share on time"), "share", wide_only=False),
    ]


@requires(Permission.MANAGE)
def plan_form(request: FleetRequest, pk: int | None = None) -> HttpResponse:
    actor = request.actor
    plan = get_object_or_404(visible_plans(actor), pk=pk) if pk is not None else None
    if plan and not may_change(plan, actor):
        actor.require_whole_fleet()
    initial, version = (plan_row(plan), plan_version(plan)) if plan else ({}, None)
    form = PlanForm(
        request.POST if request.method == "POST" else None, initial=initial, units=kit.units_of(request)
    )
    if form.is_valid():
        try:
            saved = save_plan(form.cleaned_data, actor, pk=pk, version=version)
        except ValidationError as error:
            kit.show_errors(form, error)
        except PermissionDenied:
            form.add_error(
                "vehicle", _("Your access is limited to some depots, so plan for one of their vehicles.")
            )
        else:
            if plan is None:
                note_added(saved, reverse("plan-edit", args=[saved.pk]))
            messages.success(request, _("The plan “%(plan)s” is saved.") % {"plan": saved})
            return redirect("plan-list")
    context = {
        "title": str(plan) if plan else _("Add a plan"),
        "crumbs": [(_("Maintenance plans"), reverse("plan-list"))],
        "form": form,
        "plan": plan,
    }
    return render(request, "planning/plan.html", context)


@requires(Permission.MANAGE)
@require_POST
def plan_delete(request: FleetRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(visible_plans(request.actor), pk=pk)
    delete_plan(pk, request.actor)
    messages.success(request, _("The plan “%(plan)s” is deleted.") % {"plan": plan})
    return redirect("plan-list")
