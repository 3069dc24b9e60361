"""Samples show that a vehicle was there. The recompute reads only the first and last time of each series."""

from collections.abc import Sequence

import numpy as np

from fleet.features.signals.models import Series
from fleet.features.signals.storage.codec import US
from fleet.results.layers import Rows
from fleet.results.queries import RecordTable
from fleet.results.rebuild.loading import RECORD_TABLES


class _SeriesEnds(RecordTable):
    def fetch(self, vehicle_ids: Sequence[int], limit: int | None = None) -> Rows:
        firsts = super().fetch(vehicle_ids)
        lasts = firsts.copy()
        lasts["time"] = lasts["last_us"]
        rows = np.concatenate([firsts, lasts])
        rows["time"] /= US
        return rows


RECORD_TABLES.add(
    "sample_ends",
    _SeriesEnds(
        Series,
        vehicle=("vehicle", "i8"),
        id=("id", "i8"),
        signal=("signal", "i8"),
        time=("first_us", "f8"),
        last_us=("last_us", "f8"),
    ),
)
