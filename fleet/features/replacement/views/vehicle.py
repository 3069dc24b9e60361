"""One vehicle against a new one: keep, repair or replace, and its place in the plan."""

import math
from dataclasses import replace

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.replacement.models import ReplacementPin
from fleet.features.replacement.selectors.groups import Assumptions
from fleet.features.replacement.selectors.plan import CONFIDENCE, MOST_YEARS, Planner
from fleet.features.replacement.selectors.repair import SMALL_SHARE, RepairAdvice, Verdict, open_repair_cost
from fleet.features.replacement.services import set_pin
from fleet.features.replacement.views.filters import Amount, AssumptionFilters
from fleet.features.replacement.views.life import terms_facts
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.results.freshness import freshness
from fleet.results.selection import select
from fleet.ui import kit
from reliability_core.economics.keeping import YOUNGEST_YEARS

EXCLUDED = "keep"
_ONLY_NOTICE = "notice"
_VERDICTS = {
    Verdict.REPAIR: (
        gettext_lazy("Repair or replace? Repair: it costs %(cost)s, and up to about %(limit)s would pay."),
        "good",
    ),
    Verdict.REPLACE: (
        gettext_lazy(
            "Repair or replace? Replace: the repair costs %(cost)s, and only about %(limit)s would pay."
        ),
        "warn",
    ),
    Verdict.CLOSE: (
        gettext_lazy(
            "Repair or replace? Too close to call: the repair costs %(cost)s, and the most that pays lies"
            " between %(lower)s and %(upper)s."
        ),
        "info",
    ),
    Verdict.DUE: (
        gettext_lazy(
            "Repair or replace? Replace: the vehicle is due anyway. Besides the repair's %(cost)s, another"
            " year of it costs %(keep)s, against %(new)s for a new one."
        ),
        "warn",
    ),
    Verdict.NEARLY_DUE: (
        gettext_lazy(
            "Repair or replace? Probably replace, though it is close. Besides the repair's %(cost)s,"
            " another year of it costs %(keep)s, against %(new)s for a new one."
        ),
        "info",
    ),
}


class RepairFilters(AssumptionFilters):
    repair_cost = Amount(gettext_lazy("Cost of a repair"), min_value=0.01)


class PinForm(forms.Form):
    edits_stored = True

    def __init__(self, request: FleetRequest, vehicle: Vehicle) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        pin, first = ReplacementPin.objects.filter(vehicle=vehicle).first(), request.fleet.today.year
        years = sorted({*range(first, first + MOST_YEARS), (pin and pin.year) or first})
        self.fields["decision"] = forms.ChoiceField(
            label=_("In the replacement plan"),
            choices=[
                ("", _("Let the plan decide")),
                (EXCLUDED, _("Exclude it: keep it in every year")),
                *((str(year), _("Pin it: replace it in %(year)s") % {"year": year}) for year in years),
            ],
            initial=str(pin.year or EXCLUDED) if pin else "",
            required=False,
        )


