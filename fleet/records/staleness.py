"""Marks results as stale, in the transaction of the write that outdated them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Min, QuerySet
from django.utils import timezone

from fleet.platform.background import wake
from fleet.platform.bulk import insert_rows
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS, Kind
from fleet.records.models import StaleMark


def mark_stale(vehicle_ids: Iterable[int]) -> None:
    now = timezone.now()
    if marks := [(vehicle_id, now) for vehicle_id in set(vehicle_ids)]:
        insert_rows(StaleMark, ["vehicle", "created_at"], marks)
        wake("recompute")


@transaction.atomic
def mark_all_stale() -> None:
    mark_stale(Vehicle.objects.values_list("pk", flat=True))


def mark_written(kind: Kind, records: Sequence[Any]) -> None:
    """For records that were added, edited or deleted."""
    mark_stale(kind.stale_vehicle_ids(records))
    if kind.in_shop_log:
        update_first_record_date()


class BulkWrite:
    """What follows a write that is prepared in batches. `finish` belongs in its transaction."""

    def __init__(self) -> None:
        self.stale_vehicle_ids: set[int] = set()
        self._saved: dict[str, list[tuple[Any, Any]]] = defaultdict(list)

    def saved(self, kind: Kind, pairs: Sequence[tuple[Any, Any]]) -> None:
        """Each record with its former version or None. There may be millions, so few are kept."""
        if kind.has_vehicle and type(kind).after_bulk_save is Kind.after_bulk_save:
            self.stale_vehicle_ids.update(kind.stale_vehicle_ids([record for record, _stored in pairs]))
        else:
            self._saved[kind.name] += pairs

    def deleting(self, kind: Kind, records: QuerySet[Any]) -> None:
        self.stale_vehicle_ids.update(
            records.order_by().values_list("vehicle", flat=True).distinct()
            if kind.has_vehicle
            else kind.stale_vehicle_ids(list(records))
        )

    def finish(self, kinds: Iterable[Kind]) -> None:
        mark_stale(self.stale_vehicle_ids)
        for kind in kinds:
            mark_written(kind, [record for record, _stored in self._saved[kind.name]])
            kind.after_bulk_save(self._saved[kind.name])


def shop_log_models() -> set[Any]:
    """The tables of jobs and downtime. Each has `started_at`."""
    return {kind.model._meta.concrete_model for kind in KINDS.values() if kind.in_shop_log}


def update_first_record_date() -> None:
    """Keeps the default `records_from` on the day of the first job or downtime record."""
    fleet = FleetSettings.load()
    starts = [model.objects.aggregate(first=Min("started_at"))["first"] for model in shop_log_models()]
    first_day = min((start.astimezone(fleet.zone).date() for start in starts if start), default=None)
    if first_day != fleet.first_record_on:
        with transaction.atomic():
            FleetSettings.objects.update(first_record_on=first_day)
            if fleet.records_from is None:
                mark_all_stale()
