"""A warranty ends at a time or at a distance, whichever comes first. NaN is a limit that it lacks."""

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.operations.arrays import DAY_S, Flags, Floats, ratio


def is_covered(times: ArrayLike, distances: ArrayLike, until: ArrayLike, most: ArrayLike) -> Flags:
    """A distance that is not known may be within the limit."""
    has_limit = ~(np.isnan(until) & np.isnan(most))
    return np.asarray(has_limit & ~np.greater_equal(times, until) & ~np.greater(distances, most))


def ends_at(until: Floats, left: Floats, seen_at: Floats, daily_usage: Floats) -> Floats:
    """`left` is the distance that remained at `seen_at`. NaN if neither limit gives a time."""
    return np.fmin(until, seen_at + ratio(left, daily_usage) * DAY_S)
