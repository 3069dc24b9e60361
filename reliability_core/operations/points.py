"""What a vehicle's records say that one of its meters showed."""

from dataclasses import dataclass
from enum import IntEnum

from reliability_core.operations.arrays import Flags, Floats, Integers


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
    trackers: Integers | None = (
        None  # 0 if a person read it; else its tracker's number, the most trusted first
    )
    counts: Integers | None = None  # of a thinned track: how many readings each point stands for


@dataclass(frozen=True)
class MeterChanges:
    """In time order."""

    times: Floats
    date_only: Flags
    old: Floats
    new: Floats


@dataclass(frozen=True)
class Evidence:
    """The points, with what cleaning works out about each before it compares them."""

    earliest: Floats
    latest: Floats
    shown: Floats  # in the meter's unit, once a tracker's scale is corrected
    offsets: Floats  # for the meters that were taken out before it
    ranks: Integers
    counts: Integers
    by_hand: Flags
    may_be_new: Flags  # a 0 is natural here: at commissioning, or on a counter with its own zero
    commissioning_known: bool

    def values(self, index: Integers) -> Floats:
        return self.shown[index] + self.offsets[index]
