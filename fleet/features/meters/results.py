"""What the recompute reads and stores of the meters."""

from collections.abc import Iterator

import numpy as np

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
from fleet.results.layers import METERS
from fleet.results.models import MeterLine
from fleet.results.queries import RecordTable, flag
from fleet.results.rebuild.history import History, once_per_vehicle
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns
from fleet.results.rebuild.registry import TableRows, vehicle_result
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


class _ReadingTable(RecordTable):
    is_large = True


RECORD_TABLES.add(
    "readings",
    _ReadingTable(Reading, **record_columns("time"), **METERED, source=("source", "i8")),
    order=-1,
)
RECORD_TABLES.add(
    "meter_changes",
    RecordTable(
        MeterChange,
        **record_columns("time"),
        date_only=("date_only", "?"),
        **{name: (name, "f8") for name in ("old_km", "new_km", "old_hours", "new_hours")},
    ),
)


def _sources_so_far() -> dict[int, Source]:
    """Filled as they are met, since each tracker has its own."""
    return {}


@once_per_vehicle
def meters_of(history: History) -> dict[str, MeterHistory]:
    sources: dict[int, Source] = history.batch.shared(_sources_so_far)
    if missing := set(np.unique(history.records["readings"]["source"]).tolist()) - sources.keys():
        sources |= Source.objects.in_bulk(missing)
    return {meter: meter_history(history.records, sources, meter, history.commissioned_s) for meter in METERS}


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
