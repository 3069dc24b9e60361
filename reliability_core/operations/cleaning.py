"""Turns everything that one of a vehicle's meters was said to show into its line of lifetime distance."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, group_starts
from reliability_core.operations.consistency import ROUNDING, StepRule, Steps, heaviest_chain, lasting_drops
from reliability_core.operations.line import NO_LINE, Line, join_own_zero

_APART_S = 0.001  # separates different values that were given for one instant


class Rank(IntEnum):
    """A point's weight in the vote. A reading outweighs two odometers that were noted on jobs."""

    NOTED = 2
    READING = 5
    ACCEPTED = 10**7  # a person has vouched for it


@dataclass(frozen=True)
class Points:
    times: Floats
    values: Floats
    date_only: Flags  # the time is the start of a day, anywhere in which the point may lie
    ranks: Integers
    counters: Integers  # 0 for the dashboard's meter; else the number of a source with its own zero


@dataclass(frozen=True)
class MeterChanges:
    """In time order."""

    times: Floats
    date_only: Flags
    old: Floats
    new: Floats


@dataclass(frozen=True)
class Drop:
    """A proposed meter change, with the values as the meters showed them."""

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


def clean_meter(points: Points, changes: MeterChanges, rule: StepRule) -> CleanMeter:
    count = len(points.times)
    good, placed_at, expected = np.zeros(count, bool), points.times.copy(), np.full(count, np.nan)
    latest = points.times + DAY_S * points.date_only
    offsets = np.where(points.counters == 0, _offsets(points, latest, changes), 0.0)
    values = points.values + offsets
    possible = values > -ROUNDING  # a meter change can put a value before the vehicle's first kilometre
    values = np.maximum(values, 0.0)
    lines: dict[int, Line] = {}
    drops: tuple[Drop, ...] = ()

    for counter in np.unique(points.counters) if points.counters.any() else [0] * (count > 0):
        own = np.flatnonzero((points.counters == counter) & possible)
        times = _place_in_day(points.times[own], values[own], points.date_only[own])
        order = np.lexsort((points.ranks[own], values[own], times))
        own, times = own[order], times[order]
        steps = Steps(points.times[own], latest[own], values[own], rule)
        kept = heaviest_chain(steps, points.ranks[own].astype(float))
        good[own] = kept
        lines[counter], placed_at[own[kept]] = _line(times[kept], steps.values[kept])
        suspects = np.flatnonzero((points.counters == counter) & ~good)
        expected[suspects] = lines[counter].at(points.times[suspects]) - offsets[suspects]
        if counter == 0 and len(suspects):
            shown = points.values[own]
            drops = tuple(
                Drop(float(points.times[own[first]]), float(shown[last]), float(shown[first]), following)
                for last, first, following in lasting_drops(steps)
                if offsets[own[last]] == offsets[own[first]]  # else a change is on record there
            )

    line = lines.pop(0, NO_LINE)
    counts_from_new = len(line) > 0
    for other in sorted(lines.values(), key=lambda each: (each.times[0], each.values[0], len(each))):
        line = join_own_zero(line, other, floor=0.0 if counts_from_new else -np.inf)
    return CleanMeter(line, counts_from_new, good, placed_at, expected, drops)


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


def _place_in_day(times: Floats, values: Floats, date_only: Flags) -> Floats:
    """Moves each date-only point behind the timed points of its day that show less."""
    if date_only.all() or not date_only.any():
        return times
    days = np.unique(times[date_only])
    day = np.searchsorted(days, times, "right") - 1
    shared = np.flatnonzero((day >= 0) & (times < days[day] + DAY_S))
    shared = shared[np.lexsort((times[shared], values[shared], day[shared]))]
    placed = times.copy()
    placed[shared] = np.where(date_only[shared], np.maximum.accumulate(times[shared]), times[shared])
    return placed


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
