"""What the past says about a vehicle's stops: how often they come, and how long they last. Times are days."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability_core.operations.arrays import Flags, Floats, Integers, group_ends, group_starts, ratio
from reliability_core.operations.states import State

ENOUGH_OUTAGES = 30  # of one sort, for a depot to use its own lengths
ENOUGH_FOR_A_RATE = 10  # seen or expected, for a depot to use its own rate
OUTAGE = np.dtype(
    [
        ("first", "i8"),  # the index of its first span
        ("last", "i8"),
        ("length", "f8"),
        ("repair_share", "f8"),  # of the length; above 0 it is a breakdown
        ("service", "i8"),  # the index of its first span of maintenance; -1 if it has none
    ]
)


def join_outages(vehicles: Integers, starts: Floats, ends: Floats, states: Integers) -> np.ndarray:
    """Unbroken times in which a vehicle is not fit, from such spans sorted by vehicle and time.

    A repair and the wait that follows it are one outage.
    """
    begins = group_starts(vehicles)
    begins[1:] |= starts[1:] > ends[:-1]
    owner, outages = np.cumsum(begins) - 1, np.zeros(begins.sum(), OUTAGE)
    outages["first"], outages["last"] = np.flatnonzero(begins), np.flatnonzero(group_ends(begins))
    outages["length"] = np.bincount(owner, ends - starts)
    outages["repair_share"] = ratio(
        np.bincount(owner, (ends - starts) * (states == State.REPAIR)), outages["length"]
    )
    serviced = np.flatnonzero(states == State.MAINTENANCE)
    serviced = serviced[group_starts(owner[serviced])]
    outages["service"] = -1
    outages["service"][owner[serviced]] = serviced
    return outages


@dataclass(frozen=True)
class Durations:
    """Past outages of one sort. Those still `running` only last longer (Kaplan and Meier 1958)."""

    lengths: Floats
    repair_shares: Floats
    running: Flags

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def _curve(self) -> tuple[Floats, Floats, Floats]:
        """The sorted lengths, their repair shares, and the share of outages that outlast each."""
        order = np.lexsort((self.running, self.lengths))
        outlasting = np.cumprod(1 - ~self.running[order] / np.arange(len(self), 0, -1))
        return self.lengths[order], self.repair_shares[order], outlasting.astype(float)

    def mean_error(self, within: float) -> float:
        """The relative standard error of the mean time that an outage takes out of so many days."""
        lengths = np.minimum(self.lengths, within)
        if len(self) < 2:
            return 1.0 if len(self) else 0.0
        return float(lengths.std(ddof=1) / lengths.mean() / math.sqrt(len(self)))

    def draw(self, chances: Floats, elapsed: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """For chances in (0, 1]: the time left to outages that have lasted so long, and their repair shares.

        Beyond all that are on record, an outage is as likely as not to last as long again.
        """
        if not len(self):
            return elapsed * (1 / chances - 1), np.ones(np.shape(chances))
        lengths, shares, outlasting = self._curve
        reached = np.append(1, outlasting)[np.searchsorted(lengths, elapsed, "right")]
        index = np.searchsorted(-outlasting, -chances * reached, "right")
        picked = np.minimum(index, len(self) - 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            rarity = np.where(reached > 0, outlasting[-1] / reached, 1) / chances
        beyond = np.maximum(lengths[-1], elapsed) * rarity
        return np.where(index < len(self), lengths[picked], beyond) - elapsed, shares[picked]


@dataclass(frozen=True)
class Flow:
    """Outages of one sort that come unannounced: so many were seen in so many days of fit vehicles."""

    count: int
    fit_days: float
    durations: Durations

    @property
    def rate(self) -> float:
        return self.count / self.fit_days


def pooled_outages(of_sort: Flags, at_depot: Flags) -> Flags:
    """The outages whose lengths stand for a depot's: its own if it has enough, else those of all depots."""
    own = of_sort & at_depot
    return own if own.sum() >= ENOUGH_OUTAGES else of_sort


def pooled_flow(own: Flow, all_depots: Flow) -> Flow:
    """A depot at which the others' rate would have shown is judged by its own, even if that is none."""
    if own.fit_days <= 0:
        return all_depots
    expected = all_depots.count * own.fit_days / all_depots.fit_days
    return own if max(own.count, expected) >= ENOUGH_FOR_A_RATE else all_depots
