"""Failures and cost per vehicle as vehicles age, and whether failures are coming faster."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.failure_flow.panels import Panels
from fleet.features.failure_flow.selectors import CONFIDENCE
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs import selectors as events
from fleet.features.jobs.evidence import within_readings
from fleet.features.jobs.layers import FAILURES
from fleet.features.parts.selectors.lives import observation_windows
from fleet.results import result_store
from fleet.results.layers import BY_DAYS, Rows, joined
from fleet.results.observation.current import observed_spans
from reliability_core.decisions.trend import mean_cumulative_amount
from reliability_core.decisions.verdicts import Finding, Verdict, age_trend, calendar_trend
from reliability_core.field_data.positions import at_risk
from reliability_core.field_data.recurrence import recurrent_events
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, matches
from reliability_core.operations.flow import YEAR_S
from reliability_core.operations.lives import Windows

FEWEST_OF_KNOWN_AGE = 5  # vehicles, or else half of them, for a trend with age
POINTS = 200


class Direction(StrEnum):
    FASTER = "faster"
    SLOWER = "slower"
    STEADY = "steady"
    MIX = "mix"  # over calendar time only
    TOO_FEW = "too_few"


_DIRECTIONS = {
    Verdict.HIGHER: Direction.FASTER,
    Verdict.LOWER: Direction.SLOWER,
    Verdict.NOT_SHOWN: Direction.STEADY,
    Verdict.MIX: Direction.MIX,
    Verdict.TOO_FEW: Direction.TOO_FEW,
}

DIRECTION_SENTENCES = {
    Direction.FASTER: _("Failures are coming faster as the vehicles age, by more than chance explains."),
    Direction.SLOWER: _("Failures are coming more slowly as the vehicles age, by more than chance explains."),
    Direction.STEADY: _("No trend with the vehicles' age is shown beyond what chance explains."),
    Direction.TOO_FEW: _("There are too few failures to tell whether they come faster with age."),
    None: _("The age of too few vehicles is known to tell whether they fail more as they age."),
}
_CALENDAR_SENTENCES = {
    Direction.FASTER: _("Over calendar time the failure rate is rising, by more than chance explains."),
    Direction.SLOWER: _("Over calendar time the failure rate is falling, by more than chance explains."),
    Direction.STEADY: _(
        "Over calendar time no rise or fall is shown beyond what chance and the seasons explain."
    ),
    Direction.MIX: _(
        "Over calendar time the fleet's failure rate has moved, but not in the same way on the same "
        "vehicles: the mix of vehicles could explain it."
    ),
    Direction.TOO_FEW: _("There are too few failures to tell a trend over calendar time."),
}
_SHORT_LOG = _("In under two years of records, even a large one cannot be told from the seasons.")
NO_FAILURE = _("No failure lies in this selection.")


@dataclass(frozen=True)
class Trend:
    """The curve is by age, of the vehicles whose age is known, if `with_age` is given.

    Ages are lifetime distance if `by_mileage`, and else years: since new, or since the first observation.
    """

    with_age: Finding | None  # None where too few ages are known
    over_time: Finding
    by_mileage: bool
    count: int
    ages: Floats
    observed: Floats  # vehicles
    failures: Floats
    lower: Floats
    upper: Floats
    failure_cost: Floats | None
    total_cost: Floats | None  # of every job, unless one system is chosen
    laplace_z: float
    shape: float | None  # of the power law; above 1, failures come faster
    has_unobserved_ages: bool

    @property
    def direction(self) -> Direction | None:
        return _DIRECTIONS[self.with_age.verdict] if self.with_age else None

    @property
    def calendar_direction(self) -> Direction:
        return _DIRECTIONS[self.over_time.verdict]

    @property
    def calendar_sentence(self) -> str:
        sentence, fit = str(_CALENDAR_SENTENCES[self.calendar_direction]), self.over_time.overall
        may_be_hidden = self.calendar_direction is Direction.STEADY and fit and not fit.fits_seasons
        return f"{sentence} {_SHORT_LOG}" if may_be_hidden else sentence


class _Observations:
    """The stretches of age, (start, end], over which the vehicles were observed."""

    def __init__(self, usage: Usage, *, by_age: bool = True) -> None:
        self.flow, self.spans = usage.flow, observed_spans(usage.selection)
        self.windows = windows = observation_windows(usage.stays)[0]
        if usage.selection.meter == BY_DAYS:  # of age, which is also known of a vehicle presumed new
            born = self.spans.of("age_origin", windows.vehicles)
            early, late = ((each - born) / DAY_S for each in (windows.starts, windows.ends))
            self.windows = windows = Windows(windows.vehicles, windows.starts, windows.ends, early, late)
        used = windows.ends > windows.starts
        driven = self.flow.counts_from_new(windows.vehicles) & (windows.end_distance > windows.start_distance)
        dated = used & np.isfinite(self.spans.of("age_origin", windows.vehicles))
        everyone = np.count_nonzero(usage.of_vehicles > 0)

        def enough(chosen: Flags) -> bool:
            return len(np.unique(windows.vehicles[chosen])) >= min(
                max(int(everyone) / 2, 1), FEWEST_OF_KNOWN_AGE
            )

        self.by_mileage = by_age and usage.by_distance and enough(driven)
        self.by_age = self.by_mileage or (by_age and enough(dated))
        self.origin = windows.starts.min(initial=np.inf)
        self.kept = np.flatnonzero(driven if self.by_mileage else dated if self.by_age else used)
        self.vehicles = windows.vehicles[self.kept]
        if self.by_mileage:
            self.starts, self.ends = windows.start_distance[self.kept], windows.end_distance[self.kept]
        else:
            self.starts, self.ends = (
                self._years(self.vehicles, each[self.kept]) for each in (windows.starts, windows.ends)
            )

    def place(self, jobs: Rows) -> tuple[Rows, Integers, Floats]:
        """The jobs that lie in an observation, the index of that observation, and the age of each."""
        job, observation = matches(jobs["vehicle"].astype(np.int64), self.vehicles)
        times, window = jobs["time"][job], self.kept[observation]
        inside = (self.windows.starts[window] <= times) & (times < self.windows.ends[window])
        if self.by_mileage:
            inside &= within_readings(jobs, self.flow.selection.meter)[job]
        jobs, observation = jobs.take(job[inside]), observation[inside]
        ages = self.flow.mileages(jobs) if self.by_mileage else self._years(jobs["vehicle"], jobs["time"])
        # A job before the vehicle has moved lies on the open end of its observation.
        earliest = self.starts + 1e-6 * (self.ends - self.starts)
        return (
            jobs,
            observation,
            np.clip(ages, np.nextafter(earliest, np.inf)[observation], self.ends[observation]),
        )

    def _years(self, vehicles: Rows, times: Floats) -> Floats:
        return (times - (self.spans.of("age_origin", vehicles) if self.by_age else self.origin)) / YEAR_S


def trend(usage: Usage) -> Trend | None:
    """None without a failure to go by."""
    observations = _Observations(usage)
    failures, observation, ages = observations.place(usage.flow.failures)
    if not len(ages) and observations.by_age:  # only vehicles of unknown age have failed
        observations = _Observations(usage, by_age=False)
        failures, observation, ages = observations.place(usage.flow.failures)
    if not len(ages):
        return None
    starts, ends = observations.starts, observations.ends
    order = np.argsort(observation, kind="stable")
    edges, ordered = np.searchsorted(observation[order], np.arange(len(starts) + 1)).tolist(), ages[order]
    result_store.make_room(4 * failures.nbytes)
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
        repairs = events.failures(usage.selection)
        others = joined(FAILURES, [events.services(usage.selection), repairs.compress(~repairs["counts"])])
        others, _observation, other_ages = observations.place(others)
        if (total_cost := cost(others, other_ages)) is not None and failure_cost is not None:
            total_cost = total_cost + failure_cost
    panel, aged = Panels(usage).of(), np.isin(usage.vehicle_ids, observations.vehicles)
    return Trend(
        with_age=age_trend(panel.of(aged)) if observations.by_age else None,
        over_time=calendar_trend(panel),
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
