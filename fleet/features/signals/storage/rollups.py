"""Count, sum and range of the samples in each hour, or in any other bin."""

import numpy as np

from fleet.features.signals.storage.codec import US, unpack
from fleet.results.layers import Rows
from reliability_core.operations.arrays import Floats, Integers

HOUR_S = 3600
HOUR_US = HOUR_S * US
BIN = np.dtype([("bin", "<i4"), ("count", "<u4"), ("total", "<f8"), ("lowest", "<f8"), ("highest", "<f8")])
DENSE = BIN.itemsize  # samples an hour, from which a roll-up adds at most a byte to each


def roll_up(bins: Integers, values: Floats) -> Rows:
    """The bins' numbers must be in order."""
    return combine(bins, np.ones(len(values), np.uint32), values, values, values)


def combine(bins: Integers, count: Integers, total: Floats, lowest: Floats, highest: Floats) -> Rows:
    if not len(bins):
        return np.empty(0, BIN)
    starts = np.flatnonzero(np.concatenate(([True], bins[1:] != bins[:-1])))
    rows = np.empty(len(starts), BIN)
    rows["bin"], rows["count"] = bins[starts], np.add.reduceat(count, starts)
    rows["total"] = np.add.reduceat(total, starts)
    rows["lowest"], rows["highest"] = (
        np.minimum.reduceat(lowest, starts),
        np.maximum.reduceat(highest, starts),
    )
    return rows


def stored_hours(times_us: Integers, values: Floats) -> bytes | None:
    hours = times_us // HOUR_US
    if len(values) < DENSE * (1 + np.count_nonzero(hours[1:] != hours[:-1])):
        return None
    return roll_up(hours, values).tobytes()


def coarse(hours: bytes | None, data: bytes | None) -> tuple[Integers, Integers, Floats, Floats, Floats]:
    """A block's times, counts, sums, least and greatest values: by hour, or else of each sample."""
    if hours is not None:
        rows = np.frombuffer(hours, BIN)
        return (
            rows["bin"].astype(np.int64) * HOUR_US,
            rows["count"],
            rows["total"],
            rows["lowest"],
            rows["highest"],
        )
    times_us, values = unpack(data or b"")
    return times_us, np.ones(len(values), np.uint32), values, values, values