@requires(Permission.READ)
def keep_or_replace(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    if request.method == "GET" and _ONLY_NOTICE in request.GET:
        return render(request, "ui/part.html", {"part": dear_repair(request, vehicle, at_once=True)})
    filters, form, units = RepairFilters(request, vehicle), PinForm(request, vehicle), kit.units_of(request)
    if request.method == "POST":
        request.actor.require(Permission.MANAGE)
    if form.is_valid():
        decision = form.cleaned_data["decision"]
        set_pin(
            vehicle,
            request.actor,
            year=int(decision) if decision.isdigit() else None,
            excluded=decision == EXCLUDED,
        )
        messages.success(request, _("The decision on %(vehicle)s is saved.") % {"vehicle": vehicle})
        return redirect(filters.link("replacement-plan"))
    stale, planner = freshness(filters.selection).stale, Planner(filters.selection, filters.assumptions)
    content: list[kit.Component] = [kit.Empty(_("It cannot be set against a new one"), planner.reason)]
    if planner.groups:
        advice = RepairAdvice.of(planner.groups[0])
        cost = filters.value("repair_cost") or open_repair_cost(vehicle)
        content = [
            *([_verdict(advice, cost, units)] if cost and cost > 0 else []),
            kit.Grid([*_yearly_cards(advice, units), _limit_card(advice)]),
            _timing(advice, planner),
            terms_facts(advice.vehicle.group, units),
        ]
    context = {
        "title": _("Keep or replace %(vehicle)s?") % {"vehicle": vehicle},
        "filters": filters,
        "stale": stale,
        "content": content,
        "form": form if request.actor.may(Permission.MANAGE) else None,
        "vehicle": vehicle,
        "plan_url": filters.link("replacement-plan"),
    }
    return kit.render_page(request, "replacement/vehicle.html", context)


def dear_repair(request: FleetRequest, vehicle: Vehicle, *, at_once: bool = False) -> list[kit.Component]:
    """For the pages of a vehicle and of its open repairs: nothing unless those are dear."""
    cost = open_repair_cost(vehicle) or 0
    if cost <= SMALL_SHARE * (vehicle.purchase_price or 0):
        return []
    url = reverse("replacement-vehicle", args=[vehicle.pk])
    if not at_once and kit.is_large(Vehicle):  # the verdict reads the whole fleet, so it follows the page
        link = _("Keep or replace?"), url
        return [kit.Notice(_("Working it out…"), link=link, replaced_by=f"{url}?{_ONLY_NOTICE}")]
    selection = replace(select(request.actor, fleet=request.fleet), vehicle_id=vehicle.pk)
    groups = Planner(selection, Assumptions()).groups
    if not groups or not (advice := RepairAdvice.of(groups[0])).is_dear(cost):
        return []
    notice = _verdict(advice, cost, kit.units_of(request))
    notice.link = _("See the figures"), url
    return [notice]


def _verdict(advice: RepairAdvice, cost: float, units: kit.Units) -> kit.Notice:
    worth, keeping = advice.worth, advice.vehicle.keeping
    amounts = {"cost": cost, "limit": worth.limit, "lower": worth.lower, "upper": worth.upper}
    amounts |= {"keep": keeping.next_year[0], "new": keeping.new_year}
    text, tone = _VERDICTS[advice.verdict(cost)]
    return kit.Notice(
        text % {name: kit.format_value(each, "money", units) for name, each in amounts.items()}, tone
    )


def _yearly_cards(advice: RepairAdvice, units: kit.Units) -> list[kit.Figure]:
    vehicle = advice.vehicle
    own = {
        "upkeep": kit.format_value(vehicle.keeping.next_upkeep[0], "money", units),
        "ratio": kit.format_value(vehicle.levels[0], "number", units, digits=2),
        "age": kit.format_value(vehicle.ages[0], "number", units, digits=1),
    }
    meaning = _(
        "Loss of value, interest, and upkeep of %(upkeep)s: %(ratio)s times its model's at %(age)s years."
    )
    if vehicle.ages[0] < YOUNGEST_YEARS:
        meaning += " " + _("No vehicle is advised to go before it is %(years)d years old.") % {
            "years": YOUNGEST_YEARS
        }
    elif vehicle.keeping.next_year[0] > vehicle.keeping.new_year and not advice.worth.due:
        meaning += " " + _("It will lose value more slowly later on, which repays this year.")
    return [
        kit.Figure(_("Keeping it a year"), vehicle.keeping.next_year[0], "money", meaning=meaning % own),
        kit.Figure(
            _("A new one, a year"),
            vehicle.keeping.new_year,
            "money",
            meaning=_("Its price and upkeep, less its sale, spread over its economic life."),
        ),
    ]


def _limit_card(advice: RepairAdvice) -> kit.Figure:
    meaning = _(
        "What keeping it until its best time is worth. A dearer repair costs more than replacing it now."
    )
    if advice.worth.due:
        meaning = _("Its resale value. It is due for replacement, so repair it only to sell it.")
    elif advice.worth.limit == advice.worth.resale:
        meaning = _("Its resale value. A dearer repair costs more than replacing it now.")
    return kit.Figure(
        _("Repair limit"),
        advice.worth.limit,
        "money",
        lower=advice.worth.lower,
        upper=advice.worth.upper,
        confidence=CONFIDENCE,
        meaning=meaning,
    )


def _timing(advice: RepairAdvice, planner: Planner) -> kit.Chart:
    first = max(math.ceil(YOUNGEST_YEARS - advice.vehicle.ages[0]), 0)  # as in the plan
    costs = advice.vehicle.keeping.costs[0, first:]
    shown = costs[: np.clip(costs.argmin() + 4, 6, MOST_YEARS)]
    years = [str(planner.today.year + first + passed) for passed in range(len(shown))]
    return kit.Chart(
        "timing",
        _("Extra cost by the year of replacement"),
        [kit.Bars(_("Extra cost"), years, shown - costs.min())],
        x=kit.Axis(_("Year"), "text"),
        y=kit.Axis(_("Extra cost"), "money"),
        note=_("Discounted, against replacing it at its best time, without a cap or a repair."),
        caveats=planner.caveats(),
    )
