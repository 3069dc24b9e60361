"""Marks results as stale, in the transaction of the write that outdated them."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fleet.platform.background import wake
from fleet.platform.bulk import insert_rows
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import day_end
from fleet.records.kinds import AFTER_NEW_KEY, KINDS, Kind
from fleet.records.models import Change, StaleMark
from fleet.records.references import respell_waiting
from reliability_core.observation.log import EARLIEST_STARTS, default_records_from

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAY = timedelta(days=1)
_Span = tuple[int, float | None, float | None]  # a vehicle, and the first and last time that was written


def mark_stale(vehicle_ids: Iterable[int], *, keep_checkpoints: bool = False) -> None:
    """Checkpoints may be kept only if no record of a kind that has them was written."""
    at = timezone.now().timestamp() if keep_checkpoints else None
    if distinct := set(vehicle_ids):
        _add_marks((vehicle_id, at, at) for vehicle_id in distinct)


def mark_stale_at(keys: Sequence[Sequence[Any]]) -> None:
    """For records of a kind with checkpoints. The keys are sorted, and begin with vehicle id and time."""
    vehicle_ids = list(map(itemgetter(0), keys))
    if len(set(vehicle_ids)) < len(keys):
        _add_marks(_spans(keys))
    elif keys:  # one of each vehicle, as in a snapshot of the fleet
        times_s = [key[1].timestamp() for key in keys]
        _add_marks(zip(vehicle_ids, times_s, times_s, strict=True))


def _spans(keys: Sequence[Sequence[Any]]) -> Iterator[_Span]:
    for vehicle_id, group in groupby(keys, itemgetter(0)):
        own = list(group)
        # Late ones get a span of their own, or all the days between would be redone.
        late = bisect_left(own, own[-1][1] - _DAY, key=itemgetter(1))
        yield vehicle_id, own[late][1].timestamp(), own[-1][1].timestamp()
        if late:
            yield vehicle_id, own[0][1].timestamp(), own[late - 1][1].timestamp()


def _add_marks(spans: Iterable[_Span]) -> None:
    now = (timezone.now(),)
    insert_rows(StaleMark, ["vehicle", "since_s", "until_s", "created_at"], (span + now for span in spans))
    wake("recompute")


@transaction.atomic
def mark_all_stale(*, keep_checkpoints: bool = False) -> None:
    mark_stale(Vehicle.objects.values_list("pk", flat=True), keep_checkpoints=keep_checkpoints)


def mark_written(kind: Kind, records: Sequence[Any]) -> None:
    """For records that were added, edited or deleted."""
    if kind.has_checkpoints:
        mark_stale_at(sorted((record.vehicle_id, record.time) for record in records))
    else:
        mark_stale(kind.stale_vehicle_ids(records), keep_checkpoints=True)
    if kind.in_shop_log:
        update_first_record_date()
        # An edit comes as both versions, and is no news unless its date has changed.
        versions = Counter((record.pk, record.started_at) for record in records)
        _extend_log(kind, [version for version, count in versions.items() if count == 1])


class BulkWrite:
    """What follows a write that is prepared in batches. `finish` belongs in its transaction."""

    def __init__(self) -> None:
        self.stale_vehicle_ids: set[int] = set()  # these start afresh
        self._keeping_checkpoints: set[int] = set()
        self._spans: dict[int, tuple[datetime, datetime]] = {}
        self._saved: dict[str, list[tuple[Any, Any]]] = defaultdict(list)
        self._with_new_key: list[tuple[Any, Any]] = []
        self._latest: dict[str, list[tuple[int, datetime]]] = defaultdict(list)

    def saved(self, kind: Kind, pairs: Sequence[tuple[Any, Any]]) -> None:
        """Each record with its former version or None. There may be millions, so few are kept."""
        if kind.in_shop_log:
            now = timezone.now()
            dated = [
                (record.pk, record.started_at)
                for record, stored in pairs
                if record.started_at <= now and not (stored and stored.started_at == record.started_at)
            ]
            self._latest[kind.name] += sorted(dated, key=itemgetter(1))[-1:]
        self._with_new_key += [pair for pair in pairs if kind.has_new_key(*pair)]
        versions = [each for pair in pairs for each in pair if each]
        if not kind.has_vehicle or type(kind).after_bulk_save is not Kind.after_bulk_save:
            self._saved[kind.name] += pairs
        elif kind.has_checkpoints:
            self.written_at((record.vehicle_id, record.time) for record in versions)
        else:
            self._keeping_checkpoints.update(kind.stale_vehicle_ids(versions))

    def written_at(self, keys: Iterable[Sequence[Any]]) -> None:
        """For records of a kind with checkpoints. The keys begin with vehicle id and time."""
        for vehicle_id, group in groupby(keys, itemgetter(0)):
            times = [*map(itemgetter(1), group), *self._spans.get(vehicle_id, ())]
            self._spans[vehicle_id] = (min(times), max(times))

    def deleting(self, kind: Kind, records: QuerySet[Any]) -> None:
        self.stale_vehicle_ids.update(
            records.order_by().values_list("vehicle", flat=True).distinct()
            if kind.has_vehicle
            else kind.stale_vehicle_ids(list(records))
        )

    def finish(self, kinds: Sequence[Kind]) -> None:
        mark_stale(self.stale_vehicle_ids)
        mark_stale(self._keeping_checkpoints - self.stale_vehicle_ids, keep_checkpoints=True)
        if self._spans:
            _add_marks(
                (pk, since.timestamp(), until.timestamp()) for pk, (since, until) in self._spans.items()
            )
        for kind in kinds:
            mark_written(kind, [record for record, _stored in self._saved[kind.name]])
            _extend_log(kind, self._latest[kind.name])
            kind.after_bulk_save(self._saved[kind.name])
        for record, stored in self._with_new_key:
            for follow in AFTER_NEW_KEY.values():
                follow(record, stored)
        respell_waiting([kind.model for kind in kinds])


def shop_log_models() -> set[Any]:
    """The tables of jobs and downtime. Each has `started_at`."""
    return {kind.model._meta.concrete_model for kind in KINDS.values() if kind.in_shop_log}


def _extend_log(kind: Kind, written: list[tuple[int, datetime]]) -> None:
    """Moves the fleet's `records_until` on to the latest of these ids and starts, unless that was deleted."""
    if not written or (fleet := FleetSettings.load()).records_until is None:
        return
    since, now = day_end(fleet.records_until, fleet.zone), timezone.now()
    for pk, start in sorted((each for each in written if since <= each[1] <= now), key=itemgetter(1))[::-1]:
        if record := kind.model.objects.filter(pk=pk, started_at=start).first():
            day = start.astimezone(fleet.zone).date()
            FleetSettings.objects.filter(records_until__lt=day).update(records_until=day)
            before, after = (
                {"name": fleet.name, "records_until": str(each)} for each in (fleet.records_until, day)
            )
            Change.objects.create(
                origin_id=record.origin_id,
                action=Change.Action.EDITED,
                kind="settings",
                record_id=fleet.pk,
                before=before,
                after=after,
            )
            return


def update_first_record_date() -> None:
    """Keeps the default `records_from` on the day of the first job or downtime record that is no stray."""
    fleet, starts, read_until = FleetSettings.load(), np.empty(0), np.inf
    for model in shop_log_models():
        earliest = model.objects.order_by("started_at").values_list("started_at", flat=True)
        own = [start.timestamp() for start in earliest[:EARLIEST_STARTS]]
        starts = np.append(starts, own)
        read_until = min(read_until, own[-1]) if len(own) == EARLIEST_STARTS else read_until
    first = default_records_from(starts[starts <= read_until])
    first_day = None if first is None else (_EPOCH + timedelta(seconds=first)).astimezone(fleet.zone).date()
    if first_day != fleet.first_record_on:
        with transaction.atomic():
            FleetSettings.objects.update(first_record_on=first_day)
            if fleet.records_from is None:
                mark_all_stale(keep_checkpoints=True)
