"""The needs of merged depots."""

from typing import Any

from django.db.models import F, QuerySet

from fleet.features.forecasts.models import VehicleNeed
from fleet.features.health.services.merges import BEFORE_MERGE, ON_KEY_CLASH
from fleet.platform.models.names import Depot
from fleet.records.models import Change


def _add_up(clashing: QuerySet[VehicleNeed], kept: Depot) -> None:
    """Each need was measured against its own depot's vehicles, and those add up too."""
    for need in clashing:
        VehicleNeed.objects.filter(depot=kept).update(vehicles=F("vehicles") + need.vehicles)
        need.delete()


def _move_history(duplicate: Any, kept: Any) -> None:
    if isinstance(kept, Depot):
        Change.objects.filter(kind="needs", record_id=duplicate.pk).update(record_id=kept.pk)


ON_KEY_CLASH.add(VehicleNeed._meta.label, _add_up)
BEFORE_MERGE.add("needs", _move_history)
