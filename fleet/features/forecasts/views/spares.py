"""Spares: what the coming days will take, and how such forecasts have done."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from fleet.features.forecasts.columns import CONFIDENCE, depot_column, interval_columns
from fleet.features.forecasts.selectors.spares import (
    BASIS_LABELS,
    BASIS_SENTENCES,
    DAYS,
    SERVICE_LEVEL,
    Basis,
    ComponentSpares,
    Spares,
)
from fleet.features.forecasts.selectors.spares_backtest import NO_BACKTEST, spares_backtest
from fleet.features.forecasts.views.shared import ForecastFilters, choice, level_choice, start_notice
from fleet.features.jobs.caveats import observation_assumed
from fleet.features.parts.models import Component
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit

_WHOLE_FROM = 10
_HORIZONS = [(30, gettext_lazy("30 days")), (90, gettext_lazy("90 days")), (365, gettext_lazy("365 days"))]
_SHELF = gettext_lazy(
    "The shelf holds the serial units that are ready to fit, at all depots, stored sets included."
)


def _shelf_url(component: str) -> str:
    return reverse("unit-list", query={"component": component, "status": "shelf"})


class SparesFilters(ForecastFilters):
    days = choice(gettext_lazy("For the next"), _HORIZONS, DAYS)
    service_level = level_choice(gettext_lazy("Service level"), SERVICE_LEVEL)

    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request)
        self.fields["component"] = kit.NameField(_("Component"), Component.objects.all(), _("All components"))


@requires(Permission.READ)
@kit.kept_page(at="spares", usual=["days", "service_level", "component"], grows_with=[Component])
def spares_page(request: FleetRequest) -> kit.Context:
    filters, units = SparesFilters(request), kit.units_of(request)
    stale, origin, component = (
        freshness(filters.selection).stale,
        filters.origin(),
        filters.value("component"),
    )
    spares = Spares(
        origin,
        filters.chosen("days"),
        filters.chosen("service_level"),
        component_id=component and component.pk,
    )
    page = _Page(request, spares, units)
    content: list[Any] = [start_notice(origin, units)]
    if assumed := observation_assumed(origin.known):
        content.append(kit.Notice(" ".join(assumed)))
    if spares.reason:
        content.append(kit.Empty(_("No forecast of spares"), spares.reason))
    else:
        content.append(page.figures(spares.components[0] if component else None))
    if spares.components:
        content += [
            None if component and not spares.reason else page.by_component(),
            page.backtest(spares.components[0].component),
            *page.by_depot(all_components=component is None),
        ]
    return {
        "title": _("Spares"),
        "lead": _("The parts that will be replaced, after a failure or by plan, and what they will cost."),
        "filters": filters,
        "stale": stale,
        "content": content,
    }


class _Page:
    def __init__(self, request: FleetRequest, spares: Spares, units: kit.Units) -> None:
        self.request, self.spares, self.units = request, spares, units
        self.level = kit.format_value(spares.service_level, "share", units, digits=0)

    def figures(self, one: ComponentSpares | None) -> kit.Grid:
        budget, left_out = self.spares.budgets[-1], self.spares.left_out_of_budget
        forecast = [each.total for each in self.spares.components if each.total.expected is not None]
        doubt = ngettext(
            "%(count)d component has no forecast or no cost, and is left out.",
            "%(count)d components have no forecast or no cost, and are left out.",
            len(left_out),
        )
        cost = kit.Figure(
            _("Parts for %(days)d days") % {"days": self.spares.days},
            budget.cost,
            "money",
            lower=budget.cost_lower,
            upper=budget.cost_upper,
            confidence=CONFIDENCE,
            forecast=True,
            digits=0,
            meaning=_(
                "Parts only: expected replacements at what they have cost in the last 12 months. "
                "The Budget page covers all jobs."
            ),
            formula=_("Σ over components of expected replacements × the mean cost of one"),
            reason=_("No replacement has a recorded cost."),
            doubt=doubt % {"count": len(left_out)} if left_out and budget.cost else "",
        )
        unknown = kit.Figure(
            _("Parts of unknown age"),
            sum(each.parts_of_unknown_age for each in forecast),
            "integer",
            meaning=_(
                "Of %(parts)s in service. The forecast takes them to have been at all stages of life when "
                "the log began."
            )
            % {"parts": kit.format_value(sum(each.parts for each in forecast), "integer", self.units)},
            formula=_("Parts in service with no replacement on record, and not taken to be original."),
        )
        if one is None:
            return kit.Grid([cost, unknown])
        odd = _("Replacements left out for their position or model: %(count)d.")
        replacements = kit.Figure(
            _("Replacements"),
            one.total.expected,
            digits=0 if (one.total.expected or 0) >= _WHOLE_FROM else 1,
            lower=one.total.lower,
            upper=one.total.upper,
            confidence=CONFIDENCE,
            forecast=True,
            meaning=one.explanation,
            doubt=odd % {"count": one.replacements_left_out} if one.replacements_left_out else "",
            formula=_("Learned from %(count)d replacements.") % {"count": one.replacements_learned_from},
            records_url=kit.url_for(self.request.actor, "component-detail", one.component.pk),
        )
        meaning = _("Enough for the whole period with a chance of %(level)s.") % {"level": self.level}
        formula = _("The smallest number that the replacements stay within with that chance.")
        stock = kit.Figure(_("Stock"), one.total.stock, "integer", meaning=meaning, formula=formula)
        shelf = None
        if (count := self.spares.on_shelf.get(one.component.pk)) is not None:
            url = _shelf_url(one.component.name)
            shelf = kit.Figure(_("On the shelf"), count, "integer", meaning=_SHELF, records_url=url)
        return kit.Grid([replacements, stock, shelf, cost, unknown])

    def by_component(self) -> kit.Table:
        rows = [
            vars(each.total)
            | {"component": each.component.name, "basis": each.basis, "unit_cost": each.unit_cost}
            | {"left_out": each.replacements_left_out or None}
            | {"on_shelf": self.spares.on_shelf.get(each.component.pk)}
            for each in self.spares.components
        ]
        basis = kit.Column(
            "basis",
            _("Based on"),
            value=lambda row: str(BASIS_LABELS[row["basis"]]),
            nowrap=True,
            wide_only=True,
        )
        unit_cost = kit.Column("unit_cost", _("Cost of one"), "money", export_only=True)
        notes = [_("The stock lasts the whole period with a chance of %(level)s.") % {"level": self.level}]
        notes += [
            f"{BASIS_LABELS[basis]}: {BASIS_SENTENCES[basis]}"
            for basis in Basis
            if basis != Basis.AGES and any(row["basis"] == basis for row in rows)
        ]
        left_out = kit.Column("left_out", _("Replacements left out"), "integer", missing="", optional=True)
        if any(row["left_out"] for row in rows):
            notes.append(
                _(
                    "Replacements are left out, and the forecast is too low, where they name a position or a "
                    "model that the component is not taken to have. Its page lists them."
                )
            )
        if any(row["on_shelf"] is not None for row in rows):
            notes.append(str(_SHELF))
        shelf = kit.Column(
            "on_shelf",
            _("On the shelf"),
            "integer",
            link=lambda row: _shelf_url(row["component"]),
            tone=lambda row: "warn" if (row["stock"] or 0) > (row["on_shelf"] or 0) else "",
            missing="",
            optional=True,
        )
        columns = [self._component_column(), *self._demand_columns(shelf), unit_cost, basis, left_out]
        return kit.Table("components", _("By component"), columns, rows, note=" ".join(notes), sortable=True)

    def by_depot(self, *, all_components: bool) -> list[kit.Table]:
        if len(self.spares.depots) < 2 or self.spares.reason:
            return []
        depot = depot_column(lambda row: row["depot"] and kit.url_with(self.request, {"depot": row["depot"]}))
        rows = [
            vars(demand) | {"component": each.component.name}
            for each in self.spares.components
            for demand in each.depots
        ]
        demand = kit.Table(
            "depots",
            _("By component and depot") if all_components else _("By depot"),
            [
                replace(self._component_column(), export_only=not all_components),
                depot,
                *self._demand_columns(),
            ],
            rows,
            note=_("Depots that each keep their own stock need more in all than one shared store."),
            sortable=True,
            page_size=20,
        )
        budgets = list(map(vars, self.spares.budgets[:-1]))
        if not all_components or self.spares.budgets[-1].cost is None:
            return [demand]
        return [
            kit.Table("budgets", _("Cost of parts by depot"), [depot, *self._cost_columns()], budgets),
            demand,
        ]

    def backtest(self, component: Component) -> kit.Component:
        periods = spares_backtest(self.spares.origin, component, int(self.spares.days))
        title = _("Backtest: %(component)s") % {"component": component.name}
        if not periods:
            return kit.Empty(title, NO_BACKTEST)
        columns = [
            kit.Column("first_day", _("From"), "date"),
            kit.Column("last_day", _("To"), "date", wide_only=True),
            kit.Column("expected", _("Forecast"), "number", digits=1),
            *interval_columns("lower", "upper", "integer", self.units, _("Forecast")),
            kit.Column(
                "outcome", _("Replaced"), "integer", tone=lambda period: "good" if period.held else "warn"
            ),
            kit.Column("held", _("Within the interval"), export_only=True),
        ]
        note = _(
            "Each forecast uses the records before its period. The prediction interval contained the true "
            "value in %(held)d of %(count)d, and should in four of five. Choose another component to see "
            "its backtest."
        ) % {"held": sum(period.held for period in periods), "count": len(periods)}
        starts = [kit.format_value(period.first_day, "date", self.units) for period in periods]
        expected, lower, upper, outcome = (
            [getattr(period, name) for period in periods]
            for name in ("expected", "lower", "upper", "outcome")
        )
        chart = kit.Chart(
            "backtest-chart",
            _("Forecast and outcome"),
            [
                kit.Bars(_("Forecast"), starts, expected, lower=lower, upper=upper),
                kit.Bars(_("Replaced"), starts, outcome),
            ],
            x=kit.Axis(_("Period from"), "text"),
            y=kit.Axis(_("Replacements"), from_zero=True),
            note=_("Whiskers show the 80 % prediction interval."),
            height=220,
        )
        return kit.Grid([kit.Table("backtest", title, columns, periods, note=note), chart])

    def _component_column(self) -> kit.Column:
        def link(row: dict[str, Any]) -> str:
            return kit.url_with(self.request, {"component": row["component"], "depots-page": None})

        return kit.Column("component", _("Component"), link=link)

    def _demand_columns(self, *beside_stock: kit.Column) -> Sequence[kit.Column]:
        return [
            kit.Column("expected", _("Expected"), "number", digits=1),
            *interval_columns("lower", "upper", "integer", self.units, _("Replacements"), wide_only=True),
            kit.Column("stock", _("Stock"), "integer"),
            *beside_stock,
            *self._cost_columns(wide_only=True),
            kit.Column("parts", _("In service"), "integer", wide_only=True),
            kit.Column("parts_of_unknown_age", _("Of unknown age"), "integer", wide_only=True),
        ]

    def _cost_columns(self, *, wide_only: bool = False) -> Sequence[kit.Column]:
        band = interval_columns(
            "cost_lower", "cost_upper", "money", self.units, _("Cost"), wide_only=wide_only, optional=True
        )
        return [kit.Column("cost", _("Cost"), "money", digits=0), *band]
