"""Values that may stand for "not read": they have no vote, and are used only where others fit them."""

import numpy as np

from reliability_core.operations.arrays import Flags, Floats, Integers, group_ends, group_starts
from reliability_core.operations.consistency import ROUNDING, StepRule
from reliability_core.operations.points import Rank

_TYPED = [
    *(int(digit * length) for digit in "123456789" for length in range(3, 9)),
    *(int(keys[:length]) for keys in ("12345678", "98765432") for length in range(3, 9)),
    *(10**length - 0.1 for length in range(4, 8)),
    *(2**bits - 1 for bits in (16, 24)),
]
_RECURRING_TIMES, _PARKED_POINTS = 3, 10
_TINY_SHARE = 0.02  # of the usual value: no vehicle stood there, so one return is enough
_REPEATED_BONUS = 1e-3  # only breaks a tie


def looks_like_filler(shown: Floats, rule: StepRule) -> Flags:
    """Whether each is a single digit, a run of keys such as 1234 or 999999, or all bits set."""
    digits = range(10 if rule.heavy_day > 100 else 2)  # a few hours are a day's work; a few km are not
    marks = np.sort(np.outer(rule.typed_units, [*digits, *_TYPED]), axis=None)
    nearest = marks[np.searchsorted(marks, shown - ROUNDING).clip(max=len(marks) - 1)]
    return np.asarray(np.abs(nearest - shown) <= ROUNDING)


def votes(values: Floats, ranks: Integers) -> tuple[Floats, Flags]:
    """The weight of each point in time order, and whether its value keeps coming back between others.

    A value that is carried forward, or frozen, says nothing new however often it comes. It votes where it is
    first given and, since the vehicle may have stood, where a reading last gives it.
    """
    passes = _passes(values)
    order = np.lexsort((passes, values))
    first = group_starts(values[order], passes[order])
    starts, group = np.flatnonzero(first), np.cumsum(first) - 1
    counts = np.diff(starts, append=len(order))
    returns = np.add.reduceat((first | (np.diff(order, prepend=0) != 1)).astype(int), starts)
    distinct = values[order][starts]
    is_tiny = distinct < _TINY_SHARE * np.median(distinct) if len(distinct) else distinct > 0
    comes_back = (returns >= _RECURRING_TIMES) | ((returns > 1) & (counts > _RECURRING_TIMES) & is_tiny)
    recurs = (comes_back & (counts < _PARKED_POINTS * returns))[group]

    own = ranks[order]
    is_reading = own >= Rank.READING
    so_far = np.cumsum(is_reading)
    first_reading = is_reading & (so_far - (so_far - is_reading)[starts][group] == 1)
    voting = (first | first_reading | (is_reading & group_ends(first))) & ~recurs | (own == Rank.ACCEPTED)
    weights, recurring = np.empty(len(order)), np.empty(len(order), bool)
    weights[order] = voting * (own + _REPEATED_BONUS * (first & (counts[group] > 2)))
    recurring[order] = recurs
    return weights, recurring


def _passes(values: Floats) -> Integers:
    """Tells apart the times that a restarted counter rises through the same values; 0 for other points."""
    new = group_starts(values)
    distinct = values[new]
    _, which, times_given = np.unique(distinct, return_inverse=True, return_counts=True)
    again = times_given[which] > 1
    rising = again[:-1] & again[1:] & (np.diff(distinct) > 0)
    passing = np.append(rising, False) | np.append(False, rising)
    number = np.cumsum(new)
    return np.asarray(number * passing[number - 1])
