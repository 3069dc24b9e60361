"""Computes a block's stale vehicles, and stores what comes of them."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.db.models import F

from fleet.platform.bulk import insert_rows
from fleet.platform.models.settings import FleetSettings
from fleet.results.calendar import time_of
from fleet.results.models import BlockRevision, VehicleResult
from fleet.results.rebuild import tiles
from fleet.results.rebuild.checkpoints import Changes, DenseTable, Span, condensed, with_checkpoints
from fleet.results.rebuild.history import Batch, history_of
from fleet.results.rebuild.loading import RECORD_TABLES, load_records
from fleet.results.rebuild.registry import BUILDERS, Entry, result_tables

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=10)


@dataclass
class Results:
    vehicle_ids: Sequence[int]
    failed_ids: list[int] = field(default_factory=list)  # these keep their earlier results
    entries: list[Entry] = field(default_factory=list)
    rows: dict[Any, list[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(list))
    checkpoints: Changes = field(default_factory=Changes)


def compute_results(
    vehicle_ids: Sequence[int], now: datetime, written: Mapping[int, Sequence[Span]]
) -> Results:
    """From the records as they were known at `now`. A vehicle that is not in `written` starts afresh."""
    batch, results = Batch(FleetSettings.load()), Results(vehicle_ids)
    resumed = with_checkpoints(written)
    for records in load_records(vehicle_ids, resumed):
        pk = records.vehicle.pk
        try:
            for name, table in RECORD_TABLES.items():
                if isinstance(table, DenseTable):
                    spans = written[pk] if pk in resumed else None
                    records.tables[name] = condensed(
                        table, records, records[name], spans, batch.fleet.zone, now, results.checkpoints
                    )
            history = history_of(records, batch, now)
            built = [each for builder in BUILDERS.values() for each in builder.build(history)]
        except Exception as error:  # one vehicle's data must never hold up the others
            logger.exception("The results of vehicle %s could not be computed", pk)
            results.failed_ids.append(pk)
            results.rows[VehicleResult].append((pk, now, now + RETRY_AFTER, repr(error)))
            continue
        for each in built:
            if isinstance(each, Entry):
                results.entries.append(each)
            else:
                results.rows[each.model] += each.rows
        expires_at = time_of(history.changes_at) if history.changes_at < np.inf else None
        results.rows[VehicleResult].append((pk, now, expires_at, ""))
    return results


def store(block: int, results: Results) -> None:
    replaced = set(results.vehicle_ids) - set(results.failed_ids)
    tiles.replace(block, replaced, results.entries)
    if not BlockRevision.objects.filter(block=block).update(revision=F("revision") + 1):
        BlockRevision.objects.create(block=block, revision=1)
    results.checkpoints.store(results.vehicle_ids, results.failed_ids)
    tables = result_tables() | {VehicleResult: ["vehicle", "computed_at", "expires_at", "error"]}
    for model, fields in tables.items():
        model.objects.filter(vehicle__in=results.vehicle_ids if model is VehicleResult else replaced).delete()
        if rows := results.rows[model]:
            insert_rows(model, fields, rows)
