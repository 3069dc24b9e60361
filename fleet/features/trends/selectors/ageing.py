"""Failures and cost per vehicle as vehicles age, and whether failures are coming faster."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.failure_flow.selectors import CONFIDENCE
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs import selectors as events
from fleet.features.parts.selectors.lives import observation_windows
from fleet.results.layers import Rows
from fleet.results.vehicles import vehicle_summaries
from reliability_core.decisions.trend import mean_cumulative_amount
from reliability_core.field_data.estimate import two_sided_score
from reliability_core.field_data.positions import at_risk
from reliability_core.field_data.recurrence import recurrent_events
from reliability_core.operations.arrays import Floats, Integers, matches
from reliability_core.operations.flow import YEAR_S

BEYOND_CHANCE = 0.95  # the confidence at which a trend or a difference is called real
FEWEST_FOR_A_TREND = 4  # the Laplace statistic is near enough normal from here
POINTS = 200


class Direction(StrEnum):
    FASTER = "faster"
    SLOWER = "slower"
    STEADY = "steady"
    TOO_FEW = "too_few"


DIRECTION_SENTENCES = {
    Direction.FASTER: _("Failures are coming faster as the vehicles age, by more than chance explains."),
    Direction.SLOWER: _("Failures are coming more slowly as the vehicles age, by more than chance explains."),
    Direction.STEADY: _("Failures are coming neither faster nor more slowly than chance explains."),
    Direction.TOO_FEW: _("There are too few failures to tell whether they are coming faster."),
}
NO_FAILURE = _("No failure lies in this selection.")


@dataclass(frozen=True)
class Trend:
    """Ages are lifetime distance if `by_mileage`, and else years since the first vehicle was observed."""

    by_mileage: bool
    count: int
    ages: Floats
    observed: Floats  # vehicles
    failures: Floats
    lower: Floats
    upper: Floats
    failure_cost: Floats | None
    total_cost: Floats | None  # with maintenance, unless one system is chosen
    laplace_z: float
    shape: float | None  # of the power law; above 1, failures come faster
    has_unobserved_ages: bool

    @property
    def direction(self) -> Direction:
        if self.count < FEWEST_FOR_A_TREND:
            return Direction.TOO_FEW
        if abs(self.laplace_z) < two_sided_score(BEYOND_CHANCE):
            return Direction.STEADY
        return Direction.FASTER if self.laplace_z > 0 else Direction.SLOWER


class _Observations:
    """The stretches of age, (start, end], over which the vehicles were observed."""

    def __init__(self, usage: Usage) -> None:
        self.meter = usage.selection.meter
        self.windows = windows = observation_windows(usage.stays)[0]
        fleet = vehicle_summaries()
        driven = np.isin(windows.vehicles, fleet["vehicle"][fleet[self.meter]["counts_from_new"]])
        driven &= windows.end_distance > windows.start_distance
        self.by_mileage = usage.by_distance and bool(driven.any())
        self.origin = windows.starts.min(initial=np.inf)
        self.kept = np.flatnonzero(driven if self.by_mileage else windows.ends > windows.starts)
        if self.by_mileage:
            self.starts, self.ends = windows.start_distance[self.kept], windows.end_distance[self.kept]
        else:
            self.starts, self.ends = (self._years(each[self.kept]) for each in (windows.starts, windows.ends))

    def place(self, jobs: Rows) -> tuple[Rows, Integers, Floats]:
        """The jobs that lie in an observation, the index of that observation, and the age of each."""
        job, observation = matches(jobs["vehicle"].astype(np.int64), self.windows.vehicles[self.kept])
        times, window = jobs["time"][job], self.kept[observation]
        inside = (self.windows.starts[window] <= times) & (times < self.windows.ends[window])
        if self.by_mileage:
            inside &= jobs[f"has_{self.meter}"][job]
        jobs, observation = jobs.take(job[inside]), observation[inside]
        ages = jobs[self.meter] if self.by_mileage else self._years(jobs["time"])
        # A job before the vehicle has moved lies on the open end of its observation.
        earliest = self.starts + 1e-6 * (self.ends - self.starts)
        return (
            jobs,
            observation,
            np.clip(ages, np.nextafter(earliest, np.inf)[observation], self.ends[observation]),
        )

    def _years(self, times: Floats) -> Floats:
        return (times - self.origin) / YEAR_S


def trend(usage: Usage) -> Trend | None:
    """None without a failure to go by."""
    observations = _Observations(usage)
    failures, observation, ages = observations.place(usage.flow.failures)
    if not len(ages):
        return None
    starts, ends = observations.starts, observations.ends
    order = np.argsort(observation, kind="stable")
    edges, ordered = np.searchsorted(observation[order], np.arange(len(starts) + 1)).tolist(), ages[order]
    found = recurrent_events(
        units=[
            {"start": start, "end": end, "events": ordered[first:last]}
            for start, end, (first, last) in zip(starts.tolist(), ends.tolist(), pairwise(edges), strict=True)
        ]
    )
    steps = found.times if len(found.times) <= POINTS else np.linspace(starts.min(), ends.max(), POINTS)
    grid = np.union1d(steps, [starts.min(), ends.max()])
    reached = np.searchsorted(found.times, grid, "right")
    bounds = found.bounds(CONFIDENCE) if len(starts) > 1 else (found.mcf * np.nan,) * 2
    mean, lower, upper = (np.append(0.0, each)[reached] for each in (found.mcf, *bounds))

    def cost(jobs: Rows, at: Floats) -> Floats | None:
        given = np.isfinite(jobs["cost"])
        return (
            mean_cumulative_amount(at[given], jobs["cost"][given], starts, ends, grid)
            if given.any()
            else None
        )

    failure_cost, total_cost = cost(failures, ages), None
    if usage.system_id is None:
        services, _observation, service_ages = observations.place(events.services(usage.selection))
        if (total_cost := cost(services, service_ages)) is not None and failure_cost is not None:
            total_cost = total_cost + failure_cost
    return Trend(
        by_mileage=observations.by_mileage,
        count=len(ages),
        ages=grid,
        observed=at_risk(np.maximum(grid, np.nextafter(grid[0], np.inf)), ends, starts),
        failures=mean,
        lower=lower,
        upper=upper,
        failure_cost=failure_cost,
        total_cost=total_cost,
        laplace_z=found.laplace_z,
        shape=found.power_law_shape,
        has_unobserved_ages=any(caveat.code == "unwatched_span" for caveat in found.caveats),
    )
