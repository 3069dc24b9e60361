"""Condition beside duty, as both engines take them."""

from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from fleet.features.signals.models import Signal
from fleet.features.signals.selectors.means import means
from reliability_core.operations.arrays import DAY_S, HOUR_S, Floats, Integers, group_starts


class Sampled(NamedTuple):
    """A row for each vehicle and bin in which a condition signal has a sample, by vehicle and time."""

    vehicles: Integers
    times: Floats
    condition: Floats
    duty: Floats


def duty_ids() -> list[int]:
    return list(Signal.objects.filter(role=Signal.Role.DUTY).order_by("pk").values_list("pk", flat=True))


def read_sampled(
    condition_ids: Sequence[int],
    duty: Sequence[int],
    vehicle_ids: Collection[int],
    *,
    to_s: float,
    from_s: float = -inf,
    step_s: float = HOUR_S,
    offset_s: int = 0,
) -> Sampled:
    """A duty that is sent less often, such as the weather, counts with its mean of that day."""
    signal_ids, width = [*condition_ids, *duty], len(condition_ids)
    found = means(signal_ids, vehicle_ids, step_s=int(step_s), from_s=from_s, to_s=to_s, offset_s=offset_s)
    values = np.where(np.isfinite(found.values), found.values, np.nan)
    day = np.cumsum(group_starts(found.vehicles, (found.times - offset_s) // DAY_S)) - 1
    for column in values[:, width:].T:
        gaps = np.isnan(column)
        column[gaps] = (np.bincount(day, np.nan_to_num(column)) / np.bincount(day, ~gaps))[day[gaps]]
    kept = np.isfinite(values[:, :width]).any(axis=1)
    return Sampled(found.vehicles[kept], found.times[kept], values[kept, :width], values[kept, width:])
