"""The page of economic life: every model or class in a table, and one of them in charts."""

import numpy as np
from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from fleet.features.replacement.selectors.groups import By, Fleet, Group
from fleet.features.replacement.selectors.life import CONFIDENCE, EconomicLife, economic_life
from fleet.features.replacement.views.filters import AssumptionFilters
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.economics.annual_cost import AGES, MIDDLES, SHORTEST_YEARS

_SOURCES = {
    "given": gettext_lazy("as given"),
    "own": gettext_lazy("from their sales"),
    "fleet": gettext_lazy("from the fleet's sales"),
    "assumed": gettext_lazy("assumed"),
}


class LifeFilters(AssumptionFilters):
    by = forms.ChoiceField(
        label=gettext_lazy("Group by"),
        choices=[("model", gettext_lazy("Model")), ("class", gettext_lazy("Class"))],
        required=False,
    )


@requires(Permission.READ)
def economic_life_page(request: FleetRequest) -> HttpResponse:
    filters = LifeFilters(request)
    by: By = filters.value("by") or "model"
    stale, fleet = freshness(filters.selection).stale, Fleet(filters.selection, filters.assumptions)
    lives = [economic_life(group) for group in fleet.groups(by)]
    doubts = [text for life in lives for text in life.group.cost_caveats()]
    caveats = list(dict.fromkeys([*doubts, *fleet.caveats()]))
    content: list[kit.Component] = [_table(request, lives, by, caveats)]
    if lives:
        asked = request.GET.get("show")
        shown = max(
            lives, key=lambda life: (str(life.group.key) == asked, life.cost is not None, life.vehicles)
        )
        content += _details(shown, _name(shown.group, by), filters)
    context = {
        "title": _("Economic life"),
        "lead": _("The age at which replacing a vehicle costs least a year, from the fleet's own upkeep."),
        "filters": filters,
        "stale": stale,
        "content": content,
    }
    return kit.render_page(request, "ui/page.html", context)


def _name(group: Group, by: By) -> str:
    return group.name or (_("No model") if by == "model" else _("No class"))


def _span(first: float | None, last: float | None) -> str | None:
    if first is None:
        return None
    if last is None:
        return _("%(age)s or more") % {"age": format_number(first, 1)}
    return f"{format_number(first, 1)} – {format_number(last, 1)}"


def _doubt(life: EconomicLife) -> str:
    """In a few words. The notices above its charts say it in full."""
    if life.reason and life.curve and life.cost:
        return _("Upkeep rises too slowly") if life.curve.rises else _("No rise in upkeep shown")
    if life.reason:
        return life.reason
    if life.beyond_oldest:
        return _("Beyond the oldest seen")
    return _("Check the price and the fall in value") if life.best_age_years == SHORTEST_YEARS else ""


def _table(request: FleetRequest, lives: list[EconomicLife], by: By, caveats: list[str]) -> kit.Table:
    years = _("years")
    exported = {
        "best_age_years_lower": _("Best age, lower bound"),
        "best_age_years_upper": _("Best age, upper bound"),
        "good_from_years": _("Within 2 % from"),
        "good_to_years": _("Within 2 % up to"),
    }
    columns = [
        kit.Column(
            "name",
            _("Model") if by == "model" else _("Class"),
            value=lambda life: _name(life.group, by),
            link=lambda life: kit.url_with(request, {"show": life.group.key}) + "#annual-cost",
        ),
        kit.Column("vehicles", _("Vehicles seen"), "integer", wide_only=True),
        kit.Column(
            "price", _("Price when new"), "money", value=lambda life: life.group.price, wide_only=True
        ),
        kit.Column("best_age_years", _("Best age"), "number", unit=years, digits=1),
        kit.Column(
            "bounds",
            _("90 % confidence interval"),
            value=lambda life: _span(life.best_age_years_lower, life.best_age_years_upper),
            missing="",
            nowrap=True,
            page_only=True,
        ),
        kit.Column(
            "good",
            _("Within 2 % of the least"),
            value=lambda life: _span(life.good_from_years, life.good_to_years),
            missing="",
            nowrap=True,
            page_only=True,
            wide_only=True,
        ),
        *(
            kit.Column(name, label, "number", unit=years, export_only=True)
            for name, label in exported.items()
        ),
        kit.Column("annual_cost", _("Annual cost"), "money"),
        kit.Column(
            "note",
            _("Note"),
            value=_doubt,
            optional=True,
            wide_only=True,
        ),
    ]
    empty = _("There is no vehicle in this selection.")
    return kit.Table(
        "lives", _("Best age to replace"), columns, lives, sortable=True, empty=empty, caveats=caveats
    )


