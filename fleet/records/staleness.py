"""Marks results as stale, in the transaction of the write that outdated them."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import Min
from django.utils import timezone

from fleet.features.jobs.models import Downtime, Job
from fleet.platform.background import wake
from fleet.platform.bulk import insert_rows
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import StaleMark
from fleet.results.models import VehicleResult


def mark_stale(vehicle_ids: Iterable[int]) -> None:
    now = timezone.now()
    if marks := [(vehicle_id, now) for vehicle_id in set(vehicle_ids)]:
        insert_rows(StaleMark, ["vehicle", "created_at"], marks)
        wake("recompute")


@transaction.atomic
def mark_all_stale() -> None:
    stored = VehicleResult.objects.values_list("pk", flat=True)
    mark_stale([*Vehicle.objects.values_list("pk", flat=True), *stored])


def update_first_record_date() -> None:
    """Keeps the default `records_from` on the day of the first job or downtime record."""
    fleet = FleetSettings.load()
    starts = [model.objects.aggregate(first=Min("started_at"))["first"] for model in (Job, Downtime)]
    first_day = min((start.astimezone(fleet.zone).date() for start in starts if start), default=None)
    if first_day != fleet.first_record_on:
        with transaction.atomic():
            FleetSettings.objects.update(first_record_on=first_day)
            if fleet.records_from is None:
                mark_all_stale()
