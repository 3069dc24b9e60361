"""How much each vehicle has been used, and will be."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fleet.features.forecasts.selectors.origin import ForecastOrigin, depots_by_name
from fleet.results.layers import BY_DAYS, Rows
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers
from reliability_core.operations.line import RECENT_DAYS
from reliability_core.outlook.usage import daily_usage, present_ages

RATE_DAYS = 3 * 365


class VehicleUse:
    """Arrays have an entry for each vehicle of the fleet, which `index` finds."""

    def __init__(self, origin: ForecastOrigin, days: float) -> None:
        self.origin, self.days = origin, days
        self._summaries = vehicle_summaries()
        self._ids = self._summaries["vehicle"].astype(np.int64)
        self._usages: dict[str, Floats] = {}
        self._observed: dict[str, Floats] = {}
        stays = origin.stays_ahead(origin.known, days)
        start, end = (
            np.clip(stays[edge], origin.at_s, origin.at_s + days * DAY_S) for edge in ("start", "end")
        )
        self.days_ahead = self._summed(stays["vehicle"], end - start) / DAY_S

        present = stays.compress(origin.chosen.covers(stays) & (stays["start"] <= origin.at_s))
        self.depots = depots_by_name(present["depot"])
        self.groups = np.full(len(self._ids), -1)  # into `depots`; -1 unless chosen and listed
        for group, depot_id in enumerate(self.depots):
            self.groups[self.index(present["vehicle"][present["depot"] == depot_id])] = group

    def index(self, vehicle_ids: Rows) -> Integers:
        """One that a recompute has only just added lands on a neighbour, in a result that is marked stale."""
        return np.searchsorted(self._ids, vehicle_ids).clip(max=len(self._ids) - 1)

    def has(self, meter: str) -> Flags:
        if meter == BY_DAYS:
            return np.ones(len(self._ids), bool)
        return np.asarray(self._summaries[meter]["first_at"] < self.origin.at_s)

    @cached_property
    def days_behind(self) -> Floats:
        """Listed, of the last `RATE_DAYS`."""
        return self._listed_days(Stays(self.origin.last(RATE_DAYS)))

    def _listed_days(self, stays: Stays) -> Floats:
        listed_s = stays.clipped(stays.selection.to_s) - stays.clipped(stays.selection.from_s)
        return self._summed(stays.vehicles, listed_s) / DAY_S

    def observed(self, meter: str) -> Floats:
        """The distance, engine hours or days that the log covers."""
        if meter == BY_DAYS:
            return self._listed_days(Stays(self.origin.known))
        if meter not in self._observed:
            stays = Stays(replace(self.origin.known, meter=meter))
            early, late = stays.distance([stays.selection.from_s, stays.selection.to_s])
            self._observed[meter] = self._summed(stays.vehicles, late - early)
        return self._observed[meter]

    def daily(self, meter: str) -> Floats:
        """Over as long a past as the forecast looks ahead, so that a year has all its seasons."""
        if meter == BY_DAYS:
            return np.ones(len(self._ids))
        if meter not in self._usages:
            stays = Stays(replace(self.origin.last(max(round(self.days), RECENT_DAYS)), meter=meter))
            period, line = [stays.selection.from_s, stays.selection.to_s], self._summaries[meter]
            first_at, last_at = (line[end][self.index(stays.vehicles)] for end in ("first_at", "last_at"))
            start, end = (np.clip(stays.clipped(edge), first_at, last_at) for edge in period)
            early, late = stays.distance(period)
            days = self._summed(stays.vehicles, end - start) / DAY_S
            in_the_past = np.isin(self._ids, stays.vehicles) & (line["last_at"] <= self.origin.at_s)
            last_known = np.where(in_the_past, line["daily_usage"], np.nan)
            self._usages[meter] = daily_usage(self._summed(stays.vehicles, late - early), days, last_known)
        return self._usages[meter]

    def ages_now(self, parts: Rows, meter: str) -> Floats:
        if meter == BY_DAYS:
            return parts["age"].copy()
        owners = self.index(parts["vehicle"])
        usage = np.where(self.has(meter), self.daily(meter), np.nan)[owners]
        unread_days = np.maximum(self.origin.at_s - self._summaries[meter]["last_at"][owners], 0) / DAY_S
        return present_ages(parts["age"], usage, unread_days, (self.origin.at_s - parts["fitted_at"]) / DAY_S)

    def _summed(self, vehicle_ids: Rows, amounts: Floats) -> Floats:
        return np.bincount(self.index(vehicle_ids), np.nan_to_num(amounts), len(self._ids)).astype(float)
