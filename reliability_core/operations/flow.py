"""Failure flow: failures per distance and per year, with exact bounds (Bazhenov 2006, eq. 1.11-1.14)."""

from dataclasses import dataclass

import numpy as np

from reliability_core.errors import InputError
from reliability_core.operations.arrays import HOUR_S, Floats, Integers, overlap_by_bin, ratio
from reliability_core.poisson import poisson_bounds
from reliability_core.text import Plural

YEAR_S = 8766 * HOUR_S
MAX_BINS = 2000
_LEAST_DISTANCE = 1e-6  # below this, a bin holds only rounding


@dataclass(frozen=True)
class Rates:
    """NaN where there was no exposure."""

    rate: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class MileageBins:
    """The bins (start, start + width] in which distance was driven."""

    starts: Floats
    failures: Integers
    distance: Floats


def rates(failures: Integers, exposure: Floats, confidence: float) -> Rates:
    counts, index = np.unique(failures, return_inverse=True)  # vehicles share few distinct counts
    lower, upper = poisson_bounds(counts, confidence)
    return Rates(ratio(failures, exposure), ratio(lower[index], exposure), ratio(upper[index], exposure))


def mileage_bins(driven_from: Floats, driven_to: Floats, failures_at: Floats, width: float) -> MileageBins:
    """Splits stretches of lifetime distance, and the failures on them, into bins of one width."""
    moved = driven_to > driven_from
    if not moved.any():
        return MileageBins(np.empty(0), np.empty(0, int), np.empty(0))
    driven_from, driven_to = driven_from[moved], driven_to[moved]
    first, last = np.floor(driven_from.min() / width), np.ceil(driven_to.max() / width)
    if not last - first <= MAX_BINS:
        raise InputError(
            "width", Plural("This gives more than {count} bins. Choose wider ones.", count=MAX_BINS)
        )
    edges = np.arange(first, max(last, first + 1) + 1) * width
    distance = overlap_by_bin(driven_from, driven_to, edges)
    driven = distance > _LEAST_DISTANCE
    bins = np.searchsorted(edges, failures_at, "left") - 1
    # A vehicle that failed standing on an edge, before it drove on, belongs to the bin above.
    has_distance = np.append(driven, False)
    bins += ~has_distance[bins] & np.isin(failures_at, edges[:-1])
    counts = np.bincount(bins[has_distance[bins]], minlength=len(driven))
    return MileageBins(edges[:-1][driven], counts[driven], distance[driven])
