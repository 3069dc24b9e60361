"""Turns everything that one of a vehicle's meters was said to show into its line of lifetime distance."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, group_starts
from reliability_core.operations.consistency import ROUNDING, StepRule
from reliability_core.operations.line import Line, join_own_zero
from reliability_core.operations.points import Evidence, MeterChanges, Points, Rank
from reliability_core.operations.series import Series, clean_series
from reliability_core.operations.trackers import LEAST_POINTS, Verdict, judge_tracker

__all__ = ["CleanMeter", "Drop", "MeterChanges", "Points", "Rank", "clean_meter"]

_APART_S = 0.001  # separates different values that were given for one instant
_NEW_FOR_S = 31 * DAY_S  # before and after commissioning, a meter may really show 0


@dataclass(frozen=True)
class Drop:
    """A lasting step down or up, proposed as a meter change, with the values as the meters showed them."""

    time: float
    old_value: float
    new_value: float
    points: int


@dataclass(frozen=True)
class CleanMeter:
    line: Line
    counts_from_new: bool  # False if only counters with their own zero feed the line
    good: Flags  # this and the next two have an entry for each point given
    placed_at: Floats  # where on the line a good point lies; a suspect one's own time
    expected: Floats  # for a suspect point, what the meter should have shown; NaN if unknown
    drops: tuple[Drop, ...]


def clean_meter(
    points: Points,
    changes: MeterChanges,
    rule: StepRule,
    *,
    commissioned_at: float | None = None,
    summed_trackers: Collection[int] = (),
) -> CleanMeter:
    """`summed_trackers` are those that often count from their own fitting, and never say so."""
    count = len(points.times)
    latest = points.times + DAY_S * points.date_only
    own_zero = points.counters != 0
    trackers = np.zeros(count, int) if points.trackers is None else np.where(own_zero, 0, points.trackers)
    new = commissioned_at is not None and np.abs(points.times - commissioned_at) <= _NEW_FOR_S
    evidence = Evidence(
        earliest=points.times,
        latest=latest,
        shown=points.values.astype(float),
        offsets=np.where(own_zero, 0.0, _offsets(points, latest, changes)),
        ranks=points.ranks,
        counts=np.ones(count, int) if points.counts is None else points.counts,
        by_hand=~own_zero & ((trackers == 0) | (points.ranks == Rank.ACCEPTED)),
        may_be_new=own_zero | new,
        commissioning_known=commissioned_at is not None,
    )
    dashboard, counters = _sort_out(evidence, trackers, rule, summed_trackers)
    counters += [np.flatnonzero(points.counters == each) for each in np.unique(points.counters[own_zero])]

    good, placed_at, expected = np.zeros(count, bool), points.times.copy(), np.full(count, np.nan)

    def draw(series: Series) -> Line:
        kept, suspects = series.index[series.good], series.index[~series.good]
        good[kept] = True
        lifetime = np.maximum(series.values + series.shifts, 0.0)
        line, placed_at[kept] = _line(series.times[series.good], lifetime[series.good])
        added = evidence.offsets[suspects] + series.shifts[~series.good]
        expected[suspects] = line.at(points.times[suspects]) - added
        return line

    series = _dashboard_series(evidence, dashboard, rule)
    line = draw(series)
    counts_from_new = len(line) > 0
    others = [draw(clean_series(evidence, index, rule, least_points=LEAST_POINTS)) for index in counters]
    for other in sorted(filter(len, others), key=lambda each: (each.times[0], each.values[0], len(each))):
        line = join_own_zero(line, other, floor=0.0 if counts_from_new else -np.inf)
    unjudged = np.flatnonzero(~good & ~dashboard & np.isnan(expected) & ~evidence.may_be_new)
    expected[unjudged] = (
        line.at(points.times[unjudged]) - evidence.offsets[unjudged] if counts_from_new else np.nan
    )
    rescaled = ~good & (evidence.shown != points.values)
    expected[rescaled] *= points.values[rescaled] / evidence.shown[rescaled]
    return CleanMeter(line, counts_from_new, good, placed_at, expected, _drops(evidence, series))


def _sort_out(
    evidence: Evidence, trackers: Integers, rule: StepRule, summed: Collection[int]
) -> tuple[Flags, list[Integers]]:
    """The points that show the dashboard's figure, and those of each tracker that has a zero of its own."""
    dashboard, counters = evidence.by_hand.copy(), []
    for tracker in (np.flatnonzero(np.bincount(trackers)[1:]) + 1).tolist():
        index = np.flatnonzero((trackers == tracker) & ~evidence.by_hand)
        others = _dashboard_series(evidence, dashboard, rule)
        own = []
        for part, verdict in judge_tracker(evidence, index, others, rule, may_be_summed=tracker in summed):
            dashboard[part] = verdict is Verdict.DASHBOARD
            if verdict is Verdict.OWN_ZERO:
                own.append(part)
                evidence.offsets[part], evidence.may_be_new[part] = 0.0, True
        if own:
            counters.append(np.concatenate(own))
    return dashboard, counters


def _dashboard_series(evidence: Evidence, chosen: Flags, rule: StepRule) -> Series:
    # A meter change can put a value before the vehicle's first kilometre.
    possible = evidence.shown + evidence.offsets > -ROUNDING
    return clean_series(evidence, np.flatnonzero(chosen & possible), rule)


def _drops(evidence: Evidence, series: Series) -> tuple[Drop, ...]:
    parts = [series.index[part][series.good[part]] for part in series.parts()]
    shown = evidence.shown
    return tuple(
        Drop(
            float(evidence.earliest[after[0]]),
            float(shown[before[-1]]),
            float(shown[after[0]]),
            int(evidence.counts[after].sum()),
        )
        for before, after in pairwise(parts)
    )


def _offsets(points: Points, latest: Floats, changes: MeterChanges) -> Floats:
    """What to add to each point for the meters that were taken out before it."""
    offsets = np.zeros(len(latest))
    for time, date_only, old, new in zip(
        changes.times, changes.date_only, changes.old, changes.new, strict=True
    ):
        surely_after = points.times >= time + DAY_S if date_only else points.times > time
        surely_before = np.where(points.date_only, latest <= time, latest < time)
        looks_new = np.abs(points.values - new) < np.abs(points.values - old)
        offsets[surely_after | (~surely_before & looks_new)] += old - new
    return offsets


def _line(times: Floats, values: Floats) -> tuple[Line, Floats]:
    """The line through sorted good points, and the time at which it holds each of them."""
    if (np.diff(times) > 0).all():
        return Line(times, np.maximum.accumulate(values)), times
    distinct = group_starts(times, values)
    times, values = times[distinct], values[distinct]
    ladder = np.arange(len(times)) * _APART_S
    spaced = np.maximum.accumulate(times - ladder) + ladder
    times = np.where(spaced - times > _APART_S / 2, spaced, times)
    return Line(times, np.maximum.accumulate(values)), times[np.cumsum(distinct) - 1]
