"""Hourly or daily means of many vehicles' signals, side by side. They outlast the retention."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from django.db.models import BinaryField, Case, F, When

from fleet.features.signals.models import Series
from fleet.features.signals.selectors.samples import blocks_between, microseconds
from fleet.features.signals.storage.codec import US
from fleet.features.signals.storage.rollups import HOUR_S, coarse
from fleet.platform.bulk import batches
from fleet.results.queries import fetch_rows
from reliability_core.operations.arrays import Floats, Integers, ratio

# A block's samples are fetched only where it has no roll-up.
SPARSE_DATA = Case(When(hours__isnull=True, then=F("data")), output_field=BinaryField())
_VEHICLES_AT_ONCE = 64


@dataclass(frozen=True)
class Means:
    """A row for each vehicle and bin with any sample, by vehicle and time, and a column for each signal."""

    vehicles: Integers
    times: Floats  # the bins' starts
    values: Floats  # NaN without a sample
    counts: Integers


def means(
    signal_ids: Sequence[int],
    vehicle_ids: Collection[int] | None = None,
    *,
    step_s: int = 24 * HOUR_S,
    from_s: float = -math.inf,
    to_s: float = math.inf,
    offset_s: int = 0,
) -> Means:
    """Bins start at `offset_s` plus whole steps since 1970, both in whole hours.

    An hour of a dense signal counts whole if it starts from `from_s` and before `to_s`.
    """
    if step_s % HOUR_S or offset_s % HOUR_S or step_s <= 0:
        raise ValueError("Means are of whole hours.")
    columns = {int(pk): at for at, pk in enumerate(signal_ids)}
    span, width = (microseconds(from_s), microseconds(to_s)), len(signal_ids)
    if vehicle_ids is None:
        vehicle_ids = set(Series.objects.filter(signal__in=columns).values_list("vehicle", flat=True))
    parts: list[Any] = [(np.empty(0, np.int64), np.empty(0), np.empty((0, width)), np.empty((0, width), int))]
    for some in batches(sorted(set(map(int, vehicle_ids))), _VEHICLES_AT_ONCE):
        blocks = blocks_between(*span).filter(vehicle__in=some, signal__in=columns)
        rows = fetch_rows(blocks.values_list("vehicle", "signal", "hours", SPARSE_DATA))
        for vehicle_id, group in groupby(sorted(rows, key=itemgetter(0)), itemgetter(0)):
            read = [(columns[signal_id], coarse(hours, data)) for _pk, signal_id, hours, data in group]
            times, counts, totals = (np.concatenate([own[at] for _column, own in read]) for at in range(3))
            column = np.repeat([at for at, _own in read], [len(own[0]) for _at, own in read])
            inside = (times >= span[0]) & (times < span[1])
            bins, row = np.unique((times[inside] - offset_s * US) // (step_s * US), return_inverse=True)
            count, total = (
                np.bincount(row * width + column[inside], each[inside], len(bins) * width).reshape(-1, width)
                for each in (counts, totals)
            )
            mean = ratio(total, count)
            parts.append((np.full(len(bins), vehicle_id), bins * step_s + offset_s, mean, count.astype(int)))
    return Means(*(np.concatenate(each) for each in zip(*parts, strict=True)))
