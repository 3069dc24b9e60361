from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import connection
from django.db.models import Max
from django.utils import timezone

from fleet.platform.registry import Registry
from fleet.platform.request_cache import clear_cache
from fleet.records.models import StaleMark
from fleet.results.models import VehicleResult
from fleet.results.observation.current import observation_is_lagging
from fleet.results.probes import OfVehicle, sql_of
from fleet.results.queries import run_sql
from fleet.results.selection import Selection
from fleet.results.vehicles import vehicle_summaries

# Each gives rows whose `vehicle` are the other vehicles whose results one vehicle's figures read.
DRAWS_ON: Registry[OfVehicle] = Registry("results")
_MARKS, _RESULTS = StaleMark._meta.db_table, VehicleResult._meta.db_table
_WAITING = (
    f"SELECT vehicle_id FROM {_MARKS}"
    f" UNION ALL SELECT vehicle_id FROM {_RESULTS} WHERE expires_at <= %s"
    f" UNION ALL SELECT vehicle_id FROM {_RESULTS} WHERE NOT (error = '')"  # as its index has it
)


@dataclass(frozen=True)
class Freshness:
    computed_at: datetime | None
    stale: bool  # a record has changed since, and the results are being updated


def freshness(selection: Selection) -> Freshness:
    """Ask before reading the figures, so that one read during an update is never called fresh."""
    own = None if selection.vehicle_id is None else _with_those_it_draws_on(selection.vehicle_id)
    stale = records_are_waiting(own)
    clear_cache()
    stale = stale or observation_is_lagging(selection.fleet)
    results = VehicleResult.objects.all() if own is None else VehicleResult.objects.filter(pk__in=own)
    return Freshness(results.aggregate(latest=Max("computed_at"))["latest"], stale)


def records_are_waiting(vehicle_ids: Sequence[int] | None = None) -> bool:
    """Whether the recompute has work left on those vehicles, or on any."""
    own = "" if vehicle_ids is None else f"WHERE vehicle_id IN ({', '.join(['%s'] * len(vehicle_ids))})"
    sql = f"SELECT 1 FROM ({_WAITING}) AS waiting {own} LIMIT 1"
    return bool(
        run_sql(sql, [connection.ops.adapt_datetimefield_value(timezone.now()), *(vehicle_ids or ())])
    )


def results_are_missing() -> bool:
    """Whether a vehicle waits for its first results, as all do after an upgrade that rebuilds them."""
    waiting = set(StaleMark.objects.order_by().values_list("vehicle_id", flat=True).distinct())
    return bool(waiting.difference(vehicle_summaries()["vehicle"].tolist()))


def vehicles_behind(now: datetime, most: int) -> list[int] | None:
    """Those whose results do not hold for that moment; None if they may be more. Ask before reading any."""
    sql = f"{_WAITING} UNION ALL SELECT vehicle_id FROM {_RESULTS} WHERE computed_at > %s LIMIT {most + 1}"
    found = run_sql(sql, [connection.ops.adapt_datetimefield_value(now)] * 2)
    clear_cache()
    return None if len(found) > most else sorted({pk for (pk,) in found})


def _with_those_it_draws_on(vehicle_id: int) -> list[int]:
    others = (pk for query in DRAWS_ON.values() for (pk,) in run_sql(*sql_of(query, vehicle_id)))
    return sorted({vehicle_id, *others})
