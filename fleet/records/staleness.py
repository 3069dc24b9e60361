"""Marks results as stale, in the transaction of the write that outdated them."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Min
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
