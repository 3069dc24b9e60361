"""The economic life of each model or class."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from fleet.features.replacement.selectors.groups import Group
from fleet.features.replacement.selectors.records import Measure
from fleet.ui.formats import format_number
from reliability_core.economics.annual_cost import (
    LONGEST_YEARS,
    MIDDLES,
    SHORTEST_YEARS,
    AnnualCost,
    LifeBounds,
    annual_cost,
    life_bounds,
)
from reliability_core.economics.upkeep import AgeCurve

CONFIDENCE = 0.9


@dataclass(frozen=True)
class EconomicLife:
    """`reason` says why there is no best age. The annual cost is that at the best age."""

    group: Group
    vehicles: int  # observed at a known age
    reason: str | None
    caveats: tuple[str, ...] = ()
    curve: AgeCurve | None = None
    cost: AnnualCost | None = None
    bounds: LifeBounds | None = None
    best_age_years: float | None = None
    best_age_years_lower: float | None = None
    best_age_years_upper: float | None = None
    good_from_years: float | None = None
    good_to_years: float | None = None
    annual_cost: float | None = None
    annual_cost_lower: float | None = None
    annual_cost_upper: float | None = None
    beyond_oldest: bool = False


def economic_life(group: Group) -> EconomicLife:
    curve, terms, vehicles = (
        group.curve(Measure.UPKEEP),
        group.terms,
        int((group.members & group.fleet.seen).sum()),
    )
    doubts = group.cost_caveats()
    if curve is None or terms is None:
        return EconomicLife(group, vehicles, group.reason, tuple(doubts), curve)
    cost, bounds = annual_cost(curve.at(MIDDLES), terms), life_bounds(curve, terms, CONFIDENCE)
    best, caveats = cost.best_age_years, doubts + group.price_caveats()
    if group.borrows:
        caveats.append(_("These vehicles are too few for a curve of their own: its shape is that of others."))
    if not curve.rises or best is None:
        reason = (
            _("Upkeep rises too slowly for any age up to %(years)s years to be the best.")
            % {"years": LONGEST_YEARS}
            if curve.rises
            else _("Upkeep does not rise with age by more than chance explains, so no age is the best.")
        )
        return EconomicLife(group, vehicles, reason, tuple(caveats), curve, cost, bounds)
    if beyond := best > curve.oldest_years:
        text = _("The best age lies beyond the oldest vehicle seen (%(age)s years), and is extrapolated.")
        caveats.insert(0, text % {"age": format_number(curve.oldest_years, 1)})
    if best <= SHORTEST_YEARS:
        caveats.insert(
            0, _("Upkeep rises faster than the loss of value slows. Check the price and that loss.")
        )
    if curve.youngest_years > 2:
        text = _("No vehicle was seen younger than %(age)s years: earlier upkeep is extrapolated.")
        caveats.append(text % {"age": format_number(curve.youngest_years, 1)})
    return EconomicLife(
        group,
        vehicles,
        None,
        tuple(caveats),
        curve,
        cost,
        bounds,
        best,
        *bounds.best_age_years,
        *cost.good_ages,
        round(cost.least, 2),
        round(bounds.least_cost[0], 2),
        round(bounds.least_cost[1], 2),
        beyond_oldest=beyond,
    )
