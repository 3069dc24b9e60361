"""Picks the readings of a dense track that the cleaning needs, and puts the others back into a line.

What is picked from a day depends on that day alone, so it can be kept while other days change.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliability_core.operations.arrays import HOUR_S, Flags, Floats, Integers, group_ends, group_starts
from reliability_core.operations.consistency import StepRule
from reliability_core.operations.line import Line

FEW_A_DAY = 12  # from one source: all are kept
# On each side of a break, by the shorter run beside it. The search for a slip looks at fewer.
_WITNESSES_PER_POINT, _MOST_WITNESSES = 4, 48


class Track(NamedTuple):
    """What one source said of one meter, in time order."""

    places: Integers  # of each point among the readings
    values: Floats
    rule: StepRule
    asked: Sequence[tuple[int, float]]  # days and values whose place on the track is needed


def thin(times: Floats, days: Integers, tracks: Sequence[Track], asked_at: Floats) -> tuple[Flags, Flags]:
    """Which readings are kept, and which of those border on one that is not.

    A reading is left out only inside a run that rises at a possible rate. Kept are those on no track, the
    ends of each day and of its driving, the surroundings of each break, and the neighbours of the times and
    values that are asked for, and of what other tracks keep.
    """
    kept = np.ones(len(times), bool)
    for track in tracks:
        kept[track.places] = False
    for track in tracks:
        kept[track.places] |= _landmarks(times[track.places], days[track.places], track)
    landmarks, borders = kept.copy(), np.zeros(len(times), bool)
    for track in tracks:
        others = landmarks.copy()
        others[track.places] = False
        kept[track.places[_around(times[track.places], np.append(times[others], asked_at))]] = True
    for track in tracks:
        own, own_days = np.flatnonzero(kept[track.places]), days[track.places]
        # Steps that each pass, thanks to the allowance, may add up to an impossible speed.
        too_fast = (np.diff(own) > 1) & ~_sound(times[track.places[own]], track.values[own], track.rule)
        kept[track.places[np.isin(own_days, own_days[own[1:][too_fast]])]] = True
    for track in tracks:
        borders[track.places] |= _beside(np.diff(kept[track.places]))
    return kept, borders & kept


def _landmarks(times: Floats, days: Integers, track: Track) -> Flags:
    values, first = track.values, group_starts(days)
    # Within one band of the allowance, no usual rate that the cleaning may find can part two points.
    steps = first[:-1] | group_ends(first)[1:] | (np.diff(np.floor(values / track.rule.usual_allowance)) != 0)
    moving = np.flatnonzero(~first[1:] & (np.diff(values) > 0))
    sets_off = group_starts(days[moving])
    steps[moving[sets_off | group_ends(sets_off)]] = True
    sizes = np.diff(np.flatnonzero(first), append=len(days))
    kept = _beside(steps) | np.repeat(sizes <= FEW_A_DAY, sizes)
    kept |= _witnesses(first, np.append(False, ~_sound(times, values, track.rule)) & ~first)
    for day, value in track.asked:
        start, end = np.searchsorted(days, [day, day + 1])
        kept[start + _around(np.maximum.accumulate(values[start:end]), np.array([value]))] = True
    return kept


def _witnesses(first_of_day: Flags, after_break: Flags) -> Flags:
    """Enough points on both sides of each break, within its day, for the longer run to win the vote."""
    count, breaks = len(first_of_day), np.flatnonzero(after_break)
    runs, days = (
        np.append(np.flatnonzero(each), count) for each in (first_of_day | after_break, first_of_day)
    )
    run, day = np.searchsorted(runs, breaks), np.searchsorted(days, breaks)
    shorter = np.minimum(breaks - runs[run - 1], runs[run + 1] - breaks)
    reach = np.minimum(_WITNESSES_PER_POINT * shorter, _MOST_WITNESSES)
    starts, ends = np.maximum(breaks - reach, days[day - 1]), np.minimum(breaks + reach, days[day])
    return (
        np.cumsum(np.bincount(starts, minlength=count + 1) - np.bincount(ends, minlength=count + 1))[:-1] > 0
    )


def _sound(times: Floats, values: Floats, rule: StepRule) -> Flags:
    """Whether each step rises, or stands still, within the limits that hold for any vehicle."""
    rise, ticks = np.diff(values), rule.ticks_of(values)
    most = rule.allowance + rule.top_rate_per_h * np.diff(times) / HOUR_S + np.maximum(ticks[:-1], ticks[1:])
    return np.asarray((rise >= 0) & (rise <= most))


def _beside(steps: Flags) -> Flags:
    """The points at either end of these steps."""
    return np.append(steps, False) | np.append(False, steps)


def _around(rising: Floats, wanted: Floats) -> Integers:
    if not len(rising):
        return np.empty(0, int)
    last_below, first_above = np.searchsorted(rising, wanted, "right") - 1, np.searchsorted(rising, wanted)
    return np.clip(np.append(last_below, first_above), 0, len(rising) - 1)


def refined(line: Line, times: Floats, shown: Floats, rule: StepRule) -> Line:
    """With one source's readings put in between those of the line's points that a sound run of them spans.

    They only say when the distance was driven, so neither their zero nor their scale matters.
    """
    if len(times) < 2:
        return line
    within = slice(np.searchsorted(line.times, times[0]), np.searchsorted(line.times, times[-1], "right"))
    knots, true = line.times[within], line.values[within]
    step = np.searchsorted(knots, times, "right") - 1
    inside = np.flatnonzero((step >= 0) & (step < len(knots) - 1) & ~np.isin(times, knots))
    step, counted = step[inside], np.interp(knots, times, shown)
    run = np.append(0, np.cumsum(~_sound(times, shown, rule)))
    spanned = run[np.searchsorted(times, knots[:-1], "right") - 1] == run[np.searchsorted(times, knots[1:])]
    used = (spanned & (np.diff(counted) > 0))[step]
    inside, step = inside[used], step[used]
    values = true[step] + (shown[inside] - counted[step]) * (np.diff(true)[step] / np.diff(counted)[step])
    places = within.start + step + 1
    return Line(
        np.insert(line.times, places, times[inside]),
        np.insert(line.values, places, np.clip(values, true[step], true[step + 1])),
    )
