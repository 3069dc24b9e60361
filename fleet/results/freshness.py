from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import connection
from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from fleet.platform.registry import Registry
from fleet.platform.request_cache import clear_cache
from fleet.records.models import StaleMark
from fleet.results.models import VehicleResult
from fleet.results.observation.current import observation_is_lagging
from fleet.results.queries import run_sql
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


def vehicles_behind(now: datetime, most: int) -> list[int] | None:
    """Those whose results do not hold for that moment; None if they may be more. Ask before reading any."""
    marks, results = StaleMark._meta.db_table, VehicleResult._meta.db_table
    at = connection.ops.adapt_datetimefield_value(now)
    tests = ("expires_at <= %s", "computed_at > %s", "error <> ''")
    sql = " UNION ALL ".join(
        [
            f"SELECT vehicle_id FROM {marks}",
            *(f"SELECT vehicle_id FROM {results} WHERE {each}" for each in tests),
        ]
    )
    found = run_sql(f"{sql} LIMIT {most + 1}", [at, at])
    clear_cache()
    return None if len(found) > most else sorted({pk for (pk,) in found})
