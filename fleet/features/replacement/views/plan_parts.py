"""The cards and tables of a plan, whether today's or a saved one."""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _

from fleet.features.replacement.selectors.plan import CONFIDENCE, Plan, PlannedVehicle
from fleet.platform.text import fold
from fleet.ui import kit

Link = Callable[[PlannedVehicle], str | None]


def plan_parts(plan: Plan, link: Link, units: kit.Units) -> list[kit.Component]:
    cards = [
        kit.Figure(
            _("Vehicles to replace"),
            len(plan.vehicles),
            "integer",
            meaning=_("Of %(count)s that were each set against a new one.")
            % {"count": kit.format_value(plan.assessed, "integer", units)},
        ),
        kit.Figure(
            _("Purchases"), plan.purchases, "money", meaning=_("In all the plan's years, at today's prices.")
        ),
        kit.Figure(
            _("Saving"),
            plan.saving,
            "money",
            lower=plan.saving_lower,
            upper=plan.saving_upper,
            confidence=CONFIDENCE,
            meaning=" ".join(
                [_("Discounted, against replacing none before the plan ends."), _gap(plan, units)]
            ),
        ),
    ]
    return [kit.Grid(cards), _years(plan, units), vehicles_table(plan, link)]


def _gap(plan: Plan, units: kit.Units) -> str:
    if not plan.gap:
        return _("No other plan on these terms saves more.")
    gap = kit.format_value(max(plan.gap, 0.0001), "share", units, digits=2)
    return _("It is within %(gap)s of the most that any plan could save.") % {"gap": gap}


def _years(plan: Plan, units: kit.Units) -> kit.Table:
    columns = [
        kit.Column("year", _("Year"), value=lambda row: str(row.year)),
        kit.Column("vehicles", _("Replaced"), "integer"),
        kit.Column("purchases", _("Purchases"), "money"),
        kit.Column("resale", _("Sales"), "money", wide_only=True),
        kit.Column("upkeep", _("Upkeep"), "money"),
        kit.Column("upkeep_without", _("Upkeep if none go"), "money", wide_only=True),
        kit.Column("failures", _("Failures"), "integer"),
        kit.Column("failures_without", _("Failures if none go"), "integer", wide_only=True),
        kit.Column("readiness", _("Readiness"), "share"),
        kit.Column("readiness_without", _("Readiness if none go"), "share", wide_only=True),
    ]
    note = _(
        "The first year runs twelve months from %(day)s, and vehicles are replaced as a year begins."
        " Readiness here is the expected share of time not in repair or maintenance."
    ) % {"day": kit.format_value(plan.starts_on, "date", units)}
    return kit.Table("years", _("Year by year"), columns, plan.by_year, note=note, caveats=plan.caveats)


def vehicles_table(plan: Plan, link: Link, *, kept: bool = False) -> kit.Table:
    of_replaced = [
        kit.Column("price", _("Price when new"), "money", wide_only=True),
        kit.Column("resale", _("Resale value"), "money", wide_only=True),
        kit.Column("saving", _("Saving"), "money"),
    ]
    decided = _("Excluded or pinned later") if kept else _("Pinned")
    columns = [
        *([] if kept else [kit.Column("year", _("Year"), value=lambda row: str(row.year))]),
        kit.Column("vehicle", _("Vehicle"), link=link, nowrap=True),
        kit.Column("model", _("Model"), missing="", wide_only=True),
        kit.Column("age_years", _("Age today"), "number", unit=_("years"), digits=1),
        kit.Column("upkeep_ratio", _("Upkeep against its model"), "number", digits=2, wide_only=True),
        kit.Column("keep_cost", _("Keeping it a year"), "money", wide_only=not kept),
        kit.Column("new_cost", _("A new one, a year"), "money", wide_only=not kept),
        *([] if kept else of_replaced),
        kit.Column(
            "pinned", _("Decided"), "badge", value=lambda row: decided if row.pinned else "", optional=True
        ),
    ]
    shared: dict[str, Any] = {"sortable": True, "search": _search}
    if kept:
        note = _(
            "The closest to replacement first. A young one loses value fast, but later years repay that."
        )
        if plan.yearly_cap is not None:
            note += " " + _("Some may be kept only because the cap leaves no room for them.")
        return kit.Table("kept", _("Vehicles to keep"), columns, plan.kept, note=note, page_size=10, **shared)
    note = _("Keeping a vehicle costs its upkeep, its loss of value and the interest on that value.")
    return kit.Table(
        "plan",
        _("Vehicles in order"),
        columns,
        plan.vehicles,
        note=note,
        empty=plan.reason or "",
        page_size=25,
        caveats=plan.caveats,
        **shared,
    )


def _search(rows: list[PlannedVehicle], text: str) -> list[PlannedVehicle]:
    wanted = fold(text)
    return [row for row in rows if wanted in fold(f"{row.vehicle} {row.model or ''}")]
