"""Cuts a vehicle's time into the stints of the parts that held one place.

Unlike the lives of `parts`, stints end only at recorded replacements: samples show that a vehicle went on
working, however long ago its last job was.
"""

from collections import defaultdict
from collections.abc import Collection
from math import inf, nan
from typing import NamedTuple

from fleet.features.parts.layers import PARTS, UnitLink
from fleet.features.parts.selectors.unit_ages import unit_log
from fleet.results import result_store
from fleet.results.layers import BY_DAYS
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.positions import UNNAMED
from reliability_core.units.ages import Ending


class Stint(NamedTuple):
    start_s: float  # minus infinity for the part that was there first
    sampled_from_s: float  # samples before this may be of the old part, or of the job
    entry_age: float  # of a unit that was used before; NaN if unknown
    end_s: float = inf
    failed: bool = False


class _Change(NamedTuple):
    time_s: float
    is_fitting: bool  # at one instant, a removal comes first
    position: int
    lasts_s: float
    failed: bool
    entry_age: float


class Changes:
    """The replacements, fittings and removals of one component, up to now."""

    def __init__(self, component_id: int | None, now_s: float, meter: str = BY_DAYS) -> None:
        self._by_vehicle: defaultdict[int, list[_Change]] = defaultdict(list)
        self._now_s = now_s
        lines = result_store.read(PARTS, [component_id or 0])
        lines = lines.compress(lines["replaced"] & (lines["link"] == UnitLink.PLAIN))
        for pk, time_s, position, lasts_s, failed in lines[
            ["vehicle", "time", "position", "duration_s", "failed"]
        ].tolist():
            change = _Change(time_s, True, position, lasts_s if lasts_s > 0 else DAY_S, failed, 0.0)
            self._by_vehicle[pk].append(change)
        log = unit_log(component_id)
        fittings = log.rows[["vehicle", "position", "time", "end", "displaced_failure", "ending"]].tolist()
        for (pk, position, start_s, end_s, displaced, ending), age in zip(
            fittings, log.entry_ages(meter).tolist() if fittings else [], strict=True
        ):
            self._by_vehicle[pk] += [
                _Change(start_s, True, position, 0.0, displaced, age),
                _Change(end_s, False, position, 0.0, ending == Ending.FAILURE, 0.0),
            ]

    def stints(self, vehicle_id: int, position: int, places: Collection[int] = ()) -> list[Stint]:
        """In order; the last is running. The unnamed position stands for them all.

        A change that names no position may have been at any of the `places`, so it is a failure of none.
        """
        found = [Stint(-inf, -inf, 0.0)]
        for change in sorted(self._by_vehicle.get(vehicle_id, ())):
            if change.time_s <= self._now_s and (
                position == UNNAMED or change.position in (position, UNNAMED)
            ):
                sure = change.position == position or len(places) <= 1
                found[-1] = found[-1]._replace(end_s=change.time_s, failed=change.failed and sure)
                found.append(
                    Stint(change.time_s, change.time_s + change.lasts_s, change.entry_age if sure else nan)
                )
        return found
