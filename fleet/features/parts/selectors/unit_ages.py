"""Joins each vehicle's stored fittings into the ages of their units.

A stored row holds only what its own vehicle knows, so a corrected odometer outdates no other vehicle.
"""

from functools import cached_property, lru_cache

import numpy as np

from fleet.features.parts.layers import FITTINGS
from fleet.results import result_store
from fleet.results.layers import BY_DAYS, METERS, Rows
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, group_starts, matches
from reliability_core.units.ages import carried

UNIT_AGE = np.dtype(
    [
        *[(name, "i8") for name in ("fitting", "unit", "vehicle")],
        # At the removal, or else at the vehicle's last good point. NaN if unknown.
        ("use", "f8"),  # during this fitting
        ("age", "f8"),  # since it was new or rebuilt
        ("total", "f8"),  # over all its fittings, without `initial_km`
    ]
)


class UnitLog:
    """The fittings of one component, by unit and time. Each rebuild begins another `life`."""

    def __init__(self, page: Rows) -> None:
        self.rows = rows = page.take(np.lexsort((page["end"], page["time"], page["unit"])))
        self.first: Flags = group_starts(rows["unit"])
        self.renewed: Flags = self.first | rows["rebuilt"]
        self.life: Integers = np.cumsum(self.renewed) - 1
        self.rebuilt: Flags = rows["rebuilt"][self.renewed][self.life]
        self._entry_ages: dict[str, Floats] = {}

    def ends(self, meter: str) -> tuple[Floats, Floats]:
        """The meter at each fitting and removal (NaN while fitted). Days count from 1970."""
        rows = self.rows
        if meter == BY_DAYS:
            return rows["time"] / DAY_S, np.where(rows["end"] < np.inf, rows["end"] / DAY_S, np.nan)
        return rows[meter]["start"], rows[meter]["end"]

    def entry_ages(self, meter: str) -> Floats:
        """The unit's age at each fitting. Of one that came used, only the km are known."""
        if meter not in self._entry_ages:
            start, end = self.ends(meter)
            before = np.where(self.rows["rebuilt"], 0.0, np.nan_to_num(self.rows["initial_km"]))
            initial = before if meter == METERS[0] else np.where(before > 0, np.nan, 0.0)
            self._entry_ages[meter] = carried(end - start, self.renewed, initial)
        return self._entry_ages[meter]

    def index(self, fitting_ids: Rows) -> Integers:
        """The row of each fitting; -1 if there is none."""
        return self._row_by_id[np.minimum(fitting_ids, len(self._row_by_id) - 1)]

    @cached_property
    def vehicle_ids(self) -> frozenset[int]:
        return frozenset(self.rows["vehicle"].tolist())

    @cached_property
    def _row_by_id(self) -> Integers:
        rows = np.full(self.rows["fitting"].max(initial=0) + 2, -1)
        rows[self.rows["fitting"]] = np.arange(len(self.rows))
        return rows


def unit_log(component_id: int | None) -> UnitLog:
    """Of the whole fleet, whoever asks: an age counts the use at every depot."""
    stamp = result_store.stamps_of(FITTINGS).get(component_id or 0)
    return _unit_log(component_id or 0, stamp) if stamp else _NO_UNITS


_NO_UNITS = UnitLog(FITTINGS.new(0))


@lru_cache(maxsize=8)
def _unit_log(component_id: int, _stamp: int) -> UnitLog:
    return UnitLog(result_store.read(FITTINGS, [component_id]))


def last_points(vehicle_ids: Rows, meter: str) -> dict[str, Floats]:
    """For each of the vehicles: `last`, `last_at` and `daily_usage` of its good points, or NaN."""
    summaries = vehicle_summaries()
    own, row = matches(vehicle_ids, summaries["vehicle"])
    found = {name: np.full(len(vehicle_ids), np.nan) for name in ("last", "last_at", "daily_usage")}
    for name, values in found.items():
        values[own] = summaries[meter][name][row]
    return found


def unit_ages(component_id: int, meter: str = METERS[0]) -> Rows:
    """A row for each fitting of the component, by unit and time, in km or hours."""
    log = unit_log(component_id)
    start, end = log.ends(meter)
    end = np.where(log.rows["end"] < np.inf, end, last_points(log.rows["vehicle"], meter)["last"])
    ages = np.zeros(len(start), UNIT_AGE)
    for name in ("fitting", "unit", "vehicle"):
        ages[name] = log.rows[name]
    ages["use"] = use = np.maximum(end - start, 0.0)
    ages["age"] = log.entry_ages(meter) + use
    ages["total"] = carried(use, log.first, np.zeros(len(use))) + use
    return ages
