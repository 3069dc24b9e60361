"""Works out a block's stale vehicles, and stores what comes of them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from fleet.features.jobs.results import job_entries
from fleet.features.meters.models import ProposedMeterChange, SuspectPoint
from fleet.features.meters.results import Suspect
from fleet.features.planning.results import plan_entries
from fleet.features.readiness.results import time_entries
from fleet.features.wear.results import wear_entries
from fleet.platform.bulk import insert_rows
from fleet.results.calendar import time_of
from fleet.results.models import MeterLine, VehicleResult
from fleet.results.rebuild import tiles
from fleet.results.rebuild.history import History, history_of
from fleet.results.rebuild.loading import Rules, load_records

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=10)
_FIELDS: dict[Any, list[str]] = {
    MeterLine: ["vehicle", "meter", "data"],
    SuspectPoint: ["vehicle", "meter", *Suspect._fields],
    ProposedMeterChange: ["vehicle", "meter", "time", "old_value", "new_value", "points"],
    VehicleResult: ["vehicle", "computed_at", "expires_at", "error"],
}


@dataclass
class Results:
    vehicle_ids: Sequence[int]
    failed_ids: list[int] = field(default_factory=list)  # these keep their earlier results
    entries: list[tiles.Entry] = field(default_factory=list)
    rows: dict[Any, list[tuple[Any, ...]]] = field(default_factory=lambda: {model: [] for model in _FIELDS})


def compute_results(vehicle_ids: Sequence[int], now: datetime) -> Results:
    """From the records as they were known at `now`."""
    rules, results = Rules.load(), Results(vehicle_ids)
    for records in load_records(vehicle_ids):
        pk = records.vehicle.pk
        try:
            history = history_of(records, rules, now)
            entries = [
                *time_entries(history),
                *job_entries(history),
                *plan_entries(history, rules),
                *wear_entries(history, rules.parameters),
            ]
        except Exception as error:  # one vehicle's data must never hold up the others
            logger.exception("The results of vehicle %s could not be worked out", pk)
            results.failed_ids.append(pk)
            results.rows[VehicleResult].append((pk, now, now + RETRY_AFTER, repr(error)))
            continue
        results.entries += entries
        _add_meters(results, history)
        expires_at = time_of(history.changes_at) if history.changes_at < np.inf else None
        results.rows[VehicleResult].append((pk, now, expires_at, ""))
    return results


def store(block: int, results: Results) -> None:
    replaced = set(results.vehicle_ids) - set(results.failed_ids)
    tiles.replace(block, replaced, results.entries)
    for model, rows in results.rows.items():
        model.objects.filter(vehicle__in=results.vehicle_ids if model is VehicleResult else replaced).delete()
        if rows:
            insert_rows(model, _FIELDS[model], rows)


def _add_meters(results: Results, history: History) -> None:
    for meter, own in history.meters.items():
        key = (history.vehicle_id, meter)
        if len(own.line):
            data = np.concatenate([own.line.times, own.line.values]).astype("<f8").tobytes()
            results.rows[MeterLine].append((*key, data))
        results.rows[SuspectPoint] += [(*key, *suspect) for suspect in own.suspects]
        results.rows[ProposedMeterChange] += [
            (*key, time_of(drop.time), drop.old_value, drop.new_value, drop.points) for drop in own.drops
        ]
