"""A unit's age and lives, from its fittings. These are sorted by unit, then time."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from reliability_core.operations.arrays import Flags, Floats, Integers, group_ends, group_starts, matches
from reliability_core.operations.consistency import ROUNDING
from reliability_core.operations.lives import Use, Windows


class Ending(IntEnum):
    """What a removal does to the unit's life."""

    NONE = 0  # it was moved, or is still fitted
    SUSPENSION = 1
    FAILURE = 2


@dataclass(frozen=True)
class Fittings:
    vehicles: Integers
    renewed: Flags  # the unit's first fitting, or one after a rebuild
    starts: Floats
    ends: Floats  # infinite while it is fitted
    start_distance: Floats  # the vehicle's lifetime distance; NaN if unknown
    end_distance: Floats
    end_read: Flags  # the good points reach to the removal
    entry_age: Floats  # the unit's age when it was fitted
    endings: Integers


@dataclass(frozen=True)
class UnitLives:
    """A row for each stretch of a life that was observed without a break, whatever the vehicles."""

    first: Integers  # index of the fitting
    last: Integers
    windows: Integers  # that of the last fitting
    removed: Flags  # within that window
    entry_age: Floats
    age: Floats
    use: Integers


def carried(amounts: Floats, firsts: Flags, initial: Floats) -> Floats:
    """For each row, its group's `initial` plus the amounts of the earlier rows; NaN after an unknown one.

    Added up group by group, so that no unit's age depends on another's rounding.
    """
    sums, rows = initial.astype(float), np.flatnonzero(firsts)
    follows = np.append(~firsts, False)
    while len(rows := rows[follows[rows + 1]] + 1):
        sums[rows] = sums[rows - 1] + amounts[rows - 1]
    return sums


def unit_lives(fittings: Fittings, windows: Windows) -> UnitLives:
    """A move continues a life. One that goes out of sight is a suspension, and enters again at its age."""
    own, window = matches(fittings.vehicles, windows.vehicles)
    meets = (fittings.starts[own] < windows.ends[window]) & (fittings.ends[own] >= windows.starts[window])
    own, window = own[meets], window[meets]
    removed = fittings.ends[own] < windows.ends[window]
    start, age_then = fittings.start_distance[own], fittings.entry_age[own]
    late = fittings.starts[own] < windows.starts[window]
    entry_age = age_then + np.where(late, np.maximum(windows.start_distance[window] - start, 0.0), 0.0)
    until = np.where(removed, fittings.end_distance[own], windows.end_distance[window])
    age = np.maximum(age_then + (until - start), entry_age)

    after_an_end = np.append(False, fittings.endings != Ending.NONE)[:-1]
    firsts = group_starts(np.cumsum(fittings.renewed | after_an_end)[own])
    firsts[1:] |= np.abs(entry_age[1:] - age[:-1]) > ROUNDING
    lasts = group_ends(firsts)
    entry_age, age, last, removed = entry_age[firsts], age[lasts], own[lasts], removed[lasts]
    failed = removed & (fittings.endings[last] == Ending.FAILURE)
    use = np.select(
        [
            np.isnan(entry_age),
            np.isnan(age) | (failed & ~fittings.end_read[last]),
            age - entry_age <= ROUNDING,
            failed,
        ],
        [Use.UNKNOWN_AGE, Use.UNKNOWN_END, Use.ZERO_LENGTH, Use.FAILURE],
        Use.SUSPENSION,
    )
    return UnitLives(own[firsts], last, window[lasts], removed, entry_age, age, use)


def shifts_to_last(start_distance: Floats, end_distance: Floats, renewed: Flags) -> Floats:
    """What to add to a distance during each fitting to have it on the meter of the life's last fitting."""
    steps = start_distance - np.roll(end_distance, 1)
    return carried(steps[::-1], group_ends(renewed)[::-1], np.zeros(len(steps)))[::-1]
