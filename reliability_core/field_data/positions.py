"""The share failed by each age with no law assumed: risk sets, and the points of a probability plot."""

import numpy as np

from reliability_core.field_data.sample import Floats, Sample
from reliability_core.laws import Law


def at_risk(times: Floats, ends: Floats, starts: Floats | None) -> Floats:
    """How many of the watches (start, end] hold each time."""
    started = len(ends) if starts is None else np.searchsorted(np.sort(starts), times)
    return (started - np.searchsorted(np.sort(ends), times)).astype(float)


def plot_positions(sample: Sample, law: Law | None = None) -> tuple[Floats, Floats]:
    """Ages, and the share failed at each, strictly between 0 and 1.

    Median ranks (Johnson's adjustment, Benard's formula) where they apply; with entry ages or intervals, the
    middle of each step of the product-limit curve. If no part was followed from new, the records say nothing
    of the time before the first entry, and `law` supplies the share that failed in it.
    """
    if sample.entries is None and not len(sample.intervals):
        return _median_ranks(sample)
    times, surviving = _product_limit(sample)
    if law and sample.entries is not None and not len(sample.intervals) and sample.entries.min() > 0:
        surviving = surviving * law.reliability(sample.entries.min())
    inside = (surviving > 1e-9) & (surviving < 1 - 1e-9)
    return times[inside], 1 - surviving[inside]


def _median_ranks(sample: Sample) -> tuple[Floats, Floats]:
    times, count = np.sort(sample.failures), sample.size
    remaining = count - np.arange(len(times)) - np.searchsorted(np.sort(sample.suspensions), times)
    ranks = (count + 1) * -np.expm1(np.cumsum(-np.log1p(1 / remaining)))
    return times, (ranks - 0.3) / (count + 0.4)


def _product_limit(sample: Sample) -> tuple[Floats, Floats]:
    """Failures within intervals are shared out among the ages by Turnbull's self-consistency rule."""
    lower, upper = sample.intervals.T
    times = np.unique(np.r_[sample.failures, upper])
    size = len(times)
    exact = np.bincount(np.searchsorted(times, sample.failures), minlength=size)
    watched = at_risk(times, sample.ages, sample.entries)
    first, after = np.searchsorted(times, lower, "right"), np.searchsorted(times, upper, "right")
    steps = np.full(size, 1 / size)
    for _ in range(300 if len(upper) else 1):
        total = np.r_[0, np.cumsum(steps)]
        shares = 1 / np.maximum(total[after] - total[first], 1e-12)
        covering = np.bincount(first, shares, size + 1) - np.bincount(after, shares, size + 1)
        found = steps * np.maximum(np.cumsum(covering)[:-1], 0)
        exposed = np.maximum(watched + np.cumsum(found[::-1])[::-1], 1e-12)
        surviving = np.cumprod(1 - (exact + found) / exposed)
        before = np.r_[1, surviving[:-1]]
        steps = np.maximum(before - surviving, 1e-12)
    return times, surviving + before * exact / exposed / 2
