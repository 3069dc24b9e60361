"""Measured paths, put on one scale: wear is 0 at the nominal value and 1 at the limit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

MOST_READINGS = 16
SPIKE = 0.3  # wear by which a reading must stand out from both neighbours to be taken for a slip
WILDEST_WEAR = 1e3
UNWORN = 0.02


@dataclass(frozen=True)
class WearPath:
    """One part's wear at rising times; with `age_known` the times count from when it was new."""

    times: Floats
    wear: Floats
    age_known: bool = True
    averaged: NDArray[np.int64] | None = None  # how many readings each point of a condensed path stands for

    def first(self, count: int) -> "WearPath":
        return WearPath(self.times[:count], self.wear[:count], self.age_known)

    def to_level(self, level: float) -> "WearPath":
        """The same path, if the limit lay at this wear."""
        return WearPath(self.times, self.wear / level, self.age_known)


def wear_path(
    times: ArrayLike, values: ArrayLike, *, nominal: float, limit: float, age_known: bool = True
) -> WearPath:
    """A path from raw readings in any order. Readings at one time are averaged."""
    at = np.asarray(times, dtype=float)
    with np.errstate(over="ignore"):
        wear = (np.asarray(values, dtype=float) - nominal) / (limit - nominal)
    wear = np.clip(wear, -WILDEST_WEAR, WILDEST_WEAR)
    if not (at[1:] > at[:-1]).all():
        at, group = np.unique(at, return_inverse=True)
        wear = np.bincount(group, wear) / np.bincount(group)
    return WearPath(at, wear, age_known)


def fitted_late(path: WearPath) -> bool:
    """Whether the part was unworn for longer than it then took to wear, as if timed by the odometer."""
    waited, gain = path.times[0], path.wear[-1]
    return bool(gain > 0.1 and abs(path.wear[0]) < UNWORN * gain and waited > path.times[-1] - waited)


def from_fitting(path: WearPath) -> WearPath:
    """The path timed from its first reading, if the part was unworn then."""
    return WearPath(path.times - path.times[0], path.wear) if abs(path.wear[0]) < UNWORN else path


def without_spikes(path: WearPath) -> WearPath:
    """Drop inner readings that the next reading contradicts, such as 95 typed for 9.5."""
    wear = path.wear
    if len(wear) < 3:
        return path
    before, inner, after = wear[:-2], wear[1:-1], wear[2:]
    spike = (inner > np.maximum(before, after) + SPIKE) | (inner < np.minimum(before, after) - SPIKE)
    if not spike.any():
        return path
    keep = np.concatenate([[True], ~spike, [True]])
    return WearPath(path.times[keep], wear[keep], path.age_known)


def condensed(path: WearPath) -> WearPath:
    """At most MOST_READINGS points: the first, the last, and the means of runs of those between."""
    count = len(path.times)
    if count <= MOST_READINGS:
        return path
    starts = np.concatenate([[0], np.linspace(1, count - 1, MOST_READINGS - 1).astype(int)])
    sizes = np.diff(starts, append=count)
    times, wear = (np.add.reduceat(column, starts) / sizes for column in (path.times, path.wear))
    return WearPath(times, wear, path.age_known, sizes)


def crossing_time(path: WearPath) -> float | None:
    """When the path first met the limit, between the two readings around it; None if it did not."""
    beyond = np.flatnonzero(path.wear >= 1 - 1e-9)
    if not len(beyond) or beyond[0] == 0:
        return None
    around = slice(beyond[0] - 1, beyond[0] + 1)
    return float(np.interp(1.0, path.wear[around], path.times[around]))


@dataclass(frozen=True)
class Batch:
    """Paths as rows of equal length. A short row repeats its last reading, with `real` false."""

    times: Floats
    wear: Floats
    real: Flags
    averaged: Floats
    age_known: Flags

    @classmethod
    def of(cls, paths: Sequence[WearPath]) -> "Batch":
        counts = np.array([len(path.times) for path in paths])[:, None]
        column = np.arange(counts.max())
        index = np.cumsum(counts)[:, None] - counts + np.minimum(column, counts - 1)
        averaged = np.ones(index.shape)
        for row, path in enumerate(paths):
            if path.averaged is not None:
                averaged[row] = path.averaged
        return cls(
            times=np.concatenate([path.times for path in paths])[index],
            wear=np.concatenate([path.wear for path in paths])[index],
            real=column < counts,
            averaged=averaged,
            age_known=np.array([path.age_known for path in paths]),
        )
