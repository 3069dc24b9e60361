"""Failures and use by vehicle and by stretch of time: what tests of trend and of change work on."""

from dataclasses import dataclass

import numpy as np

from reliability_core.operations.arrays import Flags, Floats, Integers
from reliability_core.operations.flow import YEAR_S

BINS = 48


@dataclass(frozen=True)
class Panel:
    """A row for each vehicle, a column between each pair of edges. Exposure is time, distance or hours."""

    edges: Floats
    counts: Floats
    exposures: Floats
    year: float | None = YEAR_S  # on the scale of the edges; None if that is mileage, which has no seasons

    def of(self, chosen: Flags) -> "Panel":
        return Panel(self.edges, self.counts[chosen], self.exposures[chosen], self.year)


def panel_edges(starts: Floats, ends: Floats, *, cut: float | None = None) -> Floats:
    """Even edges over all the spans, and one at `cut`, the moment of a change."""
    seen = ends > starts
    if not seen.any():
        return np.array([0.0, 1.0])
    first, last = starts[seen].min(), ends[seen].max()
    edges = np.linspace(first, last, BINS + 1)
    return np.union1d(edges, [cut]) if cut is not None and first < cut < last else edges


def panel_of(
    vehicles: Integers,
    times: Floats,
    starts: Floats,
    ends: Floats,
    *,
    cut: float | None = None,
    year: float | None = YEAR_S,
) -> Panel:
    """Of the failures strictly within their vehicles' spans, with time as the exposure.

    `vehicles` gives each failure's row of `starts` and `ends`: an `Observation`'s sure ones, held within the
    period. With `year=None` all three may be lifetime distances.
    """
    edges = panel_edges(starts, ends, cut=cut)
    inside = (starts[vehicles] < times) & (times < ends[vehicles])
    exposures = np.diff(np.clip(edges, starts[:, None], np.maximum(starts, ends)[:, None]))
    cells = vehicles[inside] * (len(edges) - 1) + np.searchsorted(edges, times[inside], "right") - 1
    counts = np.bincount(cells, minlength=exposures.size).reshape(exposures.shape)
    return Panel(edges, counts.astype(float), exposures, year)
