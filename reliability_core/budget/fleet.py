"""The vehicles of a budget, month by month: when they were watched, and who comes and goes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability_core.budget.rates import Traits
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, ratio
from reliability_core.operations.flow import YEAR_S

HISTORY_YEARS = 8
TURNOVER_YEARS = 5
FEWEST_USE_DAYS = 90
LEAST_USE, MOST_USE = 0.05, 5.0  # times that of like vehicles; beyond the most, it is a misread meter


@dataclass(frozen=True)
class Stays:
    """Stretches of time that do not overlap within a vehicle."""

    vehicles: Integers  # rows of the fleet
    starts: Floats
    ends: Floats

    def years_in(self, edges: Floats) -> Floats:
        """A row for each stay, and a column for each month."""
        return np.diff(np.clip(edges, self.starts[:, None], self.ends[:, None]), axis=1) / YEAR_S


@dataclass(frozen=True)
class Fleet:
    """As it was known at the forecast's start, which is the last of `past_edges` and the first of `edges`."""

    models: Integers  # a row for each vehicle
    age_origins: Floats  # NaN if not known
    dated: Flags  # its entry is on record, and not presumed from its jobs
    watched: Stays  # in the past
    ahead: Stays
    groups: Integers  # of each stay ahead, from 0: its depot, say
    past_edges: Floats  # of the months
    edges: Floats  # of the months ahead, for a year at least
    group_count: int = 1
    uses: tuple[Floats, ...] = ()  # `yearly_use` by each meter; a model takes the one that it has most of

    @property
    def start(self) -> float:
        return float(self.edges[0])

    @cached_property
    def past_years(self) -> Floats:
        """The middle of each month, in years from the start."""
        return ((self.past_edges[1:] + self.past_edges[:-1]) / 2 - self.start) / YEAR_S

    @cached_property
    def years(self) -> Floats:
        return ((self.edges[1:] + self.edges[:-1]) / 2 - self.start) / YEAR_S

    @cached_property
    def year_of_month(self) -> Integers:
        """For each past month, its column in a table by year."""
        return HISTORY_YEARS - 1 - np.minimum(-self.past_years, HISTORY_YEARS - 1).astype(np.int64)

    def in_a_year(self, table: Floats) -> float:
        """The sum of a table by month ahead, over the first year."""
        shares = np.clip((self.start + YEAR_S - self.edges[:-1]) / np.diff(self.edges), 0, 1)
        return float(table.sum(axis=0) @ shares)

    def by_year(self, by_month: Floats) -> Floats:
        return by_month @ np.eye(HISTORY_YEARS)[self.year_of_month]

    @cached_property
    def exposure(self) -> Floats:
        """The years for which each vehicle was watched in each month."""
        return sum_rows(self.watched.years_in(self.past_edges), self.watched.vehicles, len(self.models))

    @cached_property
    def whole_years(self) -> Flags:
        """The years that the log covers throughout."""
        lengths = np.diff(self.past_edges) / YEAR_S * (self.exposure.sum(axis=0) > 0)
        first = self.watched.starts.min(initial=np.inf)
        return (self.by_year(lengths) > 0.95) & (year_edges(self.start)[:-1] > first - 15 * DAY_S)

    @cached_property
    def traits(self) -> Traits:
        log_use = np.zeros((len(self.models), HISTORY_YEARS))
        for model in np.unique(self.models) if self.uses else ():
            own = self.models == model
            use = max((each[own] for each in self.uses), key=lambda each: np.count_nonzero(each > 0))
            if (use > 0).any():
                log_use[own] = _log_use(use)
        return Traits(self.models, (self.start - self.age_origins) / YEAR_S, log_use)

    def turnover(self, rates: Floats) -> tuple[float, float]:
        """The share of the fleet's rate that a year's comings and goings add, and its variance.

        `rates` are by vehicle and past month. Buying more vehicles than leave is a decision, not a habit, so
        it is not carried forward; nor is a change that one year alone has shown.
        """
        count, watched = len(self.models), self.watched
        first, last = np.full(count, np.inf), np.full(count, -np.inf)
        np.minimum.at(first, watched.vehicles, watched.starts)
        np.maximum.at(last, watched.vehicles, watched.ends)
        since = max(first.min() + 31 * DAY_S, self.start - TURNOVER_YEARS * YEAR_S)
        came = np.flatnonzero((first > since) & (first < self.start))
        went = np.setdiff1d(np.flatnonzero((last > since) & (last <= self.start)), self.ahead.vehicles)
        bought = self.dated[came]
        replacing = np.where(bought, min(1, len(went) / max(bought.sum(), 1)), 1)

        def by_year(vehicles: Integers, times: Floats, weights: Floats | float) -> Floats:
            months = np.searchsorted(self.past_edges, times[vehicles] - 1, "right") - 1
            sums = np.bincount(self.year_of_month[months], weights * rates[vehicles, months], HISTORY_YEARS)
            return sums.astype(float)

        net = by_year(came, first, replacing) - by_year(went, last, 1.0)
        counted = (self.past_edges[1:] > since) & (self.exposure.sum(axis=0) > 0)
        lengths = self.by_year(np.diff(self.past_edges) / YEAR_S * counted)
        totals = self.by_year((rates * self.exposure).sum(axis=0) * counted)
        changes = ratio(net, totals)[(lengths > 0.5) & (totals > 0)]
        if len(changes) < 2:
            return 0.0, float(changes @ changes)
        mean, variance = float(changes.mean()), float(changes.var(ddof=1))
        kept = max(0.0, 1 - variance / len(changes) / mean**2) if mean else 0.0
        return float(np.clip(mean * kept, -0.5, 0.5)), variance * (1 + 1 / len(changes))


def year_edges(start: float) -> Floats:
    return start - YEAR_S * np.arange(HISTORY_YEARS, -1, -1, dtype=np.float64)


def yearly_use(times: Floats, sources: Floats, values: Floats) -> Floats:
    """From each vehicle's last reading before each of `year_edges`. NaN where two do not compare."""
    passed = np.diff(times, axis=1)
    compare = (passed >= FEWEST_USE_DAYS * DAY_S) & (np.diff(sources, axis=1) == 0)
    return np.asarray(np.diff(values, axis=1) / np.where(compare, passed, np.nan), float)


def sum_rows(table: Floats, owners: Integers, count: int) -> Floats:
    return np.column_stack([np.bincount(owners, column, count) for column in table.T]).astype(float)


def _log_use(use: Floats) -> Floats:
    """Of like vehicles. A year without a believable reading takes the vehicle's mean."""
    relative = use / np.median(use[use > 0])
    known = (relative >= 0) & (relative <= MOST_USE)
    logs = np.log(np.where(known, np.maximum(relative, LEAST_USE), 1))
    return np.where(known, logs, (logs.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None])
