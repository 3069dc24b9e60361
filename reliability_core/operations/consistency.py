"""Finds the largest set of meter points that agree with each other."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reliability_core.operations.arrays import HOUR_S, Flags, Floats, Integers

ROUNDING = 1e-6  # of unit conversions and meter offsets
_RECENT_POINTS = 64
_NEIGHBOURS, _SLIP_POINTS, _STRETCHES_AHEAD = 6, 32, 8
_JITTER_DAYS, _CATCH_UP_DAYS = 0.01, 0.1  # in heavy days: a smaller drop, or jump, is no step
_FIRST_PIECE, _LARGEST_PIECE = 8, 4096
_RECORDS_BACK = np.unique(np.geomspace(1, 2**24, 48).astype(int))


@dataclass(frozen=True)
class StepRule:
    """How far a meter can rise between two points: by both limits, each an allowance plus a rate."""

    allowance: float
    top_rate_per_h: float
    usual_allowance: float = np.inf
    times_usual_rate: float = 0.0
    ticks: tuple[float, ...] = ()  # that a counter may count in, rising; each limit allows one
    heavy_day: float = np.inf  # about the most that one day adds
    largest: float = np.inf  # that a real meter shows
    typed_units: tuple[float, ...] = (1,)  # in which people read the meter
    scales: tuple[float, ...] = ()  # factors that trackers' decoders are known to leave out

    def ticks_of(self, shown: Floats) -> Floats:
        """The largest tick of which each value is a multiple, or 0."""
        found = np.zeros(len(shown))
        for tick in self.ticks:
            found[np.abs(shown - np.rint(shown / tick) * tick) <= ROUNDING] = tick
        return found


_MILE = 1.609344
ODOMETER = StepRule(
    allowance=1,
    top_rate_per_h=150,
    usual_allowance=1500,
    times_usual_rate=5,
    ticks=(1, _MILE, 5, 10, 10 * _MILE),
    heavy_day=1500,
    largest=9e6,
    typed_units=(1, _MILE),
    scales=(1000, 100, 10, 200, 1000 * _MILE, _MILE, 0.1, 0.01, 0.001),
)
HOUR_METER = StepRule(
    allowance=0.1,
    top_rate_per_h=1,
    ticks=(0.1, 0.25, 1),
    heavy_day=24,
    largest=9e5,
    scales=(3_600_000, 60_000, 1000, 360_000, 180_000, 3600, 60, 20, 10, 0.1, 1 / 60, 0.001, 1 / 3600),
)


class Steps:
    """Points in time order, each somewhere between `earliest` and `latest`, and which may follow which."""

    def __init__(
        self, earliest: Floats, latest: Floats, values: Floats, rule: StepRule, ticks: Floats | None = None
    ) -> None:
        self.earliest, self.latest, self.values, self.rule = earliest, latest, values, rule
        self.ticks = rule.ticks_of(values) if ticks is None else ticks
        rises, gaps = np.diff(values), np.diff(earliest)
        moving = (rises > 0) & (gaps > 0)
        self.top_rate = self.usual_rate = rule.top_rate_per_h / HOUR_S
        if rule.times_usual_rate and moving.any():
            rates = rises[moving] / gaps[moving]
            self.usual_rate = rule.times_usual_rate * float(np.median(rates))

    @cached_property
    def run_edges(self) -> list[int]:
        """Within a run, every step fits."""
        breaks = np.flatnonzero(~self.fit(slice(None, -1), slice(1, None))) + 1
        return [0, *breaks.tolist(), len(self.values)]

    def among(self, chosen: Any, *, usual_rate: float | None = None) -> "Steps":
        """Some of the points, under the usual rate of all unless another is given."""
        some = copy(self)
        vars(some).pop("run_edges", None)
        some.earliest, some.latest = self.earliest[chosen], self.latest[chosen]
        some.values, some.ticks = self.values[chosen], self.ticks[chosen]
        some.usual_rate = self.usual_rate if usual_rate is None else usual_rate
        return some

    def most_rise(self, gap_s: Floats) -> Floats:
        rule = self.rule
        return np.minimum(
            rule.allowance + self.top_rate * gap_s, rule.usual_allowance + self.usual_rate * gap_s
        )

    def fit(self, first: Any, second: Any) -> Flags:
        """Whether the points at index `second` may follow those at `first`."""
        rise = self.values[second] - self.values[first]
        tick = np.maximum(self.ticks[first], self.ticks[second])
        most = self.most_rise(self.latest[second] - self.earliest[first])
        # A round value stands for any less than a tick away, so one whole tick back is too much.
        return np.asarray((rise >= np.minimum(2 * ROUNDING - tick, -ROUNDING)) & (rise <= most + tick))


def supported(steps: Steps) -> Flags:
    """Whether each point fits a few of its neighbours on both sides, as a stray value does not."""
    before, after = np.zeros((2, len(steps.values)), int)
    for apart in range(1, _NEIGHBOURS + 1):
        fits = steps.fit(slice(None, -apart), slice(apart, None))
        before[apart:] += fits
        after[:-apart] += fits
    return np.asarray(np.minimum(before, after) >= _NEIGHBOURS // 2)


def heaviest_chain(steps: Steps, weights: Floats) -> Flags:
    """The points of the heaviest chain of fitting steps; among equals, the one with the least distance.

    The loop is over runs, so sound points cost array operations only. A run is joined to the points just
    before it and to the ends of the best chains so far, which keeps the work near linear.
    """
    count, values = len(weights), steps.values
    if len(steps.run_edges) <= 2:
        return np.ones(count, bool)
    # A fraction of the least weight, so it only breaks ties: a chain gains its first value and pays its last.
    tie_break = (values - values.min()) * (0.5 / (np.ptp(values) + 1))
    carried = np.cumsum(weights)
    score = np.empty(count)  # of the best chain that ends at each point
    previous = np.arange(-1, count - 1)
    records = np.empty(len(steps.run_edges), int)  # ends of the runs that raised the best score
    record_count, best, best_run = 0, -np.inf, slice(0, 0)

    for start, end in zip(steps.run_edges, steps.run_edges[1:], strict=False):
        # Within a run, score = head start + carried weight, and only a better entry raises the head start.
        head_start = tie_break[start] + weights[start] - carried[start]
        previous[start] = -1
        at, size = start, _FIRST_PIECE
        while start and at < end and (at == start or score[at - 1] < best):
            piece = slice(at, min(at + size, end))
            below = best_run.start + np.searchsorted(values[best_run], values[at], "right") - 1
            sources = np.concatenate(
                [
                    np.arange(max(start - _RECENT_POINTS, 0), start),
                    records[record_count - _RECORDS_BACK[record_count >= _RECORDS_BACK]],
                    [max(below, 0)],
                ]
            )
            offers = np.where(steps.fit(sources[:, None], piece), score[sources, None], -np.inf)
            entries = offers.max(axis=0) + weights[piece] - carried[piece]
            leading = np.maximum.accumulate(np.concatenate([[head_start], entries]))
            entered = entries > leading[:-1]
            previous[piece][entered] = sources[offers.argmax(axis=0)[entered]]
            score[piece] = leading[1:] + carried[piece]
            head_start, at, size = leading[-1], piece.stop, min(size * 4, _LARGEST_PIECE)
        score[at:end] = head_start + carried[at:end]
        if score[end - 1] > best:
            best, best_run = score[end - 1], slice(start, end)
            records[record_count] = end - 1
            record_count += 1
    return _trace(previous, int(np.argmax(score - tie_break)))


def _trace(previous: Integers, last: int) -> Flags:
    index = np.arange(len(previous))
    stretch_start = np.maximum.accumulate(np.where(previous == index - 1, 0, index))
    kept = np.zeros(len(previous), bool)
    while last >= 0:
        first = stretch_start[last]
        kept[first : last + 1] = True
        last = previous[first]
    return kept


def lasting_steps(
    steps: Steps, least_points: int = 3, counts: Integers | None = None
) -> list[tuple[int, int, int]]:
    """Where the meter jumped for good: the last point before, the first after, and how many follow.

    A step lasts if a rising run lies on each side, and is neither the start nor the end of a passing fault.
    """
    edges = np.array(steps.run_edges)
    if len(edges) <= 2:
        return []
    firsts, lasts = edges[:-1], edges[1:] - 1
    rises = np.cumsum(np.diff(steps.values, prepend=0) > ROUNDING)
    long = rises[lasts] - rises[firsts] >= least_points - 1
    long[0] = rises[lasts[0]] > rises[0]  # what lasts is the far side; the records may begin just before
    firsts, lasts = firsts[long], lasts[long]
    joined = np.append(False, steps.fit(lasts[:-1], firsts[1:]))

    stretches: list[list[int]] = []  # first point, last point, count; stray points between runs are skipped
    so_far = np.arange(edges[-1] + 1) if counts is None else np.append(0, np.cumsum(counts))
    sizes = (so_far[lasts + 1] - so_far[firsts]).tolist()
    for first, last, size, fits in zip(firsts.tolist(), lasts.tolist(), sizes, joined.tolist(), strict=False):
        if stretches and (fits or _is_slip(steps, stretches[-1], first, last)):
            stretches[-1][1:] = [last, stretches[-1][2] + size]
        else:
            stretches.append([first, last, size])

    lasting = [True] * len(stretches)  # of the step that leads to each
    for early, (_, last, count) in enumerate(stretches):
        between = 0
        for late in range(early + 2, min(early + _STRETCHES_AHEAD, len(stretches))):
            first, _, following = stretches[late]
            between += stretches[late - 1][2]
            if between < count + following and steps.fit([[last - 1], [last]], [first, first + 1]).any():
                lasting[early + 1 : late + 1] = [False] * (late - early)
                break
    return [
        (stretches[number - 1][1], first, count)
        for number, (first, _, count) in enumerate(stretches)
        if number and lasting[number]
    ]


def _is_slip(steps: Steps, stretch: list[int], first: int, last: int) -> bool:
    """Whether a few wrong values that passed for good ones explain the step from a stretch to a run."""
    values, before = steps.values, stretch[1]
    tail = np.arange(max(before - _SLIP_POINTS, stretch[0]), before + 1)
    head = np.arange(first, min(first + _SLIP_POINTS, last) + 1)
    drop = values[before] - values[first]
    if -_CATCH_UP_DAYS <= drop / steps.rule.heavy_day <= _JITTER_DAYS and steps.rule.heavy_day < np.inf:
        return True
    if drop < 0:  # a meter that stood still may be catching up
        return bool(steps.fit([before - 1, before], [first, first + 1]).any())
    # A typo that is carried on for a while comes, or goes, with a rise as large as the drop.
    mended_early = steps.fit(tail[:-1], first) & ((np.diff(values[tail]) >= drop) | (tail[:-1] >= before - 2))
    mended_late = steps.fit(before, head[1:]) & ((np.diff(values[head]) >= drop) | (head[1:] <= first + 2))
    return bool(mended_early.any() or mended_late.any() or steps.fit(before - 1, first + 1))