def _details(life: EconomicLife, name: str, filters: LifeFilters) -> list[kit.Component]:
    curve, cost, bounds, group = life.curve, life.cost, life.bounds, life.group
    parts: list[kit.Component] = [
        kit.Notice(f"{name}: {text}", "warn") for text in (life.reason, *life.caveats) if text
    ]
    if curve is None:
        return parts
    last_age = max(curve.oldest_years, (life.best_age_years or 0) + 3)
    x, y = (
        kit.Axis(pgettext("in years", "Age"), unit=_("years"), from_zero=True),
        kit.Axis(pgettext("per year", "A year"), "money", from_zero=True),
    )
    shown = np.flatnonzero(last_age >= AGES)[::4]
    lower, upper = np.quantile(
        curve.drawn_at(MIDDLES[shown]), [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0
    )
    oldest = [kit.Reference(_("Oldest seen"), x=curve.oldest_years)] if last_age > curve.oldest_years else []
    upkeep = kit.Chart(
        "upkeep",
        _("Upkeep by age: %(name)s") % {"name": name},
        [
            kit.Line(
                _("An average vehicle"), MIDDLES[shown], curve.at(MIDDLES[shown]), lower=lower, upper=upper
            ),
            kit.Points(_("Recorded"), *curve.recorded(group.members)),
        ],
        x=x,
        y=y,
        references=oldest,
        note=_(
            "The line allows for each vehicle's own level, with its 90 % confidence interval. Where the"
            " worst vehicles were sold first, the recorded cost of the old ones lies below it."
        ),
        more=(_("The jobs behind it"), filters.url("costs", period="all", **_model_filter(group, filters))),
    )
    if cost is None or bounds is None:
        return [*parts, upkeep]
    shown = shown[AGES[shown] >= SHORTEST_YEARS]
    best = [kit.Reference(_("Best age"), x=life.best_age_years, colour="good")] if life.best_age_years else []
    annual = kit.Chart(
        "annual-cost",
        _("Annual cost by age at replacement: %(name)s") % {"name": name},
        [
            kit.Line(
                _("Annual cost"),
                AGES[shown],
                cost.total[shown],
                lower=bounds.costs[0][shown],
                upper=bounds.costs[1][shown],
            ),
            kit.Line(_("Loss of value and interest"), AGES[shown], cost.capital[shown], dash=True),
            kit.Line(_("Upkeep"), AGES[shown], cost.upkeep[shown], dash=True),
        ],
        x=x,
        y=y,
        references=best,
        note=_("The price, less the resale value, plus the upkeep to that age, as an even yearly sum."),
    )
    return [*parts, kit.Grid([annual, upkeep]), terms_facts(group, kit.units_of(filters.request))]


def _model_filter(group: Group, filters: LifeFilters) -> dict[str, str | None]:
    return {} if filters.value("by") == "class" else {"model": group.name}


def terms_facts(group: Group, units: kit.Units) -> kit.Facts:
    fall, source = group.value_fall
    items = [
        (_("Price when new"), kit.format_value(group.price, "money", units)),
        (_("Yearly fall in value"), f"{kit.format_value(fall, 'share', units)}, {_SOURCES[source]}"),
        (_("Discount rate"), kit.format_value(group.discount_rate, "share", units)),
    ]
    return kit.Facts(items, _("Assumptions"))
