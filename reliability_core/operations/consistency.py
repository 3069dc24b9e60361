"""Finds the largest set of meter points that agree with each other."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability_core.operations.arrays import HOUR_S, Flags, Floats, Integers

ROUNDING = 1e-6  # of unit conversions and meter offsets
_RECENT_POINTS = 64
_FIRST_PIECE, _LARGEST_PIECE = 8, 4096
_RECORDS_BACK = np.unique(np.geomspace(1, 2**24, 48).astype(int))


@dataclass(frozen=True)
class StepRule:
    """How far a meter can rise between two points: by both limits, each an allowance plus a rate."""

    allowance: float
    top_rate_per_h: float
    usual_allowance: float = np.inf
    times_usual_rate: float = 0.0


ODOMETER = StepRule(allowance=1, top_rate_per_h=150, usual_allowance=1500, times_usual_rate=5)
HOUR_METER = StepRule(allowance=0.1, top_rate_per_h=1)


class Steps:
    """Points in time order, each somewhere between `earliest` and `latest`, and which may follow which."""

    def __init__(self, earliest: Floats, latest: Floats, values: Floats, rule: StepRule) -> None:
        self.earliest, self.latest, self.values, self.rule = earliest, latest, values, rule
        rises, gaps = np.diff(values), np.diff(earliest)
        moving = (rises > 0) & (gaps > 0)
        self.top_rate = self.usual_rate = rule.top_rate_per_h / HOUR_S
        if rule.times_usual_rate and moving.any():
            rates = rises[moving] / gaps[moving]
            self.usual_rate = rule.times_usual_rate * float(np.median(rates))
        breaks = np.flatnonzero(~self.fit(slice(None, -1), slice(1, None))) + 1
        self.run_edges: list[int] = [0, *breaks.tolist(), len(values)]  # within a run, every step fits

    def fit(self, first: Any, second: Any) -> Flags:
        """Whether the points at index `second` may follow those at `first`."""
        rise = self.values[second] - self.values[first]
        gap = self.latest[second] - self.earliest[first]
        return np.asarray(
            (rise >= -ROUNDING)
            & (rise <= self.rule.allowance + self.top_rate * gap)
            & (rise <= self.rule.usual_allowance + self.usual_rate * gap)
        )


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


def lasting_drops(steps: Steps, least_points: int = 3) -> list[tuple[int, int, int]]:
    """Likely meter changes: the last point before each, the first after, and how many follow.

    A drop lasts if a rising run follows it, and is neither the start nor the end of a passing fault.
    """
    stretches: list[list[int]] = []  # first point, last point, count; stray points between runs are skipped
    for start, end in zip(steps.run_edges, steps.run_edges[1:], strict=False):
        if end - start < least_points:
            continue
        if stretches and steps.fit(stretches[-1][1], start):
            stretches[-1][1:] = [end - 1, stretches[-1][2] + end - start]
        else:
            stretches.append([start, end - 1, end - start])
    drops = []
    for number in range(1, len(stretches)):
        before, (first, last, count) = stretches[number - 1][1], stretches[number]
        dropped = steps.values[first + least_points - 1] < steps.values[before]
        comes_back = number + 1 < len(stretches) and steps.fit(before, stretches[number + 1][0])
        is_the_return = number > 1 and steps.fit(stretches[number - 2][1], first)
        if dropped and steps.values[last] > steps.values[first] and not comes_back and not is_the_return:
            drops.append((before, first, count))
    return drops
