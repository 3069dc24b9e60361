"""The budget: all jobs of a coming period and their cost, and how such forecasts have done."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import dateformat
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.budget.cards import budget_cards
from fleet.features.budget.selectors.backtest import NO_BACKTEST, Score, backtest
from fleet.features.budget.selectors.budget import DAYS, Budget, check_first_day
from fleet.features.forecasts.columns import depot_column, interval_columns
from fleet.features.forecasts.views.shared import ForecastFilters, choice
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit
from fleet.ui.formats import Kind
from fleet.ui.periods import DAY, add_months

_SPANS = {30: (1, gettext_lazy("Month")), 91: (3, gettext_lazy("Quarter")), DAYS: (12, gettext_lazy("Year"))}


class BudgetFilters(ForecastFilters):
    days = choice(gettext_lazy("For a"), [(days, label) for days, (_months, label) in _SPANS.items()], DAYS)
    as_of = forms.CharField(label=gettext_lazy("Beginning on"), widget=kit.DateInput, required=False)

    def clean_as_of(self) -> date | None:
        day = self._day("as_of")
        try:
            check_first_day(day, self.request.fleet.today)
        except ValidationError as error:
            raise ValidationError(error.messages) from None
        return day


@requires(Permission.READ)
@kit.kept_page(at="budget", usual=["days", "as_of"])
def budget_page(request: FleetRequest) -> kit.Context:
    filters, units = BudgetFilters(request), kit.units_of(request)
    stale, days, first = freshness(filters.selection).stale, filters.chosen("days"), filters.value("as_of")
    if first and first.day == 1:  # then it is a calendar month, quarter or year
        days = (add_months(first, _SPANS[days][0]) - first).days
    budget = Budget(filters.selection, request.actor.depot_ids, days, first)
    page, content = _Page(request, budget, units), list[Any]()
    if budget.records_end:
        day = kit.format_value(budget.records_end, "date", units)
        notice = _("The records end on %(day)s, so this forecast starts there.") % {"day": day}
        content.append(kit.Notice(notice, "warn"))
    if budget.reason:
        content.append(kit.Empty(_("No budget"), budget.reason))
    else:
        content += [kit.Notice(" ".join(budget.caveats)) if budget.caveats else None]
        content += [kit.Grid(budget_cards(budget, units)), page.chart(), *page.backtests(), *page.tables()]
    lead = _("All jobs of %(period)s and their cost, forecast from the records before %(day)s.") % {
        "period": kit.Period(budget.first_day, budget.last_day),
        "day": kit.format_value(budget.as_of, "date", units),
    }
    next_year = date(request.fleet.today.year + 1, 1, 1)
    return {
        "title": _("Budget"),
        "lead": lead,
        "actions": [
            (
                _("Budget for %(year)d") % {"year": next_year.year},
                kit.url_with(request, {"as_of": next_year, "days": DAYS}),
            )
        ],
        "filters": filters,
        "stale": stale,
        "content": content,
    }


class _Page:
    def __init__(self, request: FleetRequest, budget: Budget, units: kit.Units) -> None:
        self.request, self.budget, self.units = request, budget, units
        self.figures: dict[str, tuple[str, Kind]] = {"jobs": (_("Jobs"), "integer")}
        if budget.total.cost is not None:
            self.figures = {"cost": (_("Cost"), "money"), **self.figures}

    def chart(self) -> kit.Chart:
        (name, (label, kind)), months = next(iter(self.figures.items())), self.budget.months
        values, lower, upper = ([row[name + end] for row in months] for end in ("", "_lower", "_upper"))
        return kit.Chart(
            "months-chart",
            _("Forecast by month"),
            [kit.Bars(label, list(map(_month, months)), values, lower=lower, upper=upper)],
            x=kit.Axis("", "text"),
            y=kit.Axis(label, kind, from_zero=True),
            note=" ".join([_("Whiskers show the 80 % prediction interval."), *self.budget.basis]),
        )

    def tables(self) -> list[kit.Table]:
        budget, amounts = self.budget, self._amounts()
        month = [
            kit.Column("month", _("Month"), value=_month, nowrap=True, page_only=True),
            kit.Column("first_day", _("From"), "date", export_only=True),
            kit.Column("last_day", _("To"), "date", export_only=True),
        ]
        note = _(
            "The months add up to the total. Their intervals do not: good and bad months offset each other."
        )
        totals = {"month": _("Total"), "jobs": budget.total.jobs, "cost": budget.total.cost}
        shared: dict[str, Any] = {"caveats": budget.caveats}
        tables = [
            kit.Table(
                "months", _("By month"), month + amounts, budget.months, note=note, totals=totals, **shared
            )
        ]
        if len(budget.depots) > 1:
            depot = depot_column(
                lambda row: row["depot"] and kit.url_with(self.request, {"depot": row["depot"]})
            )
            vehicles = kit.Column("vehicles", _("Vehicles"), "integer")
            both = [depot, *month, *amounts]
            tables += [
                kit.Table(
                    "depots",
                    _("By depot"),
                    [depot, vehicles, *amounts],
                    budget.depots,
                    sortable=True,
                    **shared,
                ),
                kit.Table(
                    "depot-months", _("By depot and month"), both, budget.depot_months, page_size=13, **shared
                ),
            ]
        return tables

    def backtests(self) -> list[kit.Component]:
        trials = backtest(self.budget)
        scores = {name: Score.of(trials, name) for name in self.figures}
        tables = [self._backtest(name, score) for name, score in scores.items() if score.periods]
        return list(tables) or [kit.Empty(_("Backtest"), NO_BACKTEST)]

    def _backtest(self, name: str, score: Score) -> kit.Table:
        kind = self.figures[name][1]
        columns = [
            kit.Column("first_day", _("From"), "date"),
            kit.Column("last_day", _("To"), "date", wide_only=True),
            kit.Column("expected", _("Forecast"), kind, digits=0),
            *interval_columns("lower", "upper", kind, self.units, _("Forecast"), wide_only=True),
            kit.Column("last_year", _("The same as last year"), kind, digits=0),
            kit.Column("outcome", _("Actual"), kind, tone=lambda row: "good" if row["held"] else "warn"),
            kit.Column("held", _("Within the interval"), export_only=True),
        ]
        note = _(
            "Each forecast uses only the records before its period, and no service plan. It missed by "
            "%(error)s on average, and “the same as last year” by %(plain)s. The interval held %(held)d of "
            "%(count)d, and should hold four of five."
        ) % {
            "error": kit.format_value(score.error, "share", self.units),
            "plain": kit.format_value(score.last_year_error, "share", self.units),
            "held": score.held,
            "count": len(score.periods),
        }
        title = _("Backtest of the cost") if name == "cost" else _("Backtest of the jobs")
        return kit.Table(f"backtest-{name}", title, columns, score.periods, note=note)

    def _amounts(self) -> list[kit.Column]:
        columns = []
        for name, (label, kind) in self.figures.items():
            band = interval_columns(f"{name}_lower", f"{name}_upper", kind, self.units, label, wide_only=True)
            columns += [kit.Column(name, label, "money" if name == "cost" else "number", digits=0), *band]
        return columns


def _month(row: dict[str, Any]) -> str:
    first, last = row["first_day"], row["last_day"]
    is_whole = first.day == 1 and (last + DAY).day == 1
    return dateformat.format(first, "M Y") if is_whole else str(kit.Period(first, last))
