"""The stored results of each parameter, and whether they lag behind its measurements."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from fleet.features.parts.layers import FITTINGS
from fleet.features.wear.layers import WEAR_POINTS
from fleet.features.wear.models import WearResult
from fleet.features.wear.points import all_parameters
from fleet.platform.request_cache import cached
from fleet.results import result_store
from fleet.results.layers import Layer, Rows
from fleet.results.models import Tile
from fleet.results.queries import run_sql

METHOD_VERSION = 2  # raise it when the method changes, and every result is computed again

_PLACE = [(name, "<i4") for name in ("vehicle", "position", "life")]

# A row for each running life that a meter reading places, by vehicle and position; then the same `by_days`,
# for each that has a measurement without distance. The `_at` columns are the lifetime distance, or the day
# since 1970, at which the limit is met; NaN without a trend.
FORECASTS = Layer(
    "forecasts",
    np.dtype(
        [
            *_PLACE,
            ("by_days", "?"),
            ("digest", "<u8"),  # of the path and of those that it learned from
            ("learned_from", "<i4"),
            *[(name, "<f8") for name in ("limit_at", "lower_at", "upper_at", "exponent")],
        ]
    ),
)

# A row for each forecast of the backtest: `by_days` where readings place few of the measurements.
# `level` is the share of the allowed wear that stood for the limit.
BACKTESTS = Layer(
    "trials",
    np.dtype(
        [
            *_PLACE,
            *[(name, "<i4") for name in ("model", "depot")],
            ("by_days", "?"),
            *[
                (name, "<f8")
                for name in ("level", "age", "true_life", "forecast", "lower", "upper", "textbook")
            ],
        ]
    ),
)


def wanted_stamps() -> dict[int, str]:
    """For each measured parameter, the stamp of a result that is up to date."""
    pages, fittings = map(result_store.stamps_of, (WEAR_POINTS, FITTINGS))
    settings = [
        (pk, each.component_id, each.nominal, each.limit, each.exponent)
        for pk, each in all_parameters().items()
    ]
    return {
        pk: hashlib.blake2b(
            repr((METHOD_VERSION, pages[pk], fittings.get(component or 0), rest)).encode(), digest_size=16
        ).hexdigest()
        for pk, component, *rest in settings
        if pk in pages
    }


def stored_stamps(kind: Layer) -> dict[int, str]:
    sql = f"SELECT parameter_id, stamp FROM {WearResult._meta.db_table} WHERE kind = %s"
    return cached(("wear stamps", kind.name), lambda: dict(run_sql(sql, [kind.name])))


def lagging(kind: Layer = FORECASTS) -> dict[int, str]:
    """The parameters whose result is not up to date, with the stamp that it will have."""
    wanted, stored = wanted_stamps(), stored_stamps(kind)
    return {pk: stamp for pk, stamp in wanted.items() if stored.get(pk) != stamp}


def read(kind: Layer, parameter_ids: Iterable[int]) -> dict[int, Rows]:
    """Parameters without a result are left out. Each process keeps what it has read."""
    stamps = stored_stamps(kind)
    wanted = {pk: _cache_slot(kind.name, pk, stamps[pk]) for pk in parameter_ids if pk in stamps}
    found = {pk: slot[0] for pk, slot in wanted.items() if slot}
    if missing := wanted.keys() - found.keys():
        results = WearResult.objects.filter(kind=kind.name, parameter_id__in=missing)
        for pk, stamp, data in results.values_list("parameter_id", "stamp", "data"):
            found[pk] = np.frombuffer(data, kind.dtype)
            _cache_slot(kind.name, pk, stamp)[:] = [found[pk]]
    return found


def write(kind: Layer, parameter_id: int, stamp: str, rows: Rows) -> None:
    WearResult.objects.update_or_create(
        parameter_id=parameter_id, kind=kind.name, defaults={"stamp": stamp, "data": rows.tobytes()}
    )


def drop_all() -> None:
    WearResult.objects.all().delete()


def drop_unmeasured() -> None:
    measured = Tile.objects.filter(layer=WEAR_POINTS.name).values("page")
    if (unmeasured := WearResult.objects.exclude(parameter_id__in=measured)).exists():
        unmeasured.delete()


@lru_cache(maxsize=64)
def _cache_slot(kind: str, parameter_id: int, stamp: str) -> list[Rows]:
    """Empty at first, so that one query can fill all that are missing."""
    return []
