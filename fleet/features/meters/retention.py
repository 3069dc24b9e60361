"""Deletes the old tracker readings that the recompute leaves out anyway. It is off unless a setting asks."""

import logging
import random
import time
from datetime import datetime, timedelta

import numpy as np
from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.db.models.functions import Length

from fleet.features.meters.condensing import is_condensed
from fleet.features.meters.models import HeldReading, Reading
from fleet.features.meters.results import READING_TABLE, cleaned
from fleet.platform.bulk import batches
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import midnight
from fleet.records.models import Change, StaleMark
from fleet.records.staleness import mark_stale_at
from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.models import Checkpoint
from fleet.results.rebuild.checkpoints import Changes, condensed, day_edges, day_of, rows_of_days
from fleet.results.rebuild.history import Batch, history_of
from fleet.results.rebuild.loading import load_records
from reliability_core.operations.arrays import DAY_S, Floats
from reliability_core.operations.line import RECENT_DAYS

logger = logging.getLogger(__name__)

RUN_S = 120  # then the other vehicles wait for the next run
_AT_ONCE = 5000  # in one transaction, so that writers never wait long


def thin_readings(after_days: int, now: datetime) -> int:
    """Of the days that ended at least so many days ago. Says how many readings went."""
    fleet, deadline, deleted = FleetSettings.load(), time.monotonic() + RUN_S, 0
    due = _due(midnight(now.astimezone(fleet.zone).date() - timedelta(after_days), fleet.zone))
    vehicle_ids = list(due.values_list("vehicle", flat=True).distinct())
    random.shuffle(vehicle_ids)  # so that those with days that must stay hold up no other for ever
    for pk in vehicle_ids:
        if time.monotonic() > deadline:
            break
        starts = np.array(due.filter(vehicle=pk).values_list("start_s", flat=True))
        if len(starts) and not _has_stale_past(pk, starts.max()):
            deleted += _delete(pk, _needless(pk, starts, fleet, now))
    if deleted:
        logger.info("%d old tracker readings were thinned out", deleted)
    return deleted


def _due(before: datetime) -> QuerySet[Checkpoint]:
    days = Checkpoint.objects.filter(start_s__lt=before.timestamp())
    return days.alias(kept=Length("data") / READING_TABLE.condensed_dtype.itemsize).filter(rows__gt=F("kept"))


def _has_stale_past(vehicle_id: int, until_s: float) -> bool:
    return StaleMark.objects.filter(vehicle=vehicle_id).exclude(since_s__gt=until_s + 2 * DAY_S).exists()


def _needless(vehicle_id: int, starts: Floats, fleet: FleetSettings, now: datetime) -> Rows:
    edges = day_edges(starts, fleet.zone)
    days = np.unique(day_of(edges, starts))
    # Read before they are condensed afresh, so that none is deleted which that has not seen.
    old = rows_of_days(READING_TABLE, vehicle_id, edges, days)
    if (records := next(load_records([vehicle_id], resumed=[vehicle_id]), None)) is None:
        return old[:0]
    written = [(start, start) for start in starts.tolist()]
    rows = condensed(READING_TABLE, records, records["readings"], written, fleet.zone, now, Changes())
    if not is_condensed(rows):
        return old[:0]
    records.tables["readings"] = rows
    history = history_of(records, Batch(fleet), now)
    before, used = cleaned(history, history.records["readings"])

    # Recent usage is read off the line within a day.
    last = np.array([own.line.times[-1] for own in before.values() if len(own.line)])
    days = np.setdiff1d(days, day_of(edges, last - RECENT_DAYS * DAY_S))
    left, thinned = used.copy(), np.isin(day_of(edges, used["time"]), days)
    left["stands_for"][thinned], left["borders"][thinned] = 1, False
    # Of two sources, the one with fewer readings is trusted first. Thinning must not turn that round.
    for own, after in zip(before.values(), cleaned(history, left)[0].values(), strict=True):
        if not np.array_equal(own.line.values, after.line.values) or own.suspects != after.suspects:
            return old[:0]
    return old.compress(np.isin(day_of(edges, old["time"]), days) & ~np.isin(old["id"], used["id"]))


def _delete(vehicle_id: int, rows: Rows) -> int:
    """Except those that have a history, or a conflicting value beside them."""
    changes = Change.objects.filter(kind="readings", record_id=OuterRef("pk"))
    held = HeldReading.objects.filter(**{name: OuterRef(name) for name in ("vehicle", "time", "source")})
    untouched, deleted = Reading.objects.filter(~Exists(changes), ~Exists(held), vehicle=vehicle_id), 0
    for batch in batches(sorted(rows[["time", "id"]].tolist()), _AT_ONCE):
        with transaction.atomic():
            if count := untouched.filter(pk__in=[pk for _time, pk in batch]).delete()[0]:
                mark_stale_at([(vehicle_id, time_of(at)) for at, _pk in batch])
        deleted += count
    return deleted
