"""The table of readings as the recompute sees it: a tracker's day is cut down to the readings that matter."""

from functools import cached_property
from typing import Any

import numpy as np

from fleet.results.layers import METERS, Rows
from fleet.results.meter_lines import RULES, plain_readings
from fleet.results.rebuild.checkpoints import DenseTable, day_of, rows_of_days
from fleet.results.rebuild.loading import RECORD_TABLES, VehicleRecords
from reliability_core.operations.arrays import Flags, Floats, Integers
from reliability_core.operations.thinning import Track, thin

# A time at which the line is read off; for a date alone, also the values that place it within its day.
_PIN = np.dtype([("time", "<f8"), *((meter, "<f8") for meter in METERS)])
# How many readings of its source a kept one counts for, and whether one next to it was left out.
_ADDED = [("stands_for", "<i4"), ("borders", "?")]


class ReadingTable(DenseTable):
    @cached_property
    def condensed_dtype(self) -> np.dtype[Any]:
        return np.dtype([*self.dtype.descr, *_ADDED])

    def pins(self, records: VehicleRecords) -> Rows:
        found = [_pins(rows) for name, rows in records.tables.items() if not RECORD_TABLES[name].is_large]
        return np.unique(np.concatenate(found), axis=0).view(_PIN).ravel()

    def condense(self, rows: Rows, days: Integers, pins: Rows, pin_days: Integers, now_s: float) -> Rows:
        plain, tracks = plain_readings(rows) & (rows["time"] <= now_s), []
        sources = [rows["source"] == source for source in np.unique(rows["source"])]
        for meter in METERS:
            dated, pinned = rows["date_only"] & np.isfinite(rows[meter]), pins[meter] >= 0
            asked = [
                *zip(days[dated].tolist(), rows[meter][dated].tolist(), strict=True),
                *zip(pin_days[pinned].tolist(), pins[meter][pinned].tolist(), strict=True),
            ]
            for own in sources:
                if len(index := np.flatnonzero(own & plain & np.isfinite(rows[meter]))):
                    tracks.append(Track(index, rows[meter][index], RULES[meter], asked))
        kept, borders = thin(np.ascontiguousarray(rows["time"]), days, tracks, pins["time"])
        stands_for = np.ones(len(rows), int)
        for own in sources:
            places = np.flatnonzero(kept[own])
            stands_for[own & kept] = np.diff(places, append=own.sum())
        return self._extended(rows.compress(kept), stands_for[kept], borders[kept])

    def with_whole_days(self, rows: Rows, edges: Floats, days: Integers, now_s: float) -> Rows:
        """Condensed rows, with all the readings of those days in place of the kept ones."""
        whole = rows_of_days(self, int(rows["vehicle"][0]), edges, days)
        others = rows.compress(~np.isin(day_of(edges, rows["time"]), days))
        return np.concatenate([others, self._extended(whole.compress(whole["time"] <= now_s), 1, False)])

    def _extended(self, rows: Rows, stands_for: Integers | int, borders: Flags | bool) -> Rows:
        extended = np.empty(len(rows), self.condensed_dtype)
        extended[list(self.dtype.names or ())] = rows
        extended["stands_for"], extended["borders"] = stands_for, borders
        return extended


def is_condensed(readings: Rows) -> bool:
    return "stands_for" in (readings.dtype.names or ())


def _pins(rows: Rows) -> Floats:
    """A row of `_PIN` for each start and end. A value that is not needed is -1."""
    names = rows.dtype.names or ()
    ends = rows["end"][np.isfinite(rows["end"])] if "end" in names else []
    pins = np.full((len(rows) + len(ends), 1 + len(METERS)), -1.0)
    pins[:, 0] = np.append(rows["time"], ends)
    for column, meter in enumerate(METERS, 1):
        if meter in names and "date_only" in names:
            pins[: len(rows), column] = np.where(rows["date_only"] & (rows[meter] >= 0), rows[meter], -1)
    return pins
