"""One vehicle's signal over any stretch of time, in about as many points as a chart is wide."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import Count, Q, Sum

from fleet.features.signals.selectors.means import SPARSE_DATA
from fleet.features.signals.selectors.samples import blocks_between, chunks_us
from fleet.features.signals.selectors.scope import Span
from fleet.features.signals.storage.codec import US
from fleet.features.signals.storage.rollups import HOUR_US, coarse, combine
from fleet.results.queries import fetch_rows
from reliability_core.operations.arrays import Floats, Integers

MOST_POINTS = 1200
_MOST_UNPACKED = 3_000_000  # samples; past it, a stretch of days is drawn from the roll-ups
_STEPS_S = (
    0.001,
    0.01,
    0.1,
    1,
    5,
    15,
    60,
    300,
    900,
    3600,
    3 * 3600,
    6 * 3600,
    86_400,
    7 * 86_400,
    91 * 86_400,
)


@dataclass(frozen=True)
class Trace:
    step_us: int  # 0: these are the samples themselves
    times_us: Integers  # of the samples, or the starts of the bins
    counts: Integers
    means: Floats
    lowest: Floats
    highest: Floats
    thinned: bool  # the retention has dropped some of its samples


def trace(vehicle_id: int, signal_id: int, window: Span, spans: Sequence[Span], offset_us: int = 0) -> Trace:
    """Of the `spans` within the window. Bins start at `offset_us`, in whole hours, plus whole steps."""
    blocks = blocks_between(*window).filter(vehicle=vehicle_id, signal=signal_id)
    size = blocks.aggregate(samples=Sum("count"), thinned=Count("pk", filter=Q(data__isnull=True)))
    length, thinned = window[1] - window[0], bool(size["thinned"])
    steps = [round(step_s * US) for step_s in _STEPS_S]
    step = next((step for step in steps if step * MOST_POINTS >= length), steps[-1])
    if thinned or ((size["samples"] or 0) > _MOST_UNPACKED and length > 48 * HOUR_US):
        step = max(step, HOUR_US)
    parts, are_samples = [(np.empty(0, np.int64), np.empty(0, np.uint32), *[np.empty(0)] * 3)], not thinned
    if step < HOUR_US or (not thinned and (size["samples"] or 0) <= MOST_POINTS):
        for span in spans:
            for times, values in chunks_us(vehicle_id, signal_id, *span):
                parts.append((times, np.ones(len(times), np.uint32), values, values, values))
    else:
        for hours, data in fetch_rows(blocks.values_list("hours", SPARSE_DATA)):
            own = coarse(hours, data)
            inside = np.zeros(len(own[0]), bool)
            for start, end in spans:  # an hour counts whole at the window's edge, but not at a transfer
                early = HOUR_US - 1 if hours is not None and start == window[0] else 0
                inside |= (own[0] >= start - early) & (own[0] < end)
            parts.append(tuple(column[inside] for column in own))
            are_samples &= hours is None
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    times, counts, totals, lowest, highest = (column[order] for column in columns)
    if are_samples and len(times) <= MOST_POINTS:
        return Trace(0, times, counts, totals, lowest, highest, thinned)
    first = window[0] - (window[0] - offset_us) % step
    bins = combine((times - first) // step, counts, totals, lowest, highest)
    starts = first + bins["bin"].astype(np.int64) * step
    return Trace(
        step, starts, bins["count"], bins["total"] / bins["count"], bins["lowest"], bins["highest"], thinned
    )
