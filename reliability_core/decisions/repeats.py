"""Repairs that did not hold."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]


def repeat_repairs(
    places: Indexes, jobs: Indexes, starts: Floats, ends: Floats, failed: NDArray[np.bool_], *, within: float
) -> tuple[Indexes, Indexes]:
    """The lines of failures that follow other work at the same place, and the line that each follows.

    A row of `places` names the vehicle, component and position. The gap runs from the end of the earlier
    job, or from its start where the end is NaN, and is at most `within`. Several lines of one job count once.
    """
    order = np.lexsort((jobs, starts, *places.T))
    same_place = (places[order[1:]] == places[order[:-1]]).all(axis=1)
    earlier, later = order[:-1], order[1:]
    gap = starts[later] - np.fmax(ends[earlier], starts[earlier])
    again = same_place & (jobs[later] != jobs[earlier]) & failed[later] & (gap <= within)
    return later[again], earlier[again]
