"""Distance against time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.operations.arrays import DAY_S, Flags, Floats

RECENT_DAYS = 90
ESTIMATED_DAYS = 365  # usage says nothing of a time further from the line than this


@dataclass(frozen=True)
class Line:
    """Good points, at strictly rising times. Between them distance is linear; outside none is known."""

    times: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.times)

    def reached(self, times: ArrayLike) -> Floats:
        """The value, held level outside the points, so that a difference is the known distance."""
        if not len(self):
            return np.full(np.shape(times), np.nan)
        return np.asarray(np.interp(np.asarray(times, float), self.times, self.values))

    def at(self, times: Floats) -> Floats:
        """The value, or NaN outside the points."""
        if not len(self):
            return np.full(len(times), np.nan)
        return np.interp(times, self.times, self.values, left=np.nan, right=np.nan)

    def estimated_at(self, times: Floats) -> Floats:
        """`at`, carried on beyond each end at the usage near that end; NaN where that would be a mere guess.

        Backwards it reaches no further than the line is long, and never below 0.
        """
        values, usage = self.at(times), self.recent_daily_usage()
        if np.isnan(usage):
            return values
        after, before = (times - self.times[-1]) / DAY_S, (self.times[0] - times) / DAY_S
        values = np.where((after > 0) & (after <= ESTIMATED_DAYS), self.values[-1] + usage * after, values)
        days = min((self.times[-1] - self.times[0]) / DAY_S, RECENT_DAYS)
        early_usage = (self.reached(self.times[0] + days * DAY_S) - self.values[0]) / days
        earlier = self.values[0] - early_usage * before
        return np.where((before > 0) & (before <= days) & (earlier >= 0), earlier, values)

    def observes(self, times: Floats) -> Flags:
        """Whether an event lies after the first point and not after the last."""
        if not len(self):
            return np.zeros(len(times), bool)
        return np.asarray((times > self.times[0]) & (times <= self.times[-1]))

    def recent_daily_usage(self) -> float:
        """Over the last `RECENT_DAYS` of the line; NaN if it spans less than a day."""
        span_s = min(self.times[-1] - self.times[0], RECENT_DAYS * DAY_S) if len(self) else 0
        if span_s < DAY_S:
            return np.nan
        return float((self.values[-1] - self.reached(self.times[-1] - span_s)) * DAY_S / span_s)


NO_LINE = Line(np.empty(0), np.empty(0))


def join_own_zero(base: Line, counter: Line, *, floor: float) -> Line:
    """Adds a counter with its own zero to a line, whose points all stay as they are.

    Beyond the line the counter is shifted by the offset where the two meet, or end to end if they never do.
    Between the line's points it only says when the distance was driven.
    """
    if not len(base) or not len(counter):
        return base if len(base) else counter
    before, after = counter.times < base.times[0], counter.times > base.times[-1]
    values = np.full(len(counter), np.nan)
    for outside, end in ((before, 0), (after, -1)):
        values[outside] = counter.values[outside] + base.values[end] - counter.reached(base.times[end])

    inside = np.flatnonzero(~before & ~after & ~np.isin(counter.times, base.times))
    knots = np.unique(np.clip(base.times, counter.times[0], counter.times[-1]))
    if len(inside) and len(knots) > 1:
        step = np.minimum(np.searchsorted(knots, counter.times[inside], "right") - 1, len(knots) - 2)
        counted, true = counter.reached(knots), base.reached(knots)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (counter.values[inside] - counted[step]) / np.diff(counted)[step]
            values[inside] = true[step] + share * np.diff(true)[step]

    used = np.isfinite(values)
    times = np.concatenate([base.times, counter.times[used]])
    order = np.argsort(times, kind="stable")
    joined = np.concatenate([base.values, np.maximum(values[used], floor)])
    return Line(times[order], np.maximum.accumulate(joined[order]))


def still_days(day_edges: Floats, heard_at: Floats, meters: list[tuple[Line, float]]) -> Flags:
    """The days on which a tracker was heard and no meter rose by more than its tolerance.

    At least one meter's line must span the whole day: silence proves nothing.
    """
    heard = np.diff(np.searchsorted(np.sort(heard_at), day_edges)) > 0
    proven, moved = np.zeros(len(heard), bool), np.zeros(len(heard), bool)
    for line, tolerance in meters:
        proven |= np.isfinite(np.diff(line.at(day_edges)))
        moved |= np.diff(line.reached(day_edges)) > tolerance
    return np.asarray(heard & proven & ~moved)
