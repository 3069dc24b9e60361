from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from fleet.platform.registry import Registry
from fleet.platform.request_cache import clear_cache
from fleet.records.models import StaleMark
from fleet.results.models import VehicleResult
from fleet.results.observation.current import observation_is_lagging
from fleet.results.selection import Selection

# Each gives, as a subquery, the ids of the other vehicles whose results one vehicle's figures read.
DRAWS_ON: Registry[Callable[[int], QuerySet[Any, Any]]] = Registry("results")


@dataclass(frozen=True)
class Freshness:
    computed_at: datetime | None
    stale: bool  # a record has changed since, and the results are being updated


def freshness(selection: Selection) -> Freshness:
    """Ask before reading the figures, so that one read during an update is never called fresh."""
    own = Q()
    if (pk := selection.vehicle_id) is not None:
        own = Q(vehicle=pk)
        for others in DRAWS_ON.values():
            own |= Q(vehicle__in=others(pk))
    stale = records_are_waiting(own)
    clear_cache()
    stale = stale or observation_is_lagging(selection.fleet)
    return Freshness(VehicleResult.objects.filter(own).aggregate(latest=Max("computed_at"))["latest"], stale)


def records_are_waiting(*of_vehicles: Q) -> bool:
    """Whether the recompute has work left on those vehicles, or on any."""
    results = VehicleResult.objects.filter(*of_vehicles)
    waiting = StaleMark.objects.filter(*of_vehicles).values("vehicle")
    overtaken = results.filter(expires_at__lte=timezone.now()).values("vehicle")
    return waiting.union(overtaken, results.exclude(error="").values("vehicle"), all=True).exists()
