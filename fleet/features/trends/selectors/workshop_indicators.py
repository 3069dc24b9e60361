"""Maintainability and the quality of the workshop (Bazhenov 2006, s. 1.3.3, 5.3.2)."""

from dataclasses import dataclass, replace

import numpy as np

from fleet.features.failure_flow.selectors import CONFIDENCE, Flow
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs.costs import Cost
from fleet.features.jobs.layers import FAILURES, STAGE_TIMES
from fleet.results import result_store
from fleet.results.layers import Rows, joined
from reliability_core import money
from reliability_core.decisions.comparisons import Tally, amount_rate_bounds
from reliability_core.operations.arrays import HOUR_S, Floats
from reliability_core.shop.stages import Stage

RESTORED_WITHIN_H = 24


@dataclass(frozen=True)
class Indicator:
    """`total / base`, from the `jobs` that record it. The bounds come from the scatter between vehicles."""

    value: float | None
    lower: float | None
    upper: float | None
    total: float
    base: float
    jobs: int
    jobs_without: int


@dataclass(frozen=True)
class WorkshopIndicators:
    restore_h: Indicator
    restore_h_by_stage: dict[Stage, float] | None  # they add up to `restore_h`
    restored_in_time: Indicator
    restore_labour_h: Indicator
    open_repairs: int
    # Of failures and maintenance together, per unit of `Usage`.
    downtime_h: Indicator
    labour_h: Indicator
    cost: Indicator  # of every job, accidents included
    cost_shares: Cost
    between_failures: Indicator  # in km or engine hours, with exact Poisson bounds


def workshop_indicators(usage: Usage) -> WorkshopIndicators:
    """Accidents count in the cost alone. An open repair has no duration yet, nor all its labour."""
    repairs = usage.flow.failures
    still_open = repairs["downtime_known"] & np.isnan(repairs["duration_s"])
    closed = repairs.compress(~still_open)
    hours = closed["duration_s"] / HOUR_S
    services, every_repair = usage.services, usage.every_repair
    upkeep, every_job = (joined(FAILURES, [own, services]) for own in (usage.failures, every_repair))

    def indicator(jobs: Rows, amounts: Floats, *, per_job: bool, most: float = np.inf) -> Indicator:
        given = np.isfinite(amounts)
        base = usage.sum_by_vehicle(jobs, given.astype(float)) if per_job else usage.of_vehicles
        tally, count = Tally(usage.sum_by_vehicle(jobs, amounts), base), int(given.sum())
        if not count or not tally.exposure:
            return Indicator(None, None, None, 0.0, tally.exposure, 0, len(jobs))
        lower, upper = amount_rate_bounds(tally, CONFIDENCE) or (None, None)
        if lower == upper:  # the vehicles do not scatter, which says nothing of the uncertainty
            lower = upper = None
        value = tally.count / tally.exposure
        return Indicator(
            value, lower, upper and min(upper, most), tally.count, tally.exposure, count, len(jobs) - count
        )

    cost = indicator(every_job, every_job["cost"], per_job=False)
    in_time = np.where(np.isnan(hours), np.nan, hours <= RESTORED_WITHIN_H)
    return WorkshopIndicators(
        restore_h=indicator(closed, hours, per_job=True),
        restore_h_by_stage=_mean_hours_by_stage(usage, closed.compress(np.isfinite(hours))),
        restored_in_time=indicator(closed, in_time, per_job=True, most=1.0),
        restore_labour_h=indicator(closed, closed["labour_hours"], per_job=True),
        open_repairs=int(still_open.sum()),
        downtime_h=indicator(upkeep, upkeep["duration_s"] / HOUR_S, per_job=False),
        labour_h=indicator(upkeep, upkeep["labour_hours"], per_job=False),
        cost=replace(cost, total=money.total(every_job["cost"]) or 0.0) if cost.jobs else cost,
        cost_shares=Cost.of(every_repair, services),
        between_failures=_between_failures(usage.total),
    )


def _mean_hours_by_stage(usage: Usage, repairs: Rows) -> dict[Stage, float] | None:
    """Over all of them, with and without stages. None if none has any."""
    staged = result_store.read(STAGE_TIMES, usage.selection.months, usage.selection.vehicle_id)
    seconds = staged["seconds"][np.isin(staged["job"], repairs["job"])].sum(axis=0)
    if not seconds[Stage.NONE + 1 :].any():
        return None
    seconds[Stage.NONE] += repairs["duration_s"][~np.isin(repairs["job"], staged["job"])].sum()
    return {stage: float(seconds[stage]) / len(repairs) / HOUR_S for stage in Stage}


def _between_failures(flow: Flow) -> Indicator:
    mean, lower, upper = (1000 / rate if rate else None for rate in (flow.per_1000, flow.upper, flow.lower))
    counts = flow.failures, flow.failures_without_distance
    return Indicator(mean, lower, upper, flow.distance or 0.0, flow.failures, *counts)
