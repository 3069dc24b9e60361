"""A clock that runs only during shifts."""

from dataclasses import dataclass

import numpy as np

from reliability_core.operations.arrays import Floats


@dataclass(frozen=True)
class ShiftClock:
    """Shifts [start, end) in order, none touching another, and the seconds worked before each."""

    starts: Floats
    ends: Floats
    before: Floats

    @classmethod
    def of(cls, starts: Floats, ends: Floats) -> "ShiftClock":
        """Time that several shifts cover counts once."""
        order = np.flatnonzero(starts < ends)
        order = order[np.argsort(starts[order])]
        starts, reached = starts[order], np.maximum.accumulate(ends[order])
        opens = np.ones(len(starts), bool)
        opens[1:] = starts[1:] > reached[:-1]
        starts, ends = starts[opens], reached[np.roll(opens, -1)]
        lengths = ends - starts
        return cls(starts, ends, np.cumsum(lengths) - lengths)

    def at(self, times: Floats) -> Floats:
        """The seconds of shifts up to each time: the difference of two is the shift time between them."""
        if not len(self.starts):
            return np.zeros(np.shape(times))
        shift = np.maximum(np.searchsorted(self.starts, times, "right") - 1, 0)
        start = self.starts[shift]
        return self.before[shift] + (np.clip(times, start, self.ends[shift]) - start)
