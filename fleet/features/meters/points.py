"""Gathers the points of one meter from every kind of record, and has the engine clean them."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from fleet.features.meters.models import INITIAL_FIELDS
from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.rebuild.loading import VehicleRecords
from reliability_core.operations.arrays import Floats, known
from reliability_core.operations.cleaning import Drop, MeterChanges, Points, Rank, clean_meter
from reliability_core.operations.consistency import HOUR_METER, ODOMETER
from reliability_core.operations.line import NO_LINE, Line

_RULES = {"km": ODOMETER, "hours": HOUR_METER}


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


def meter_history(records: VehicleRecords, meter: str, commissioned_s: float | None) -> MeterHistory:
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
    counters = np.zeros(len(times), int)
    counters[noted : noted + len(readings)] = readings["counter"]
    points = Points(
        times[usable],
        column(meter, changes[f"old_{meter}"], initial)[usable],
        column("date_only", changes["date_only"], True)[usable],
        ranks[usable],
        counters[usable],
    )
    swaps = MeterChanges(
        changes["time"], changes["date_only"], changes[f"old_{meter}"], changes[f"new_{meter}"]
    )
    clean = clean_meter(points, swaps, _RULES[meter])
    times[usable] = clean.placed_at

    suspects = []
    if len(bad := np.flatnonzero(~clean.good)):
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


def _kind(jobs: Rows, index: int, ends: Rows) -> str:
    if index < len(jobs):
        return "failures" if jobs["is_failure"][index] else "maintenance"
    return ("measurements", "readings", "meter_changes", "vehicles")[
        np.searchsorted(ends, index, "right") - 1
    ]
