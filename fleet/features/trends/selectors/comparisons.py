"""Failure rates of models, of depots, or before and after a date, and whether they differ beyond chance."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.failure_flow.selectors import CONFIDENCE
from fleet.features.failure_flow.usage import Usage
from fleet.features.trends.selectors.ageing import BEYOND_CHANCE
from fleet.platform.models.names import Depot, VehicleModel
from reliability_core.decisions.comparisons import RateRatio, Tally, amount_rate_bounds, rate_ratio
from reliability_core.operations.arrays import Flags, Floats, known, ratio
from reliability_core.operations.flow import rates


class By(StrEnum):
    MODEL = "model"
    DEPOT = "depot"
    DATE = "date"


@dataclass(frozen=True)
class Group:
    """Rates are per unit of `Usage`. A ratio is this group's rate over that of all the others."""

    name: str
    vehicles: int
    use: float
    failures: int
    rate: float
    lower: float
    upper: float
    cost_rate: float | None  # of failures
    cost_bounds: tuple[float, float] | None
    against_others: RateRatio | None
    like_for_like: RateRatio | None  # as if every group ran the same mix of models; None if it does


def compare(usage: Usage, by: By, change: datetime | None = None) -> list[Group]:
    """`By.DATE` needs the moment of the change."""
    if usage.reason:
        return []
    if by is By.DATE:
        assert change is not None
        return before_and_after(usage, change)
    return by_model(usage) if by is By.MODEL else by_depot(usage)


def why_not_comparable(groups: list[Group], by: By) -> str | None:
    if len(groups) > 1:
        return None
    if by is By.DATE:
        return _("The vehicles were not in use on both sides of this day.")
    return _("This selection holds only one, so there is nothing to compare it with.")


def by_model(usage: Usage) -> list[Group]:
    return _by(usage, "model", dict(VehicleModel.objects.values_list("pk", "name")) | {0: _("No model")})


def by_depot(usage: Usage) -> list[Group]:
    return _by(usage, "depot", dict(Depot.objects.values_list("pk", "name")) | {0: _("No depot")})


def before_and_after(usage: Usage, moment: datetime) -> list[Group]:
    """A side on which the vehicles were not used is left out."""
    selection = usage.selection
    at = min(max(moment.timestamp(), selection.from_s), selection.to_s)
    before, after = usage.of_stays([selection.from_s, at, selection.to_s])
    early = usage.failures["time"] < at
    return _compared(usage, [(_("Before"), before, early), (_("After"), after, ~early)], standardise=True)


def _by(usage: Usage, column: str, names: dict[int, str]) -> list[Group]:
    [use] = usage.of_stays([usage.selection.from_s, usage.selection.to_s])
    owners = usage.stays.rows[column]
    sides = [
        (names.get(pk, ""), use * (owners == pk), usage.failures[column] == pk)
        for pk in np.unique(owners).tolist()
    ]
    return sorted(_compared(usage, sides, standardise=column != "model"), key=lambda group: -group.rate)


def _compared(usage: Usage, sides: list[tuple[str, Floats, Flags]], *, standardise: bool) -> list[Group]:
    """Each side is a name, the use of each stay that belongs to it, and which failures do."""
    sides = [side for side in sides if side[1].sum() > 0]
    whole = Tally(usage.sum_by_vehicle(usage.failures), usage.of_vehicles)
    model = np.unique(usage.model_ids, return_inverse=True)[1]
    model_rate = np.nan_to_num(
        ratio(*(np.bincount(model, each) for each in (whole.counts, whole.exposures)))
    )[model]
    standardise &= len(np.unique(model[whole.exposures > 0])) > 1
    owners = np.searchsorted(usage.vehicle_ids, usage.failures["vehicle"])
    costs = usage.failures["cost"].copy()

    def against_others(own: Tally, weights: Floats | float) -> RateRatio | None:
        first, second = (Tally(each.counts, each.exposures * weights) for each in (own, whole - own))
        return rate_ratio(
            first, second, confidence=BEYOND_CHANCE, comparisons=len(sides) if len(sides) > 2 else 1
        )

    groups = []
    for name, use, chosen in sides:
        counts, spent = (
            np.bincount(owners[chosen], each, len(usage.vehicle_ids)).astype(float)
            for each in (None, np.nan_to_num(costs[chosen]))
        )
        own = Tally(counts, usage.stays.by_vehicle(use))
        flow = rates(np.array([int(own.count)]), np.array([own.exposure]), CONFIDENCE)
        priced = np.isfinite(costs[chosen]).any()
        groups.append(
            Group(
                name,
                int(np.count_nonzero(own.exposures)),
                own.exposure,
                int(own.count),
                rate=float(flow.rate[0]),
                lower=float(flow.lower[0]),
                upper=float(flow.upper[0]),
                cost_rate=known(spent.sum() / own.exposure) if priced else None,
                cost_bounds=amount_rate_bounds(Tally(spent, own.exposures), CONFIDENCE),
                against_others=against_others(own, 1.0),
                like_for_like=against_others(own, model_rate) if standardise else None,
            )
        )
    return groups
