"""Failure rates of models, of depots, or before and after a date, and whether they differ beyond chance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from functools import partial

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.features.failure_flow.panels import Panels
from fleet.features.failure_flow.selectors import CONFIDENCE
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs.costs import Cost
from fleet.platform.models.names import Depot, VehicleModel
from fleet.results.layers import Rows
from reliability_core.decisions.comparisons import Tally, amount_rate_bounds, rate_ratio
from reliability_core.decisions.panel import Panel
from reliability_core.decisions.verdicts import CONFIDENCE as BEYOND_CHANCE
from reliability_core.decisions.verdicts import Finding, JudgedRatio, change_at, group_difference, judge_ratio
from reliability_core.operations.arrays import Flags, Floats, ratio
from reliability_core.operations.flow import rates

GROUP_BINS = 16  # enough for seasons and bad years to cancel

# The verdict on a side, given a weight for each vehicle's use and the number of comparisons.
Test = Callable[[Floats, int], Finding]
# A name, the use of each stay that belongs to it, which jobs do, and its test.
Side = tuple[str, Floats, Callable[[Rows], Flags], Test]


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
    cost: Cost  # of every job within the use, or of the chosen system's repairs
    cost_rate: float | None
    cost_bounds: tuple[float, float] | None
    against_others: JudgedRatio | None
    like_for_like: JudgedRatio | None  # as if every group ran the same mix of models; None if it does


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
    panel = Panels(usage, cut=at).of()

    def after_over_before(weights: Floats, _comparisons: int) -> Finding:
        return change_at(_weighted(panel, weights), at)

    def before_over_after(weights: Floats, comparisons: int) -> Finding:
        return after_over_before(weights, comparisons).inverse()

    sides: list[Side] = [
        (pgettext("earlier period", "Before"), before, lambda jobs: jobs["time"] < at, before_over_after),
        (_("After"), after, lambda jobs: jobs["time"] >= at, after_over_before),
    ]
    return _compared(usage, sides, standardise=True)


def _by(usage: Usage, column: str, names: dict[int, str]) -> list[Group]:
    [use] = usage.of_stays([usage.selection.from_s, usage.selection.to_s])
    owners, failed, panels = usage.stays.rows[column], usage.failures[column], Panels(usage, bins=GROUP_BINS)

    def test(pk: int, weights: Floats, comparisons: int) -> Finding:
        both = panels.of(owners == pk, failed == pk), panels.of(owners != pk, failed != pk)
        return group_difference(*(_weighted(each, weights) for each in both), comparisons=comparisons)

    def belongs(pk: int, jobs: Rows) -> Flags:
        return jobs[column] == pk

    sides: list[Side] = [
        (names.get(pk, ""), use * (owners == pk), partial(belongs, pk), partial(test, pk))
        for pk in np.unique(owners).tolist()
    ]
    return sorted(_compared(usage, sides, standardise=column != "model"), key=lambda group: -group.rate)


def _weighted(panel: Panel, weights: Floats) -> Panel:
    return replace(panel, exposures=panel.exposures * weights[:, None])


def _compared(usage: Usage, sides: Sequence[Side], *, standardise: bool) -> list[Group]:
    sides = [side for side in sides if side[1].sum() > 0]
    whole = Tally(usage.sum_by_vehicle(usage.failures), usage.of_vehicles)
    model = np.unique(usage.model_ids, return_inverse=True)[1]
    model_rate = np.nan_to_num(
        ratio(*(np.bincount(model, each) for each in (whole.counts, whole.exposures)))
    )[model]
    standardise &= len(np.unique(model[whole.exposures > 0])) > 1
    owners = np.searchsorted(usage.vehicle_ids, usage.failures["vehicle"])

    comparisons = len(sides) if len(sides) > 2 else 1

    def against_others(own: Tally, weights: Floats, test: Test) -> JudgedRatio | None:
        first, second = (Tally(each.counts, each.exposures * weights) for each in (own, whole - own))
        counted = rate_ratio(first, second, confidence=BEYOND_CHANCE, comparisons=comparisons)
        return judge_ratio(counted, test(weights, comparisons), comparisons=comparisons) if counted else None

    groups = []
    for name, use, belongs, test in sides:
        counts = np.bincount(owners[belongs(usage.failures)], minlength=len(usage.vehicle_ids)).astype(float)
        repairs, services = (jobs.compress(belongs(jobs)) for jobs in (usage.every_repair, usage.services))
        cost = Cost.of(repairs, services)
        spent = usage.sum_by_vehicle(repairs, repairs["cost"]) + usage.sum_by_vehicle(
            services, services["cost"]
        )
        own = Tally(counts, usage.stays.by_vehicle(use))
        flow = rates(np.array([int(own.count)]), np.array([own.exposure]), CONFIDENCE)
        groups.append(
            Group(
                name,
                int(np.count_nonzero(own.exposures)),
                own.exposure,
                int(own.count),
                rate=float(flow.rate[0]),
                lower=float(flow.lower[0]),
                upper=float(flow.upper[0]),
                cost=cost,
                cost_rate=None if cost.total is None else cost.total / own.exposure,
                cost_bounds=amount_rate_bounds(Tally(spent, own.exposures), CONFIDENCE),
                against_others=against_others(own, np.ones(len(model)), test),
                like_for_like=against_others(own, model_rate, test) if standardise else None,
            )
        )
    return groups
