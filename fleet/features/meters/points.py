"""Gathers the points of one meter from every kind of record, and has the engine clean them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from math import isnan
from typing import NamedTuple

import numpy as np

from fleet.features.meters.condensing import is_condensed
from fleet.features.meters.counters import FROM_VEHICLE, SOURCE_KINDS, read_source_name
from fleet.features.meters.models import INITIAL_FIELDS, Source
from fleet.platform.registry import Registry
from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.meter_lines import RULES
from fleet.results.rebuild.loading import VehicleRecords
from reliability_core.operations.arrays import HOUR_S, Floats, Integers
from reliability_core.operations.cleaning import Drop, MeterChanges, Points, Rank, clean_meter
from reliability_core.operations.line import NO_LINE, Line

# Tables whose records may note a meter's value in passing, each with the kind of one of its rows.
NOTED_IN: Registry[Callable[[Rows], str]] = Registry("results")

_STREAM_READINGS, _STREAM_GAP_S = 20, 6 * HOUR_S


class Suspect(NamedTuple):
    kind: str
    record_id: int
    time: datetime
    value: float
    expected: float | None


@dataclass(frozen=True)
class MeterHistory:
    line: Line
    counts_from_new: bool
    placed_at: dict[str, Floats]  # for each table in NOTED_IN, where its records are read off the line
    suspects: list[Suspect]
    drops: tuple[Drop, ...]

    @property
    def job_times(self) -> Floats:
        return self.placed_at["jobs"]

    @property
    def measurement_times(self) -> Floats:
        return self.placed_at["measurements"]


def meter_history(
    records: VehicleRecords,
    readings: Rows,
    sources: Mapping[int, Source],
    meter: str,
    commissioned_s: float | None,
) -> MeterHistory:
    tables = {name: records[name] for name, _kinds in NOTED_IN.items()}
    changes = records["meter_changes"].compress(np.isfinite(records["meter_changes"][f"old_{meter}"]))
    changes = changes.take(np.argsort(changes["time"]))
    initial = None if commissioned_s is None else getattr(records.vehicle, INITIAL_FIELDS[meter])
    initials = int(initial is not None)

    metered = (*tables.values(), readings)
    counted = [np.isfinite(rows[meter]) & ~rows[f"{meter}_void"] for rows in metered]
    usable = np.flatnonzero(np.concatenate([*counted, np.ones(len(changes) + initials, bool)]))
    if not len(usable):
        return MeterHistory(NO_LINE, False, {name: rows["time"] for name, rows in tables.items()}, [], ())

    def column(name: str, of_changes: Rows, of_initial: object) -> Rows:
        last = np.full(initials, of_initial, of_changes.dtype)
        return np.concatenate([*(rows[name] for rows in metered), of_changes, last])

    starts = np.cumsum([0, *map(len, metered), len(changes)])
    noted = starts[len(tables)]
    times = column("time", changes["time"], commissioned_s)
    ranks = np.where(np.arange(len(times)) < noted, Rank.NOTED, Rank.READING)
    ranks[column(f"{meter}_accepted", np.zeros(len(changes), bool), False)] = Rank.ACCEPTED
    date_only = column("date_only", changes["date_only"], True)
    times[date_only] = times[date_only].round()  # the values of one date are stored microseconds apart
    counters, trackers = np.zeros((2, len(times)), int)
    of_readings = slice(noted, noted + len(readings))
    counts = np.ones(len(times), int)
    if is_condensed(readings):
        counts[of_readings] = readings["stands_for"]
    counters[of_readings], trackers[of_readings], summed = _sources(
        readings, counts[of_readings], sources, meter
    )
    points = Points(
        times[usable],
        column(meter, changes[f"old_{meter}"], initial)[usable],
        date_only[usable],
        ranks[usable],
        counters[usable],
        trackers[usable],
        counts[usable],
    )
    swaps = MeterChanges(
        changes["time"], changes["date_only"], changes[f"old_{meter}"], changes[f"new_{meter}"]
    )
    new_at = commissioned_s if records.vehicle.commissioned_on else None  # else it is only the first record
    clean = clean_meter(points, swaps, RULES[meter], commissioned_at=new_at, summed_trackers=summed)
    times[usable] = clean.placed_at

    suspects = []
    # Zeros alone mean that the vehicle has no such meter, which leaves nothing to review.
    if points.values.any() and len(bad := np.flatnonzero(~clean.good)):
        ids = column("id", changes["id"], records.vehicle.pk)[usable[bad]]
        kinds = [*NOTED_IN.values(), "readings", "meter_changes", "vehicles"]
        table_of = np.searchsorted(starts, usable[bad], "right") - 1
        found = (table_of, usable[bad] - starts[table_of], ids, points.times[bad], points.values[bad])
        for table, row, pk, time, value, expected in zip(
            *(each.tolist() for each in (*found, clean.expected[bad])), strict=True
        ):
            kind = kinds[table]
            name = kind if isinstance(kind, str) else kind(metered[table][row])
            suspects.append(Suspect(name, pk, time_of(time), value, None if isnan(expected) else expected))
    placed_at = {name: times[starts[at] : starts[at + 1]] for at, name in enumerate(tables)}
    return MeterHistory(clean.line, clean.counts_from_new, placed_at, suspects, clean.drops)


def _sources(
    readings: Rows, stands_for: Integers, sources_by_id: Mapping[int, Source], meter: str
) -> tuple[Integers, Integers, set[int]]:
    """For each reading the engine's `counters` and `trackers`; and which trackers may be sums.

    A named source that gives times of day is judged as a tracker, and so are readings without a source
    that come more often than anyone would type them.
    """
    ids, which = np.unique(readings["source"], return_inverse=True)
    counts = np.bincount(which, stands_for, len(ids))
    timed = 2 * np.bincount(which, readings["date_only"], len(ids)) < counts
    sources = [sources_by_id[pk] for pk in ids.tolist()]
    named = [read_source_name(source.name) for source in sources]
    counters = np.array([source.pk * source.own_zero for source in sources], int)
    trackers, summed = np.zeros(len(ids), int), set()
    numbers: dict[object, int] = {}

    def trust(at: int) -> tuple[int, int, str]:
        """Traccar's counters come last, in their order. Of other sources, a sparse one is likelier typed."""
        own = named[at]
        return SOURCE_KINDS.index(own[1]) if own else -1, counts[at], sources[at].name

    for at in sorted(range(len(ids)), key=trust):
        if timed[at] and (sources[at].name or _is_stream(readings["time"][which == at])):
            # A Traccar device has one hour counter, whichever distance came with it.
            own = named[at]
            trackers[at] = numbers.setdefault(own[0] if own and meter == "hours" else at, len(numbers) + 1)
            if own and (meter == "hours" or own[1] != FROM_VEHICLE):
                summed.add(int(trackers[at]))
    unnamed = np.array([not source.name for source in sources], bool)
    return counters[which], trackers[which] * ~(unnamed[which] & readings["date_only"]), summed


def _is_stream(times: Floats) -> bool:
    return len(times) >= _STREAM_READINGS and bool(np.median(np.diff(np.sort(times))) <= _STREAM_GAP_S)
