"""Today's plan under the viewer's caps, and the plans that were saved."""

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from fleet.features.replacement.models import SavedPlan
from fleet.features.replacement.selectors.plan import (
    MOST_YEARS,
    USUAL_YEARS,
    Plan,
    PlannedVehicle,
    Planner,
    saved_plans,
)
from fleet.features.replacement.services import delete_plan, save_plan
from fleet.features.replacement.views.filters import Amount, AssumptionFilters
from fleet.features.replacement.views.plan_parts import plan_parts, vehicles_table
from fleet.platform.access import Permission, known_vehicles, requires
from fleet.platform.language import in_english, retold
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit
from fleet.ui.submissions.state import note_added
from reliability_core.money import total


class PlanFilters(AssumptionFilters):
    years = forms.IntegerField(
        label=gettext_lazy("Years"), min_value=1, max_value=MOST_YEARS, initial=USUAL_YEARS, required=False
    )
    yearly_cap = Amount(gettext_lazy("Yearly cap"), gettext_lazy("No cap"))
    other_cap = Amount(gettext_lazy("Compare with a cap of"))

    def plan(self, planner: Planner, cap_field: str = "yearly_cap") -> Plan:
        """A cap that the pins exceed is reported like one that cannot be read."""
        years = self.value("years") or USUAL_YEARS
        try:
            return planner.plan(years, self.value(cap_field))
        except ValidationError as error:
            self.add_error(cap_field, error.messages)
            return planner.plan(years)


class SaveForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("Name"), max_length=100)


@requires(Permission.READ)
def replacement_plan(request: FleetRequest) -> HttpResponse:
    filters, units = PlanFilters(request), kit.units_of(request)
    stale, planner = freshness(filters.selection).stale, Planner(filters.selection, filters.assumptions)
    plan = filters.plan(planner)
    content: list[kit.Component] = [kit.Empty(_("No plan can be made"), plan.reason or "")]
    if plan.assessed:
        address = filters.link("replacement-vehicle", 0)

        def link(row: PlannedVehicle) -> str:
            return address.replace("/0/", f"/{row.vehicle_id}/", 1)

        content = plan_parts(plan, link, units)
        content[2:2] = _compared(plan, planner, filters)
        content += [vehicles_table(plan, link, kept=True)] if plan.kept else []
    context = {
        "title": _("Replacement plan"),
        "lead": _(
            "Which vehicles to replace in which year, for the least cost. Open one to pin or exclude it."
        ),
        "filters": filters,
        "stale": stale,
        "content": [*content, *_saved_table(request)],
        "life_url": filters.link("economic-life"),
        "save_url": plan.assessed
        and not filters.errors
        and request.actor.may(Permission.MANAGE)
        and filters.link("replacement-save"),
    }
    return kit.render_page(request, "replacement/plan.html", context)


def _compared(plan: Plan, planner: Planner, filters: PlanFilters) -> list[kit.Component]:
    plans = {plan.yearly_cap: plan}
    for cap_field in ("other_cap", "no_cap"):
        if filters.value(cap_field) not in plans:
            other = filters.plan(planner, cap_field)
            plans[other.yearly_cap] = other
    if len(plans) == 1:
        return []
    columns = [
        kit.Column(
            "yearly_cap",
            _("Yearly cap"),
            "money",
            missing=_("No cap"),
            link=lambda each: filters.link("replacement-plan", yearly_cap=f"{each.yearly_cap:.2f}"),
        ),
        kit.Column("replaced", _("Replaced"), "integer", value=lambda each: len(each.vehicles)),
        kit.Column("purchases", _("Purchases"), "money"),
        kit.Column("saving", _("Saving"), "money"),
        kit.Column(
            "upkeep", _("Upkeep"), "money", value=lambda each: total([row.upkeep for row in each.by_year])
        ),
        kit.Column(
            "failures",
            _("Failures"),
            "integer",
            value=lambda each: sum(row.failures for row in each.by_year),
            wide_only=True,
        ),
        kit.Column(
            "readiness",
            _("Readiness in the last year"),
            "share",
            value=lambda each: each.by_year[-1].readiness,
            wide_only=True,
        ),
    ]
    rows = sorted(plans.values(), key=lambda each: (each.yearly_cap is None, each.yearly_cap))
    return [kit.Table("caps", _("Caps compared"), columns, rows, note=_("Over all the plan's years."))]


def _saved_table(request: FleetRequest) -> list[kit.Component]:
    columns = [
        kit.Column("name", _("Name"), link=SavedPlan.get_absolute_url),
        kit.Column("scope", _("Of"), value=_scope),
        kit.Column("saved_by", _("Saved by"), wide_only=True),
        kit.Column("saved_at", _("Saved"), "datetime"),
    ]
    rows = saved_plans(request.actor)
    return [kit.Table("saved", _("Saved plans"), columns, rows, page_size=10)] if rows else []


def _scope(saved: SavedPlan) -> str:
    return saved.scope or _("The whole fleet")


@requires(Permission.MANAGE)
def save(request: FleetRequest) -> HttpResponse:
    filters, form = PlanFilters(request), SaveForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with kit.errors_on(form):
            with in_english():  # its caveats are stored
                plan = filters.plan(Planner(filters.selection, filters.assumptions))
            if filters.errors:
                raise ValidationError(
                    [retold(str(text)) for texts in filters.errors.values() for text in texts]
                )
            saved = save_plan(form.cleaned_data["name"], plan, filters.selection, request.actor)
            note_added(saved, saved.get_absolute_url(), correct_url="")
            messages.success(request, _("The plan “%(plan)s” is saved.") % {"plan": saved})
            return redirect(saved)
    context = {
        "title": _("Save the replacement plan"),
        "lead": _(
            "It is kept as it stands today. The director's report prints the plan that was saved last."
        ),
        "form": form,
        "cancel_url": filters.link("replacement-plan"),
    }
    return render(request, "ui/form_page.html", context)


def _saved_or_404(request: FleetRequest, pk: int) -> SavedPlan:
    for saved in saved_plans(request.actor):
        if saved.pk == pk:
            return saved
    raise Http404


@requires(Permission.READ)
def saved_plan(request: FleetRequest, pk: int) -> HttpResponse:
    saved, units = _saved_or_404(request, pk), kit.units_of(request)
    plan, known = Plan.from_saved(saved), set(known_vehicles(request.actor).values_list("pk", flat=True))

    def link(row: PlannedVehicle) -> str | None:
        return reverse("vehicle-detail", args=[row.vehicle_id]) if row.vehicle_id in known else None

    cap = _("No cap") if plan.yearly_cap is None else kit.format_value(plan.yearly_cap, "money", units)
    facts = [
        (_("Of"), _scope(saved)),
        (_("Yearly cap"), cap),
        (_("Saved by"), saved.saved_by),
        (_("Saved"), kit.format_value(saved.saved_at, "datetime", units)),
    ]
    context = {
        "title": _("Replacement plan: %(name)s") % {"name": saved.name},
        "lead": _("As it stood when it was saved."),
        "content": [kit.Facts(facts), *plan_parts(plan, link, units)],
        "delete_url": kit.url_for(request.actor, "replacement-delete", pk),
    }
    return kit.render_page(request, "replacement/plan.html", context)


@requires(Permission.MANAGE)
@require_POST
def delete(request: FleetRequest, pk: int) -> HttpResponse:
    saved = _saved_or_404(request, pk)
    delete_plan(saved, request.actor)
    messages.success(request, _("The plan “%(plan)s” is deleted.") % {"plan": saved})
    return redirect("replacement-plan")
