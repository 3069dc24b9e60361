"""The names behind the ids in stored results."""

from collections.abc import Collection, Mapping
from typing import Any

from fleet.platform.models.vehicles import Vehicle
from fleet.platform.request_cache import cached
from fleet.results.queries import run_sql

_MOST_IDS_IN_A_QUERY = 900


def names_of(model: Any) -> Mapping[int, str]:
    """By id, in the order of the names. In SQL, which is several times quicker than the ORM for so few."""
    sql = f"SELECT id, name FROM {model._meta.db_table} ORDER BY name"
    return cached(("names", model), lambda: dict(run_sql(sql, [])))


def vehicle_codes(vehicle_ids: Collection[int]) -> dict[int, str]:
    sql, ids = f"SELECT id, code FROM {Vehicle._meta.db_table}", [int(pk) for pk in vehicle_ids]
    if len(ids) > _MOST_IDS_IN_A_QUERY:
        return dict(run_sql(sql, []))
    return dict(run_sql(f"{sql} WHERE id IN ({', '.join(['%s'] * len(ids))})", ids)) if ids else {}
