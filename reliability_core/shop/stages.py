"""How the time of a job divides into stages."""

from enum import IntEnum

import numpy as np

from reliability_core.operations.arrays import Floats, Integers


class Stage(IntEnum):
    NONE = 0  # none is recorded for this time
    WAITING_FOR_BAY = 1
    IN_WORK = 2
    WAITING_FOR_PARTS = 3
    OUTSIDE = 4


def stage_at(since: Floats, stages: Integers, times: Floats) -> Integers:
    """Each stage lasts from its time, in ascending order, until the next."""
    return np.append(Stage.NONE, stages)[np.searchsorted(since, times, "right")]


def stage_seconds(start: float, end: float, since: Floats, stages: Integers) -> Floats:
    """By `Stage`. They add up to the job's length, whatever was recorded outside it."""
    edges = np.clip(np.concatenate([[start], since, [end]]), start, end)
    return np.bincount(np.append(Stage.NONE, stages).astype(int), np.diff(edges), len(Stage)).astype(float)
