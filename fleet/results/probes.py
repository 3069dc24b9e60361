"""Quick questions about one vehicle. Its page asks dozens, and the ORM takes longer than the database."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from django.db.models import QuerySet

from fleet.platform.request_cache import cached
from fleet.results.queries import run_sql

OfVehicle = Callable[[int], QuerySet[Any, Any]]  # takes its id, and gives the same SQL for any other
_STAND_IN = 2**31 - 2
_PROBES: list[OfVehicle] = []


def sql_of(query: OfVehicle, vehicle_id: int) -> tuple[str, list[Any]]:
    sql, params = _compiled(query)
    return sql, [vehicle_id if each == _STAND_IN else each for each in params]


def probe(query: OfVehicle) -> Callable[[int | None], bool]:
    """For what most vehicles lack: whether one has such a row. The whole fleet, None, always may.

    One statement answers all the probes of a request.
    """
    _PROBES.append(query)

    def has_rows(vehicle_id: int | None) -> bool:
        if vehicle_id is None:
            return True
        return query in cached(("probes", len(_PROBES), vehicle_id), partial(_with_rows, vehicle_id))

    return has_rows


def _with_rows(vehicle_id: int) -> set[OfVehicle]:
    probes = list(_PROBES)
    queries = [sql_of(query, vehicle_id) for query in probes]
    tests = ", ".join(f"EXISTS({sql})" for sql, _params in queries)
    [found] = run_sql(f"SELECT {tests}", [each for _sql, params in queries for each in params])
    return {query for query, has_rows in zip(probes, found, strict=True) if has_rows}


@cache
def _compiled(query: OfVehicle) -> tuple[str, Any]:
    return query(_STAND_IN).order_by().values("vehicle").query.sql_with_params()
