"""Services that a plan dates: counted as they fall due, and priced as their kind has been of late."""

from dataclasses import dataclass

import numpy as np

from reliability_core.budget.fleet import Fleet
from reliability_core.budget.forecast import Outlook, Work, WorkForecast
from reliability_core.operations.arrays import Floats, Integers, matches
from reliability_core.operations.flow import YEAR_S

PRICE_YEARS = 2
LEAST_DOUBT, MOST_DOUBT = 0.05, 0.5  # of the count: the standard deviation, as a share
SLIPPING = 0.5  # the dispersion of a count of services, which slip from one month into the next


@dataclass(frozen=True)
class Visits:
    vehicles: Integers  # rows of the fleet; any other number is left out
    kinds: Integers
    times: Floats


def as_planned(
    fleet: Fleet,
    visits: Visits,
    past: Work,
    past_kinds: Integers,
    usual: WorkForecast | None,
    inflation: float,
) -> WorkForecast:
    """`past` has all services. The further from `usual`, the records' forecast, the less sure."""
    by_vehicle = np.argsort(fleet.ahead.vehicles, kind="stable")
    visit, stay = matches(visits.vehicles, fleet.ahead.vehicles[by_vehicle])
    stay, times = by_vehicle[stay], visits.times[visit]
    there = (fleet.ahead.starts[stay] <= times) & (
        times < np.minimum(fleet.ahead.ends[stay], fleet.edges[-1])
    )
    kinds, times, groups = visits.kinds[visit[there]], times[there], fleet.groups[stay[there]]
    months = len(fleet.years)
    cells = groups * months + np.searchsorted(fleet.edges, times, "right") - 1

    def table(weights: Floats) -> Floats:
        return np.bincount(cells, weights, fleet.group_count * months).reshape(-1, months).astype(float)

    counts = table(np.ones(len(cells)))
    apart = 1 - (fleet.in_a_year(usual.jobs.means) if usual else 0) / max(fleet.in_a_year(counts), 1)
    covariance = np.full((months, months), min(LEAST_DOUBT**2 + apart**2, MOST_DOUBT**2))
    jobs = Outlook(counts, covariance, SLIPPING, np.zeros(fleet.group_count))

    recent = past.closed & (past.times >= fleet.start - PRICE_YEARS * YEAR_S)
    costs = (past.costs * (1 + inflation) ** ((fleet.start - past.times) / YEAR_S))[recent]
    if not np.nansum(costs) > 0:
        return WorkForecast(jobs, None)
    size = max(kinds.max(initial=0), past_kinds.max()) + 1
    paid, done = (np.bincount(past_kinds[recent], each, size) for each in (np.nan_to_num(costs), None))
    prices = np.where(done > 0, paid / np.maximum(done, 1), paid.sum() / done.sum())
    spending = table(np.maximum(prices[kinds], 0) * (1 + inflation) ** ((times - fleet.start) / YEAR_S))
    dispersion = float(np.nansum(costs**2) / np.nansum(costs))
    cost = Outlook(spending, covariance, dispersion, jobs.level_variances)
    return WorkForecast(jobs, cost, float(np.isfinite(costs).mean()))
