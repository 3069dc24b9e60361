"""What the recompute reads and stores of the meters."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fleet.features.meters.condensing import ReadingTable, is_condensed
from fleet.features.meters.models import (
    MeterChange,
    ProposedMeterChange,
    Reading,
    Review,
    Source,
    SuspectPoint,
)
from fleet.features.meters.points import MeterHistory, Suspect, meter_history
from fleet.results.calendar import time_of
from fleet.results.layers import METERS, Rows
from fleet.results.meter_lines import in_detail
from fleet.results.models import MeterLine
from fleet.results.queries import RecordTable, flag
from fleet.results.rebuild.checkpoints import day_of
from fleet.results.rebuild.history import History, once_per_vehicle
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns
from fleet.results.rebuild.registry import TableRows, vehicle_result
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.line import RECENT_DAYS
from reliability_core.operations.lives import ORIGINAL_BELOW_HOURS, ORIGINAL_BELOW_KM

# The columns of any record that may say what the meters showed.
METERED = {
    "date_only": ("date_only", "?"),
    "km": ("odometer_km", "f8"),
    "hours": ("engine_hours", "f8"),
    "km_void": flag(odometer_review=Review.VOID),
    "km_accepted": flag(odometer_review=Review.ACCEPTED),
    "hours_void": flag(hours_review=Review.VOID),
    "hours_accepted": flag(hours_review=Review.ACCEPTED),
}
_ORIGINAL_BELOW = {"km": ORIGINAL_BELOW_KM, "hours": ORIGINAL_BELOW_HOURS}


_OPENINGS = 3  # then every day is taken whole

READING_TABLE = ReadingTable(Reading, **record_columns("time"), **METERED, source=("source", "i8"))
RECORD_TABLES.add("readings", READING_TABLE, order=-1)
RECORD_TABLES.add(
    "meter_changes",
    RecordTable(
        MeterChange,
        **record_columns("time"),
        date_only=("date_only", "?"),
        **{name: (name, "f8") for name in ("old_km", "new_km", "old_hours", "new_hours")},
    ),
)


def _sources(history: History, readings: Rows) -> dict[int, Source]:
    """Each tracker has its own, so those of the vehicles that were loaded with this one are fetched too."""
    sources: dict[int, Source] = history.batch.shared(_sources_so_far)
    if missing := set(np.unique(readings["source"]).tolist()) - sources.keys():
        missing.update(np.unique(history.records.loaded_with["readings"]["source"]).tolist())
        sources |= Source.objects.in_bulk(missing)
    return sources


def _sources_so_far() -> dict[int, Source]:
    return {}


@once_per_vehicle
def meters_of(history: History) -> dict[str, MeterHistory]:
    meters = cleaned(history, history.records["readings"])[0]
    if is_condensed(history.records["readings"]):
        for meter, own in meters.items():
            # Recent usage is the one figure that is read off at a time that no record names.
            if len(own.line) and (since := own.line.times[-1] - RECENT_DAYS * DAY_S) > own.line.times[0]:
                meters[meter] = replace(
                    own, line=in_detail(own.line, history.vehicle_id, meter, since, since)
                )
    return meters


def cleaned(history: History, readings: Rows) -> tuple[dict[str, MeterHistory], Rows]:
    """And the readings that it took: a day is taken whole if a suspect one stands for others in it."""
    records, edges = history.records, history.calendar.day_starts
    for opening in itertools.count(1):
        sources = _sources(history, readings)
        meters = {
            meter: meter_history(records, readings, sources, meter, history.commissioned_s)
            for meter in METERS
        }
        if not is_condensed(readings):
            break
        ids = [each.record_id for own in meters.values() for each in own.suspects if each.kind == "readings"]
        doubted = readings["borders"] & np.isin(readings["id"], ids)
        if not doubted.any():
            break
        days = day_of(edges, readings["time"][doubted if opening < _OPENINGS else readings["borders"]])
        readings = READING_TABLE.with_whole_days(readings, edges, np.unique(days), history.now_s)
    return meters, readings


def observed_from_new(history: History, meter: str) -> bool:
    """Whether observation starts early enough for the first parts to be taken as original."""
    own = meters_of(history)[meter]
    return own.counts_from_new and bool(own.line.reached(history.listed_from) < _ORIGINAL_BELOW[meter])


@vehicle_result(
    tables={
        MeterLine: ["vehicle", "meter", "data"],
        SuspectPoint: ["vehicle", "meter", *Suspect._fields],
        ProposedMeterChange: ["vehicle", "meter", "time", "old_value", "new_value", "points"],
    }
)
def meter_rows(history: History) -> Iterator[TableRows]:
    for meter, own in meters_of(history).items():
        key = (history.vehicle_id, meter)
        if len(own.line):
            data = np.concatenate([own.line.times, own.line.values]).astype("<f8").tobytes()
            yield TableRows(MeterLine, [(*key, data)])
        yield TableRows(SuspectPoint, [(*key, *suspect) for suspect in own.suspects])
        drops = [
            (*key, time_of(drop.time), drop.old_value, drop.new_value, drop.points) for drop in own.drops
        ]
        yield TableRows(ProposedMeterChange, drops)
