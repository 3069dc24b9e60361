"""A budget's figures, which its page and the director's report both show."""

from typing import Any

from django.utils.translation import gettext as _

from fleet.features.budget.selectors.against import AgainstBudget
from fleet.features.budget.selectors.backtest import year_before
from fleet.features.budget.selectors.budget import Budget
from fleet.features.forecasts.columns import CONFIDENCE, depot_column, interval_columns
from fleet.ui import kit
from fleet.ui.formats import Kind


def budget_cards(budget: Budget, units: kit.Units) -> list[kit.Figure]:
    before = None if budget.reason else year_before(budget)

    def card(name: str, label: str, kind: Kind, about: str) -> kit.Figure:
        def text(value: float) -> str:
            return kit.format_value(value, kind, units, digits=0)

        parts = {key: getattr(each, name) for key, each in budget.kinds.items()}
        meaning = [about]
        if None not in parts.values():
            shown = {key: text(value) for key, value in parts.items()}
            meaning.append(_("Repairs %(repairs)s, services %(services)s.") % shown)
        if (earlier := getattr(before, name, None)) is not None:
            meaning.append(_("The same days a year earlier: %(amount)s.") % {"amount": text(earlier)})
        return kit.Figure(
            label % {"days": budget.days},
            getattr(budget.total, name),
            kind,
            lower=getattr(budget.total, f"{name}_lower"),
            upper=getattr(budget.total, f"{name}_upper"),
            confidence=CONFIDENCE,
            forecast=True,
            digits=0,
            meaning=" ".join(meaning),
            reason=budget.cost_reason,
            formula=_(
                "Σ over vehicles and months of the rate for its age, use and record × the fleet's level"
            ),
        )

    cards = [
        card("cost", _("Cost of jobs in %(days)d days"), "money", _("Without fuel and other expenses.")),
        card("jobs", _("Jobs in %(days)d days"), "number", _("Of every cause.")),
    ]
    return sorted(cards, key=lambda each: each.value is None)


def against_table(against: AgainstBudget, units: kit.Units, *, with_verdict: bool = True) -> kit.Table:
    budget, by_cost = against.budget, against.figure == "cost"
    kind: Kind = "money" if by_cost else "integer"

    def difference(row: dict[str, Any]) -> str | None:
        if row["outcome"] is None or not row["expected"]:
            return None
        share = row["outcome"] / row["expected"] - 1
        return ("+" if share >= 0 else "−") + kit.format_value(abs(share), "share", units)

    def tone(row: dict[str, Any]) -> str:
        return "bad" if row["expected"] and (row["outcome"] or 0) > row["upper"] else ""

    columns = [
        depot_column(),
        kit.Column(
            "expected", _("Budget") if by_cost else _("Forecast"), "money" if by_cost else "number", digits=0
        ),
        *interval_columns("lower", "upper", kind, units, _("Budget"), wide_only=True),
        kit.Column(
            "outcome", _("Spent") if by_cost else _("Jobs"), kind, tone=tone, digits=2 if by_cost else None
        ),
        kit.Column("difference", _("Difference"), value=difference, missing="", page_only=True),
    ]
    note = _("The budget for %(period)s is what the records before its first day would have forecast.") % {
        "period": kit.Period(budget.first_day, budget.last_day)
    }
    return kit.Table(
        "against-budget",
        _("Spending against budget") if by_cost else _("Jobs against the forecast"),
        columns,
        [*against.depots, against.total | {"depot": _("Total")}] if against.total else [],
        note=f"{verdict(against, units)} {note}" if with_verdict else note,
        empty=budget.reason,
        caveats=budget.caveats,
    )


def verdict(against: AgainstBudget, units: kit.Units) -> str:
    total = against.total
    if not total or total["outcome"] is None:
        return ""
    if against.figure == "cost":
        above = _("Jobs cost %(outcome)s against a budget of %(expected)s: more than its interval allows.")
        below = _("Jobs cost %(outcome)s against a budget of %(expected)s: below its interval.")
        within = _("Jobs cost %(outcome)s against a budget of %(expected)s: within its interval.")
    else:
        above = _("The jobs numbered %(outcome)s against a forecast of %(expected)s: above its interval.")
        below = _("The jobs numbered %(outcome)s against a forecast of %(expected)s: below its interval.")
        within = _("The jobs numbered %(outcome)s against a forecast of %(expected)s: within its interval.")
    kind: Kind = "money" if against.figure == "cost" else "number"
    sentence = (
        above if total["outcome"] > total["upper"] else below if total["outcome"] < total["lower"] else within
    )
    return sentence % {
        "outcome": kit.format_value(total["outcome"], kind, units, digits=2 if kind == "money" else 0),
        "expected": kit.format_value(total["expected"], kind, units, digits=0),
    }
