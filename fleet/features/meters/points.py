"""Gathers the points of one meter from every kind of record, and has the engine clean them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from fleet.features.meters.counters import FROM_VEHICLE, SOURCE_KINDS, read_source_name
from fleet.features.meters.models import INITIAL_FIELDS, Source
from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.rebuild.loading import VehicleRecords
from reliability_core.operations.arrays import HOUR_S, Floats, Integers, known
from reliability_core.operations.cleaning import Drop, MeterChanges, Points, Rank, clean_meter
from reliability_core.operations.consistency import HOUR_METER, ODOMETER
from reliability_core.operations.line import NO_LINE, Line

_RULES = {"km": ODOMETER, "hours": HOUR_METER}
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
    job_times: Floats  # where each job, and each measurement, is read off the line
    measurement_times: Floats
    suspects: list[Suspect]
    drops: tuple[Drop, ...]


def meter_history(
    records: VehicleRecords, sources: Mapping[int, Source], meter: str, commissioned_s: float | None
) -> MeterHistory:
    jobs, readings, measurements = records["jobs"], records["readings"], records["measurements"]
    changes = records["meter_changes"].compress(np.isfinite(records["meter_changes"][f"old_{meter}"]))
    changes = changes.take(np.argsort(changes["time"]))
    initial = None if commissioned_s is None else getattr(records.vehicle, INITIAL_FIELDS[meter])
    initials = int(initial is not None)

    # Jobs come first and measurements second, so that their places on the line are easy to find again.
    metered = (jobs, measurements, readings)
    counted = [np.isfinite(rows[meter]) & ~rows[f"{meter}_void"] for rows in metered]
    usable = np.flatnonzero(np.concatenate([*counted, np.ones(len(changes) + initials, bool)]))
    if not len(usable):
        return MeterHistory(NO_LINE, False, jobs["time"], measurements["time"], [], ())

    def column(name: str, of_changes: Rows, of_initial: object) -> Rows:
        last = np.full(initials, of_initial, of_changes.dtype)
        return np.concatenate([*(rows[name] for rows in metered), of_changes, last])

    noted = len(jobs) + len(measurements)
    times = column("time", changes["time"], commissioned_s)
    ranks = np.where(np.arange(len(times)) < noted, Rank.NOTED, Rank.READING)
    ranks[column(f"{meter}_accepted", np.zeros(len(changes), bool), False)] = Rank.ACCEPTED
    date_only = column("date_only", changes["date_only"], True)
    times[date_only] = times[date_only].round()  # the values of one date are stored microseconds apart
    counters, trackers = np.zeros((2, len(times)), int)
    of_readings = slice(noted, noted + len(readings))
    counters[of_readings], trackers[of_readings], summed = _sources(readings, sources, meter)
    points = Points(
        times[usable],
        column(meter, changes[f"old_{meter}"], initial)[usable],
        date_only[usable],
        ranks[usable],
        counters[usable],
        trackers[usable],
    )
    swaps = MeterChanges(
        changes["time"], changes["date_only"], changes[f"old_{meter}"], changes[f"new_{meter}"]
    )
    new_at = commissioned_s if records.vehicle.commissioned_on else None  # else it is only the first record
    clean = clean_meter(points, swaps, _RULES[meter], commissioned_at=new_at, summed_trackers=summed)
    times[usable] = clean.placed_at

    suspects = []
    # Zeros alone mean that the vehicle has no such meter, which leaves nothing to review.
    if points.values.any() and len(bad := np.flatnonzero(~clean.good)):
        ids = column("id", changes["id"], records.vehicle.pk)[usable[bad]]
        ends = np.cumsum([len(jobs), len(measurements), len(readings), len(changes)])
        for index, point, record_id in zip(usable[bad].tolist(), bad.tolist(), ids.tolist(), strict=True):
            time, value = time_of(points.times[point]), float(points.values[point])
            suspects.append(
                Suspect(_kind(jobs, index, ends), record_id, time, value, known(clean.expected[point]))
            )
    return MeterHistory(
        clean.line, clean.counts_from_new, times[: len(jobs)], times[len(jobs) : noted], suspects, clean.drops
    )


def _sources(
    readings: Rows, sources_by_id: Mapping[int, Source], meter: str
) -> tuple[Integers, Integers, set[int]]:
    """For each reading the engine's `counters` and `trackers`; and which trackers may be sums.

    A named source that gives times of day is judged as a tracker, and so are readings without a source
    that come more often than anyone would type them.
    """
    ids, which, counts = np.unique(readings["source"], return_inverse=True, return_counts=True)
    timed = 2 * np.bincount(which, ~readings["date_only"], len(ids)) > counts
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


def _kind(jobs: Rows, index: int, ends: Rows) -> str:
    if index < len(jobs):
        return "failures" if jobs["is_failure"][index] else "maintenance"
    return ("measurements", "readings", "meter_changes", "vehicles")[
        np.searchsorted(ends, index, "right") - 1
    ]
