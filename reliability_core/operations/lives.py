"""Lives of parts, from the replacements in a shop log."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from reliability_core.operations.arrays import Flags, Floats, Integers, matches
from reliability_core.operations.consistency import ROUNDING

ORIGINAL_BELOW_KM = 1000
ORIGINAL_BELOW_HOURS = 50
_MANY_ONE_DAY_LIVES = 0.02  # of the failures


class Use(IntEnum):
    """What a life is good for."""

    FAILURE = 0
    SUSPENSION = 1
    UNKNOWN_AGE = 2  # nothing says when, or at what distance, the part was fitted
    UNKNOWN_END = 3  # it ended outside the good meter points
    ZERO_LENGTH = 4


@dataclass(frozen=True)
class Slots:
    """The places that each hold one part at a time."""

    vehicles: Integers
    original: Flags  # the first part is as old as the vehicle


@dataclass(frozen=True)
class Replacements:
    """Sorted by slot, then time."""

    slots: Integers
    times: Floats
    distance: Floats  # lifetime; NaN if unknown
    failed: Flags


@dataclass(frozen=True)
class Windows:
    """When vehicles were observed, [start, end), and their lifetime distance then. Sorted by vehicle."""

    vehicles: Integers
    starts: Floats
    ends: Floats
    start_distance: Floats
    end_distance: Floats


@dataclass(frozen=True)
class Lives:
    """A row for each life that meets a window."""

    slots: Integers
    windows: Integers
    fitted_by: Integers  # index of the replacement; -1 for the first part
    ended_by: Integers  # -1 if it outlasts the window
    entry_age: Floats
    age: Floats
    use: Integers


def shortest_seen_days(failure_ages_days: Floats) -> float:
    """The age below which a log of dates shows no failure, where that matters to a fit; else 0.

    Two replacements on one date make no life. For a part that lasts only weeks, a fit that overlooked the
    missing short lives would find wear-out in random failures.
    """
    if not len(failure_ages_days) or failure_ages_days.min() < 0.9:  # the log has times of day
        return 0.0
    return 0.5 if np.mean(failure_ages_days < 1.5) >= _MANY_ONE_DAY_LIVES else 0.0


def observed_lives(slots: Slots, replacements: Replacements, windows: Windows) -> Lives:
    """A life under way when a window opens enters at its age then; one that outlasts it is a suspension."""
    slot_count, count = len(slots.vehicles), len(replacements.slots)
    slot = np.repeat(np.arange(slot_count), np.bincount(replacements.slots, minlength=slot_count) + 1)
    fitted_by, ended_by = np.full(len(slot), -1), np.full(len(slot), -1)
    ended_by[np.arange(count) + replacements.slots] = np.arange(count)
    fitted_by[np.arange(count) + replacements.slots + 1] = np.arange(count)

    life, window = matches(slots.vehicles[slot], windows.vehicles)
    began = np.append(replacements.times, -np.inf)[fitted_by[life]]
    ended = np.append(replacements.times, np.inf)[ended_by[life]]
    meets = (began < windows.ends[window]) & (ended >= windows.starts[window])
    life, window = life[meets], window[meets]
    slot, fitted_by = slot[life], fitted_by[life]
    ended_by = np.where(ended[meets] < windows.ends[window], ended_by[life], -1)

    distance = np.append(replacements.distance, np.nan)
    born = np.where((fitted_by < 0) & slots.original[slot], 0.0, distance[fitted_by])
    age = np.where(ended_by < 0, windows.end_distance[window], distance[ended_by]) - born
    entry_age = np.maximum(windows.start_distance[window] - born, 0.0)
    use = np.select(
        [
            np.isnan(born),
            np.isnan(age),
            age - entry_age <= ROUNDING,
            np.append(replacements.failed, False)[ended_by],
        ],
        [Use.UNKNOWN_AGE, Use.UNKNOWN_END, Use.ZERO_LENGTH, Use.FAILURE],
        Use.SUSPENSION,
    )
    return Lives(slot, window, fitted_by, ended_by, entry_age, np.maximum(age, 0.0), use)
