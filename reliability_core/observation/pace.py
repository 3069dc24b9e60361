"""How often each vehicle comes to the shop, and so how long it may stay away while still in the fleet."""

from dataclasses import dataclass

import numpy as np

from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, group_starts, ratio
from reliability_core.operations.flow import YEAR_S

FEWEST_PEERS = 3  # a model with fewer vehicles, or with fewer visits, takes the pace of the whole fleet
FEWEST_VISITS = 10  # that make a pace
PEER_WEIGHTS = (1.5, 10.0)  # the least and the most visits that the pace of like vehicles counts as
MOST_CLUMPING = 3.0
STRAY_CHANCE = 0.001


@dataclass(frozen=True)
class Visits:
    """Days on which a vehicle had a job. A vehicle's own are `times[first:last + 1]`, in order."""

    owners: Integers
    times: Floats  # of the day's first job
    latest: Floats  # of its last
    ends: Floats
    first: Integers
    last: Integers

    @classmethod
    def of_jobs(cls, owners: Integers, starts: Floats, ends: Floats, vehicles: int) -> "Visits":
        days = np.floor(starts / DAY_S).astype(np.int64)
        days -= days.min(initial=0)
        keys = owners * (days.max(initial=0) + 1) + days
        order = np.argsort(keys)
        heads = np.flatnonzero(group_starts(keys[order]))
        del days, keys  # a large fleet has millions of jobs
        owners, starts, ends = owners[order[heads]], starts[order], np.fmax(starts, ends)[order]
        del order
        edges = np.searchsorted(owners, np.arange(vehicles + 1))
        times = np.minimum.reduceat(starts, heads)
        latest, ends = (np.maximum.reduceat(each, heads) for each in (starts, ends))
        return cls(owners, times, latest, ends, edges[:-1], edges[1:] - 1)

    @property
    def counts(self) -> Integers:
        return self.last - self.first + 1

    @property
    def spans_s(self) -> Floats:
        return np.nan_to_num(self.at(self.times, self.last) - self.at(self.times, self.first))

    def at(self, values: Floats, rows: Integers) -> Floats:
        """A value for each vehicle; NaN for one without a visit."""
        return (
            np.where(self.counts > 0, values.take(rows, mode="clip"), np.nan)
            if len(values)
            else np.full(len(rows), np.nan)
        )

    def kept(self) -> Flags:
        rows = np.arange(len(self.times))
        return (self.first[self.owners] <= rows) & (rows <= self.last[self.owners])

    def gaps(self) -> tuple[Integers, Floats]:
        """Whose each gap between two visits is, and its length."""
        kept = self.kept()
        inner = kept[1:] & kept[:-1] & (self.owners[1:] == self.owners[:-1])
        return self.owners[1:][inner], np.diff(self.times)[inner]

    def clumping(self) -> float:
        """The wait for a visit from a random moment, over the mean gap: 1 if visits come independently."""
        owners, gaps_s = self.gaps()
        gaps = (self.counts - 1)[owners]
        relative = np.minimum(gaps_s * gaps / self.spans_s[owners], 8)  # one lay-up must not decide
        squares = (relative**2 * (gaps + 1) / (2 * gaps))[gaps >= 4]
        return float(np.clip((squares.sum() + 20) / (len(squares) + 20), 1, MOST_CLUMPING))


@dataclass(frozen=True)
class Pace:
    """For each vehicle, the gamma law of the rate of visits among its like."""

    per_s: Floats
    weight: float
    clumping: float

    @classmethod
    def of_like_vehicles(cls, counts: Floats, spans_s: Floats, models: Integers, clumping: float) -> "Pace":
        """`models` are numbered from 1, with 0 for none."""
        peers, visits, watched_s = (
            np.bincount(models, each)[models] for each in (spans_s > 0, counts, spans_s)
        )
        own = (models > 0) & (peers >= FEWEST_PEERS) & (visits >= FEWEST_VISITS)
        per_s = np.where(own, ratio(visits, watched_s), ratio(counts.sum(), spans_s.sum()))
        per_s = np.fmax(per_s, 1e-6 / YEAR_S)
        expected = per_s * spans_s
        weights = 1 / (1 + 0.3 * expected) ** 2  # so that the busiest vehicles do not decide alone
        variance = ratio(weights @ ((counts - expected) ** 2 - clumping * counts), weights @ expected**2)
        least, most = PEER_WEIGHTS
        return cls(per_s, max(1 / float(np.fmax(variance, 1 / most)), least), clumping)

    def learned(self, gaps: Floats, span_s: Floats) -> tuple[Floats, Floats]:
        """The shape and scale of the wait for a visit, after so many gaps of its own in that span."""
        shape = self.weight + np.maximum(gaps, 0) / self.clumping
        return shape, self.weight * self.clumping / self.per_s + span_s

    def chance_of_silence(self, silence_s: Floats, gaps: Floats, span_s: Floats) -> Floats:
        shape, scale_s = self.learned(gaps, span_s)
        return np.asarray((1 + np.maximum(silence_s, 0) / scale_s) ** -shape)


def without_strays(visits: Visits, pace: Pace, *, early: Flags, late: Flags) -> Visits:
    """Without a vehicle's one or two first or last visits, where over a year and its pace set them apart.

    `early` and `late` say of which vehicles that end is in doubt.
    """
    first, last = visits.first, visits.last

    def time(rows: Integers) -> Floats:
        return visits.at(visits.times, rows)

    def apart(silence_s: Floats, head: Integers, tail: Integers, strays: int) -> Flags:
        chance = pace.chance_of_silence(
            silence_s, (tail - head).astype(float), np.abs(time(tail) - time(head))
        )
        enough = (tail - head >= 2 * strays) & (len(visits.times) >= FEWEST_VISITS)
        return enough & (silence_s > YEAR_S) & (chance < STRAY_CHANCE)

    for strays in (1, 2, 1):
        head = first + strays
        first = np.where(early & apart(time(head) - time(head - 1), head, last, strays), head, first)
        tail = last - strays
        last = np.where(late & apart(time(tail + 1) - time(tail), first, tail, strays), tail, last)
    return Visits(visits.owners, visits.times, visits.latest, visits.ends, first, last)
