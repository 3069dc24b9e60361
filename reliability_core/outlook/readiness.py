"""Simulates a depot's coming weeks, vehicle by vehicle. Times are days from the start.

A fit vehicle breaks down, or stops for something else, at the rate of the past; it is serviced about when its
plan says; and each outage lasts as one of the past did. Each run has its own rates and mean lengths, as far
from the estimates as their errors allow.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from reliability_core.operations.arrays import Flags, Floats, Integers, group_starts, overlap_by_bin, ratio
from reliability_core.outlook.amounts import BAND
from reliability_core.outlook.outages import Durations, Flow

WEEK = 7
CHECKS_A_WEEK = 28  # moments at which the fit vehicles are counted
MOST_RUNS, FEWEST_RUNS = 1000, 100
_STOPS_AT_ONCE = 600_000
_DRIFT = 0.1  # of the time to a service: its standard deviation, as usage varies


@dataclass(frozen=True)
class Ongoing:
    """Outages under way. `back_at` is NaN where nobody has said when."""

    vehicles: Integers
    elapsed: Floats
    back_at: Floats
    in_repair: Flags
    like: Durations


@dataclass(frozen=True)
class Planned:
    """Services of one kind. One that is overdue has a time below 0."""

    vehicles: Integers
    due_at: Floats
    like: Durations


@dataclass(frozen=True)
class Depot:
    """Vehicles are indices into `listed_from` and `listed_to`."""

    listed_from: Floats
    listed_to: Floats
    breakdowns: Flow
    other_stops: Flow
    ongoing: Sequence[Ongoing] = ()
    planned: Sequence[Planned] = ()

    def stops_per_run(self, weeks: int) -> float:
        unannounced = (self.breakdowns.rate + self.other_stops.rate) * len(self.listed_to) * weeks * WEEK
        known = [each.vehicles for each in self.ongoing] + [each.vehicles for each in self.planned]
        return unannounced + sum(map(len, known))


@dataclass(frozen=True)
class WhatIf:
    """Factors on the past."""

    repair_time: float = 1.0
    failure_rate: float = 1.0


@dataclass(frozen=True)
class Estimate:
    """The mean over the runs and their 80 % band. NaN where no vehicle is listed."""

    expected: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def over(cls, runs: Floats) -> Self:
        return cls(runs.mean(axis=0), *np.quantile(runs, BAND, axis=0))


@dataclass(frozen=True)
class Runs:
    """Adding two joins their depots."""

    listed_days: Floats  # by week
    lost_days: Floats  # by run and week
    fit: Integers  # by run, week and check

    def __add__(self, other: "Runs") -> "Runs":
        return Runs(
            self.listed_days + other.listed_days, self.lost_days + other.lost_days, self.fit + other.fit
        )

    def weekly(self) -> Estimate:
        """Technical readiness."""
        return Estimate.over(1 - ratio(self.lost_days, self.listed_days))

    def overall(self) -> Estimate:
        return Estimate.over(1 - ratio(self.lost_days.sum(axis=1), self.listed_days.sum()))

    def chance_of(self, needed: int) -> Floats:
        """By week: that at a given moment at least so many vehicles are fit."""
        return np.asarray((self.fit >= needed).mean(axis=(0, 2)))

    def assured(self, level: float) -> Integers:
        """By week: the most vehicles that are fit with this probability."""
        return (self._reaching() >= level - 1e-12).sum(axis=1) - 1

    def reserve(self, needed: int, level: float) -> int | None:
        """The fewest vehicles to add so that every week has the need with this probability.

        They are as often unfit as the others. None if the others are never fit.
        """
        ready = float(self.overall().expected)
        if not ready > 1e-3:
            return None
        shares = -np.diff(self._reaching(), append=0)
        short = needed - np.arange(shares.shape[1])

        def secures(added: int) -> bool:
            made_up = special.betainc(np.maximum(short, 1), np.maximum(added - short + 1, 1), min(ready, 1))
            return bool(
                (shares @ np.select([short <= 0, short > added], [1, 0], made_up)).min() >= level - 1e-12
            )

        too_few, enough = -1, math.ceil((needed + 10 * math.sqrt(needed) + 20) / ready)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (too_few, middle) if secures(middle) else (middle, enough)
        return enough

    def _reaching(self) -> Floats:
        """By week and number from 0: the chance that at least so many are fit."""
        size = int(self.fit.max(initial=0)) + 1
        counts = np.array([np.bincount(week.ravel(), minlength=size) for week in self.fit.swapaxes(0, 1)])
        return np.asarray(counts[:, ::-1].cumsum(axis=1)[:, ::-1] / counts[0].sum())


def runs_for(depots: Sequence[Depot], weeks: int) -> int:
    """Fewer for a large fleet, whose band is so narrow that its error hardly shows."""
    stops = sum(depot.stops_per_run(weeks) for depot in depots)
    return int(np.clip(_STOPS_AT_ONCE / max(stops, 1), FEWEST_RUNS, MOST_RUNS))


def simulate(depot: Depot, weeks: int, runs: int, seed: int, what_if: WhatIf | None = None) -> Runs:
    """A what-if meets the same luck as the plain run with its seed, so their difference is its effect."""
    at_once = max(1, int(_STOPS_AT_ONCE / max(depot.stops_per_run(weeks), 1)))
    parts = [
        _Batch(depot, weeks, min(at_once, runs - done), [seed, done], what_if or WhatIf()).tally()
        for done in range(0, runs, at_once)
    ]
    lost_days, fit = zip(*((part.lost_days, part.fit) for part in parts), strict=True)
    return Runs(parts[0].listed_days, np.concatenate(lost_days), np.concatenate(fit))


Stops = tuple[Integers, Floats, Floats, Flags]  # run * vehicles + vehicle, start, length, whether it waits


class _Batch:
    def __init__(self, depot: Depot, weeks: int, runs: int, seed: list[int], what_if: WhatIf) -> None:
        self.depot, self.weeks, self.runs, self.what_if = depot, weeks, runs, what_if
        self.days, self.size = weeks * WEEK, len(depot.listed_to)
        self.random, self.random_of_what_if = np.random.default_rng(seed).spawn(2)

    def tally(self) -> Runs:
        listed = [np.clip(end, 0, self.days) for end in (self.depot.listed_from, self.depot.listed_to)]
        units, starts, ends = self._outages(*listed)
        # The runs are laid end to end on one axis of time.
        offsets, edges = units // self.size * self.days, np.arange(self.runs * self.weeks + 1.0) * WEEK
        lost_days = overlap_by_bin(starts + offsets, ends + offsets, edges).reshape(self.runs, self.weeks)
        checks = self.weeks * CHECKS_A_WEEK
        down = _covering(starts + offsets, ends + offsets, self.runs * checks).reshape(self.runs, checks)
        fit = (_covering(listed[0], listed[1], checks) - down).reshape(self.runs, self.weeks, CHECKS_A_WEEK)
        return Runs(overlap_by_bin(listed[0], listed[1], edges[: self.weeks + 1]), lost_days, fit)

    def _outages(self, listed_from: Floats, listed_to: Floats) -> tuple[Integers, Floats, Floats]:
        """A vehicle that is down cannot break down, and its service waits."""
        drawn = [
            *map(self._ongoing, self.depot.ongoing),
            *map(self._planned, self.depot.planned),
            *self._unannounced(self.depot.breakdowns, self.what_if.failure_rate),
            *self._unannounced(self.depot.other_stops, 1.0),
        ]
        units, starts, lengths, waits = map(np.concatenate, zip(*drawn, strict=True))
        order = np.argsort(units * (self.days + 1) + np.minimum(starts, self.days))
        units, starts, lengths, waits = units[order], starts[order], lengths[order], waits[order]
        first, ends = np.append(group_starts(units), True), np.empty(len(units))
        # Every vehicle's first stop, then every second one, and so on.
        turn = np.flatnonzero(first[:-1])
        free_at = listed_from[units[turn] % self.size]
        while len(turn):
            happens = waits[turn] | (starts[turn] >= free_at)
            starts[turn] = np.where(happens, np.maximum(starts[turn], free_at), free_at)
            ends[turn] = free_at = starts[turn] + np.where(happens, lengths[turn], 0)
            more = ~first[turn + 1]
            turn, free_at = turn[more] + 1, free_at[more]
        ends = np.minimum(ends, listed_to[units % self.size])
        lasting = ends > starts
        return units[lasting], starts[lasting], ends[lasting]

    def _ongoing(self, ongoing: Ongoing) -> Stops:
        units = self._in_every_run(ongoing.vehicles)
        left, _ = ongoing.like.draw(1 - self.random.random(units.shape), ongoing.elapsed)
        left = np.where(ongoing.back_at > 0, ongoing.back_at, left)
        left *= np.where(ongoing.in_repair, self.what_if.repair_time, 1)
        return units.ravel(), np.zeros(units.size), left.ravel(), np.ones(units.size, bool)

    def _planned(self, planned: Planned) -> Stops:
        """Within a week around its date, and an overdue one within the first week."""
        units, due_at = self._in_every_run(planned.vehicles), np.maximum(planned.due_at, 0)
        starts = due_at * (1 + _DRIFT * self.random.standard_normal(units.shape))
        starts += (self.random.random(units.shape) - 0.5) * np.where(due_at > 0, WEEK, 2 * WEEK)
        lengths = self._lengths(planned.like, units.ravel(), self._biases(planned.like), self.random)
        return units.ravel(), np.abs(starts).ravel(), lengths, np.ones(units.size, bool)

    def _unannounced(self, flow: Flow, factor: float) -> list[Stops]:
        """A higher rate adds stops to the plain run's, and a lower one leaves some of them out."""
        if not flow.count:
            return [(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0, bool))]
        expected = self.random.gamma(flow.count, size=self.runs) / flow.fit_days * self.size * self.days
        biases, stops = self._biases(flow.durations), []
        for random, share in ((self.random, 1.0), (self.random_of_what_if, max(factor - 1, 0))):
            runs = np.repeat(np.arange(self.runs), random.poisson(expected * share))
            units = runs * self.size + random.integers(self.size, size=len(runs))
            starts, lengths = (
                random.random(len(runs)) * self.days,
                self._lengths(flow.durations, units, biases, random),
            )
            kept = self.random_of_what_if.random(len(runs)) < factor
            stops.append((units[kept], starts[kept], lengths[kept], np.zeros(kept.sum(), bool)))
        return stops

    def _biases(self, like: Durations) -> Floats:
        error = like.mean_error(self.days)
        return np.exp(error * self.random.standard_normal(self.runs) - error**2 / 2)

    def _lengths(
        self, like: Durations, units: Integers, biases: Floats, random: np.random.Generator
    ) -> Floats:
        lengths, repair_shares = like.draw(1 - random.random(len(units)))
        return np.asarray(
            lengths * (1 + repair_shares * (self.what_if.repair_time - 1)) * biases[units // self.size]
        )

    def _in_every_run(self, vehicles: Integers) -> Integers:
        return np.arange(self.runs)[:, None] * self.size + vehicles


def _covering(starts: Floats, ends: Floats, checks: int) -> Integers:
    """At each check, how many of the intervals hold it."""
    opened, closed = (
        np.bincount(np.ceil(times * CHECKS_A_WEEK / WEEK - 0.5).astype(np.int64), minlength=checks + 1)
        for times in (starts, ends)
    )
    return np.cumsum(opened - closed)[:checks]
