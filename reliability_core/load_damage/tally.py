"""What a stretch of samples amounts to, in a form that does not grow with their number.

The tallies of consecutive stretches join into that of the whole, wherever the cuts were. All is in the
signals' own units, so a tally outlives both its samples and a change of the rule's inputs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

import numpy as np

from reliability_core.load_damage.cycles import close_cycles, half_cycles
from reliability_core.operations.arrays import DAY_S, Floats, Integers

GAP_RATIO = 10  # an interval so many times the sample's other one is a gap


class Collects(Enum):
    """What the three columns of a class are."""

    CYCLES = auto()  # count, amplitude, and the mean if it is positive
    DWELLS = auto()  # seconds, value, and the second signal's value
    LEVELS = auto()  # samples, time and value


class Sorter(Protocol):
    collects: Collects
    bridged_s: float  # an interval this short is never a gap

    def keys(self, first: Floats, second: Floats) -> Integers:
        """Rows with the same key are so alike that their mean may stand for them."""


@dataclass(frozen=True)
class Tally:
    classes: Floats  # rows of a weight and two weighted means
    residue: Floats  # the turning points of the cycles that are still open
    # The first two and last two samples: time, both values, and whether its time is counted. That of the
    # outermost is not, as it depends on the next sample.
    ends: Floats
    covered_s: float = 0.0

    @property
    def first_s(self) -> float:
        return float(self.ends[0, 0]) if len(self.ends) else np.inf

    @property
    def last_s(self) -> float:
        return float(self.ends[-1, 0]) if len(self.ends) else -np.inf

    def to_bytes(self) -> bytes:
        head = [self.covered_s, self.classes.size, self.residue.size]
        return (
            np.concatenate([head, self.classes.ravel(), self.residue, self.ends.ravel()])
            .astype("<f8")
            .tobytes()
        )

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> "Tally":
        numbers = np.frombuffer(data, "<f8")
        classes, residue, ends = np.split(numbers[3:], np.cumsum(numbers[1:3]).astype(int))
        return cls(classes.reshape(-1, 3), residue, ends.reshape(-1, 4), float(numbers[0]))


NOTHING = Tally(np.empty((0, 3)), np.empty(0), np.empty((0, 4)))


def tally_of(sorter: Sorter, times_s: Floats, values: Floats, second_values: Floats) -> Tally:
    """The times must rise."""
    levels = NOTHING.classes
    if sorter.collects is Collects.LEVELS:
        levels = np.column_stack([np.ones(len(values)), times_s, values])
    residue = values if sorter.collects is Collects.CYCLES else NOTHING.residue
    uncounted = np.column_stack([times_s, values, second_values, np.zeros(len(values))])
    return joined(sorter, [Tally(levels, residue, uncounted)])


def joined(sorter: Sorter, tallies: Sequence[Tally]) -> Tally:
    """Of stretches in time order."""
    tallies = [NOTHING, *tallies]
    cycles, residue = close_cycles(np.concatenate([each.residue for each in tallies]))
    samples = np.concatenate([each.ends for each in tallies])
    due = samples[:, 3] == 0
    due[:1] = due[-1:] = False
    dwells = _dwells(sorter, samples)[due]
    samples[due, 3] = 1
    rows = [*(each.classes for each in tallies), _cycle_rows(cycles, 1.0)]
    return Tally(
        _classed(sorter, [*rows, dwells] if sorter.collects is Collects.DWELLS else rows),
        residue,
        samples if len(samples) <= 4 else samples[[0, 1, -2, -1]],
        sum(each.covered_s for each in tallies) + float(dwells[:, 0].sum()),
    )


def totals(sorter: Sorter, tally: Tally) -> tuple[Floats, float]:
    """The classes and the seconds covered, if the history ends here."""
    dwells = _dwells(sorter, tally.ends)[tally.ends[:, 3] == 0]
    last = dwells if sorter.collects is Collects.DWELLS else _cycle_rows(half_cycles(tally.residue), 0.5)
    return _classed(sorter, [tally.classes, last]), tally.covered_s + float(dwells[:, 0].sum())


def _dwells(sorter: Sorter, samples: Floats) -> Floats:
    """A sample stands for half the interval on each side. Beside a gap, the other interval is taken twice."""
    intervals = np.concatenate([[np.inf], np.abs(np.diff(samples[:, 0])), [np.inf]])[: len(samples) + 1]
    short, long = np.minimum(intervals[:-1], intervals[1:]), np.maximum(intervals[:-1], intervals[1:])
    seconds = np.where(long > np.maximum(GAP_RATIO * short, sorter.bridged_s), short, (short + long) / 2)
    return np.column_stack([np.where(np.isfinite(seconds), np.minimum(seconds, DAY_S), 0), samples[:, 1:3]])


def _cycle_rows(extremes: Floats, count: float) -> Floats:
    amplitudes, means = np.abs(extremes[:, 0] - extremes[:, 1]) / 2, extremes.mean(axis=1)
    return np.column_stack([np.full(len(means), count), amplitudes, np.maximum(means, 0)])


def _classed(sorter: Sorter, parts: Sequence[Floats]) -> Floats:
    rows = np.concatenate(parts)
    if not len(rows := rows[rows[:, 0] > 0]):
        return rows
    own = np.unique(sorter.keys(rows[:, 1], rows[:, 2]), return_inverse=True)[1]
    weights = np.bincount(own, rows[:, 0])
    means = (np.bincount(own, rows[:, 0] * rows[:, column]) / weights for column in (1, 2))
    return np.column_stack([weights, *means])
