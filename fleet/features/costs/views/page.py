"""Where the money went."""

from collections.abc import Callable
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.costs import caveats
from fleet.features.costs.cards import money_cards
from fleet.features.costs.selectors.ledger import By
from fleet.features.costs.selectors.spending import Spending, Spent
from fleet.features.costs.views.filters import GROUPS, CostFilters
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.results.layers import BY_DAYS
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext

MOST_BARS = 15
Link = Callable[[int], str]  # given a group's key


@requires(Permission.READ)
@kit.kept_page(at="costs", usual=["by"])
def costs(request: FleetRequest) -> kit.Context:
    filters = CostFilters(request)
    stale = freshness(filters.selection).stale
    page = FigureContext(filters, filters.value("vehicle"))
    page.selection = filters.selection  # "all time" reaches back to the first expense, not the first listing
    return {
        "title": _("Costs"),
        "lead": _("What was spent on jobs and expenses, and what owning the vehicles cost."),
        "actions": [(_("Add an expense"), kit.add_url(request.actor, "expenses"))],
        "filters": filters,
        "stale": stale,
        "content": _content(page, filters),
    }


def _content(page: FigureContext, filters: CostFilters) -> list[kit.Component | None]:
    whole, by = page.shared(Spending), filters.grouping
    if whole.total.ownership is None:
        text = _("Costs come from the column “cost” of jobs, from expenses, and from purchase prices.")
        action = _("Import a file"), kit.url_for(filters.request.actor, "import-list")
        return [kit.Empty(_("Nothing in this selection has a cost"), text, action if action[1] else None)]
    spending = Spending(page.selection, by, ledger=whole.ledger)
    spending.total = whole.total
    if by in (By.SYSTEM, By.SUPPLIER):  # fuel belongs to none, and would dwarf them all
        spending = Spending(page.selection, by, ledger=whole.ledger.without_expenses())

    def link(key: int) -> str:
        return filters.url("cost-records", by=by, group=key, vehicle=page.vehicle)

    tabs = [
        (label, filters.url("costs", by=each, vehicle=page.vehicle), each is by)
        for each, label in GROUPS.items()
    ]
    return [
        kit.Grid(money_cards(page)),
        kit.Tabs(tabs),
        _chart(spending, by, link),
        _spending_table(spending, by, link),
        _ownership_table(spending, by, link) if by.splits_use else None,
    ]


def _shares() -> list[tuple[str, str, str]]:
    return [
        ("services", _("Services (planned)"), "maintenance"),
        ("failures", _("Failures"), "repair"),
        ("other_repairs", _("Accidents and other repairs"), "org_technical"),
        ("expenses", _("Fuel and other expenses"), "muted"),
    ]


def _chart(spending: Spending, by: By, link: Link) -> kit.Chart:
    columns = spending.columns
    shown = slice(None if by.is_time else MOST_BARS)
    names, links = columns["name"][shown], [link(key) for key in columns["key"][shown].tolist()]
    bars = [
        kit.Bars(label, names, columns[name][shown], colour=colour, links=links)
        for name, label, colour in _shares()
        if np.isfinite(columns[name][shown]).any()
    ]
    is_cut = len(names) < len(columns["name"])
    return kit.Chart(
        "spending-chart",
        _("The %(count)d dearest") % {"count": MOST_BARS} if is_cut else _("Where the money went"),
        bars,
        x=kit.Axis(GROUPS[by], "text"),
        y=kit.Axis(_("Spent"), "money", from_zero=True),
        stacked=True,
        horizontal=not by.is_time,
        height=300 if by.is_time else 110 + 26 * len(names),
        note=_("As paid, by the day on which each job began. Choose a bar to see its records."),
        empty=_("No job or expense of this period has a cost."),
        wide=True,
    )


def _money(name: str, label: str, **options: Any) -> kit.Column:
    options.setdefault("digits", 2)
    return kit.Column(name, label, "money", missing="", **options)


def _rates(spending: Spending, prefix: str, labels: tuple[str, str]) -> list[kit.Column]:
    per_unit = kit.Column(f"{prefix}per_unit", labels[0], "money_rate", digits=3, missing="", wide_only=True)
    per_year = _money(f"{prefix}per_year", labels[1], digits=0, wide_only=True)
    return [per_year] if spending.selection.meter == BY_DAYS else [per_unit, per_year]


def _table(
    spending: Spending, by: By, link: Link, key: str, title: str, columns: list[kit.Column], **options: Any
) -> kit.Table:
    """Without the columns of which the selection has nothing."""
    total = _flat(spending.total)
    columns = [column for column in columns if total[column.name] is not None]
    name = kit.Column(
        "name",
        GROUPS[by],
        link=lambda row: link(row["key"]),
        order_by="key" if by.is_time else None,
        nowrap=by.is_time,
    )
    return kit.Table(
        key,
        title,
        [name, *columns],
        spending.columns,
        sortable=True,
        totals={column.name: total[column.name] for column in columns} | {"name": _("In all")},
        meter=spending.selection.meter,
        **options,
    )


def _flat(spent: Spent) -> dict[str, Any]:
    return vars(spent) | vars(spent.cost)


def _spending_table(spending: Spending, by: By, link: Link) -> kit.Table:
    total, selection = spending.total, spending.selection
    columns = [
        kit.Column("jobs", _("Jobs"), "integer", wide_only=True),
        *(_money(name, label, wide_only=True) for name, label, _colour in _shares()[:3]),
        _money("total", _("Workshop cost")),
        *_rates(spending, "", (_("Workshop rate"), _("Workshop, a vehicle-year"))),
    ]
    if total.expenses is not None:
        columns += [_money("expenses", _("Expenses"), wide_only=True), _money("spent", _("Spent"))]
    columns.append(_money("spent_today", _("At today's prices"), wide_only=True))
    notes = [_("Choose a row to see its jobs and expenses.")]
    if total.spent_today is not None:
        notes.append(caveats.inflation_sentence(selection))
    options = {"note": " ".join(notes), "caveats": caveats.cost_caveats(spending)}
    return _table(spending, by, link, "spending", _("Spending"), columns, **options)


def _ownership_table(spending: Spending, by: By, link: Link) -> kit.Table | None:
    total, selection = spending.total, spending.selection
    if total.value_lost is None and total.expenses is None and total.downtime is None:
        return None
    columns = [
        _money("spent", _("Spent"), wide_only=True),
        _money("value_lost", _("Value lost"), wide_only=True),
        _money("ownership", _("Cost of ownership")),
        *_rates(spending, "ownership_", (_("Its rate"), _("A vehicle-year"))),
        kit.Column("distance", _("Use"), "distance", missing="", wide_only=True),
        _money("downtime", _("Time out of service"), wide_only=True),
    ]
    notes = [caveats.value_sentence(selection)] if total.value_lost is not None else []
    notes += [caveats.downtime_sentence(selection)] if total.downtime is not None else []
    options = {"note": " ".join(notes), "caveats": caveats.ownership_caveats(spending)}
    return _table(spending, by, link, "ownership", _("Total cost of ownership"), columns, **options)
