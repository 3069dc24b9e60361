"""What the period's jobs cost, and where the money went."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.jobs.costs import Cost
from fleet.features.jobs.listings import ALL_NAMED
from fleet.features.trends.selectors.bad_actors import SystemBurden
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from reliability_core import money

DEAREST = 6  # systems with a row of their own


def failures_url(page: FigureContext, system: str) -> str:
    return page.records_url("failures", show="counted", system=system, without=None if system else ALL_NAMED)


def cost_table(page: FigureContext, cost: Cost, systems: list[SystemBurden]) -> kit.Table | None:
    """Its rows add up to the cost of every job."""
    if cost.failures is None:
        return None

    def row(label: str, amount: float | None, failures: int | None = None, url: str = "") -> dict[str, Any]:
        share = amount / cost.total if amount is not None and cost.total and cost.total > 0 else None
        return {"what": label, "failures": failures, "cost": amount, "share": share, "url": url}

    named = sorted((each for each in systems if each.system), key=lambda each: -(each.cost or 0))
    shown, others = (named, []) if len(named) <= DEAREST + 1 else (named[:DEAREST], named[DEAREST:])
    rows = [row(each.system, each.cost, each.failures, failures_url(page, each.system)) for each in shown]
    every_system = page.filters.url("bad-actors", by="cost", per="year") + "#systems"
    if others:
        amounts = [each.cost for each in others if each.cost is not None]
        label = ngettext("%(count)d other system", "%(count)d other systems", len(others)) % {
            "count": len(others)
        }
        failures = sum(each.failures for each in others)
        rows.append(row(label, money.total(amounts), failures, every_system))
    rows += [
        row(_("Failures without a system"), each.cost, each.failures, failures_url(page, ""))
        for each in systems
        if not each.system
    ]
    if cost.services is not None:
        rows.append(row(_("Services"), cost.services, url=page.records_url("maintenance", show="observed")))
    if cost.other_repairs is not None:
        rows.append(row(_("Accidents and other repairs"), cost.other_repairs))
    return kit.Table(
        "cost-by-system",
        _("Cost by system"),
        [
            kit.Column("what", _("System"), link=lambda row: row["url"]),
            kit.Column("failures", _("Failures"), "integer", missing=""),
            kit.Column("cost", _("Cost"), "money"),
            kit.Column("share", _("Share"), "share", missing="", digits=0),
        ],
        rows,
        totals={
            "what": _("Every job"),
            "failures": sum(each.failures for each in systems),
            "cost": cost.total,
        },
        caveats=cost.caveats,
        more=(_("All costs"), page.filters.url("costs", by="system")),
    )
