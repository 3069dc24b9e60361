"""Listed time and time off the line, in the hours of shifts.

Running totals would have to be rebuilt for every new holiday. So the stored spans of the period's months are
put on their depot's clock as they are read, and a change of shifts shows at once.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fleet.features.shifts.selectors import clock_of
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import span_pages
from reliability_core.operations.arrays import Floats
from reliability_core.operations.states import OFF_LINE_STATES


def shift_seconds(selection: Selection, edges: Sequence[float]) -> tuple[Floats, Floats]:
    """Between each pair of edges: the seconds in each off-line state, and the listed seconds."""
    clock, stays = clock_of(selection), Stays(selection)
    readings = (clock.at(stays.rows["depot"], stays.clipped(edge)) for edge in edges)
    listed_s = np.array([(late - early).sum() for early, late in pairwise(readings)])
    off_line_s = np.zeros((len(listed_s), OFF_LINE_STATES))
    for spans, starts, ends, chosen in span_pages(selection):
        if not chosen.any():
            continue
        depots, states, starts, ends = (
            each[chosen] for each in (spans["depot"], spans["state"], starts, ends)
        )
        first, last = np.searchsorted(edges, starts.min(), "right") - 1, np.searchsorted(edges, ends.max())
        for part in range(max(int(first), 0), min(int(last), len(listed_s))):
            start, end = np.maximum(starts, edges[part]), np.minimum(ends, edges[part + 1])
            own = start < end
            seconds = clock.between(depots[own], start[own], end[own])
            off_line_s[part] += np.bincount(states[own], seconds, OFF_LINE_STATES)
    return off_line_s, listed_s


def shift_seconds_by_vehicle(selection: Selection) -> tuple[Floats, Floats]:
    """The same over the whole period, for each vehicle that is listed in it, by id."""
    clock, stays = clock_of(selection), Stays(selection)
    vehicle_ids = np.unique(stays.vehicles)
    listed_s = clock.between(stays.rows["depot"], *map(stays.clipped, (selection.from_s, selection.to_s)))
    off_line_s = np.zeros(len(vehicle_ids) * OFF_LINE_STATES)
    for spans, starts, ends, chosen in span_pages(selection):
        cells = (
            np.searchsorted(vehicle_ids, spans["vehicle"][chosen]) * OFF_LINE_STATES + spans["state"][chosen]
        )
        seconds = clock.between(spans["depot"][chosen], starts[chosen], ends[chosen])
        off_line_s += np.bincount(cells, seconds, len(off_line_s))
    return off_line_s.reshape(-1, OFF_LINE_STATES), stays.by_vehicle(listed_s)
