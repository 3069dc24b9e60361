"""Reads the layers, which the database holds as a tile for each page and block of vehicles.

A figure reads a few pages across all blocks, and a recompute rewrites a few tiles of one block. Each process
keeps the pages that it has read, and checks them against the tiles' stamps in every request.
"""

from collections.abc import Iterable
from functools import lru_cache, partial
from itertools import groupby, pairwise
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

import numpy as np

from fleet.platform.request_cache import already_read, cached
from fleet.results.layers import CONTENTS, ONLY_PAGE, Layer, Rows, joined
from fleet.results.models import Tile
from fleet.results.page_cache import PageCache
from fleet.results.queries import run_sql

BLOCK_VEHICLES = 64
CACHE_BYTES = 256 * 2**20

_cache = PageCache(CACHE_BYTES)


class _Tile(NamedTuple):
    page: int
    block: int
    stamp: int
    data: bytes


def block_of(vehicle_id: int) -> int:
    return vehicle_id // BLOCK_VEHICLES


def read(layer: Layer, pages: Iterable[int] | None = (ONLY_PAGE,), vehicle_id: int | None = None) -> Rows:
    """The read-only rows of those pages (None: all), page after page, each sorted by vehicle."""
    found = list(read_pages(layer, pages, vehicle_id).values())
    return found[0] if len(found) == 1 else joined(layer, found)


def read_pages(layer: Layer, pages: Iterable[int] | None, vehicle_id: int | None = None) -> dict[int, Rows]:
    """Like `read`, by page. Empty pages are left out."""
    wanted = None if pages is None else set(pages)
    if vehicle_id is not None:
        own = cached((layer.name, vehicle_id), partial(_rows_of_vehicle, layer, vehicle_id))
        return {page: rows for page, rows in own.items() if wanted is None or page in wanted}
    stamps = stamps_of(layer)
    found = {
        page: _cache.get(layer, page, stamp)
        for page, stamp in stamps.items()
        if wanted is None or page in wanted
    }
    if missing := [page for page, rows in found.items() if rows is None]:
        for page, (stamp, rows) in _load(layer, missing).items():
            stamps[page], found[page] = stamp, _cache.put(layer, page, stamp, rows)
    return {page: rows for page, rows in found.items() if rows is not None}


def stamps_of(layer: Layer) -> dict[int, int]:
    """For each page, a number that changes whenever its rows do: the sum of its tiles' stamps."""
    return cached(layer.name, _stamps_of_contents if layer is CONTENTS else partial(_listed_stamps, layer))


def read_ahead(vehicle_id: int) -> None:
    """For a request that will read most layers of one vehicle: one query instead of one for each."""
    cached(("block", vehicle_id), lambda: _tiles("block = %s", [block_of(vehicle_id)]))


def _stamps_of_contents() -> dict[int, int]:
    sql = f"SELECT page, sum(stamp) FROM {Tile._meta.db_table} WHERE layer = %s GROUP BY page"
    return {page: int(total) for page, total in run_sql(sql, [CONTENTS.name])}


def _listed_stamps(layer: Layer) -> dict[int, int]:
    return dict(_summed(layer, stamps_of(CONTENTS).get(layer.number)))


@lru_cache(maxsize=128)
def _summed(layer: Layer, _stamp: int | None) -> dict[int, int]:
    tiles = read(CONTENTS, [layer.number])
    pages, page_of_tile = np.unique(tiles["page"], return_inverse=True)
    totals = np.zeros(len(pages), np.int64)
    np.add.at(totals, page_of_tile, tiles["stamp"])
    return dict(zip(pages.tolist(), totals.tolist(), strict=True))


def _rows_of_vehicle(layer: Layer, vehicle_id: int) -> dict[int, Rows]:
    found = already_read(("block", vehicle_id))
    if found is None:
        found = _tiles("layer = %s AND block = %s", [layer.name, block_of(vehicle_id)])
    tiles = found.get(layer.name, [])
    rows = joined(layer, [tile.data for tile in tiles])
    own = np.flatnonzero(rows["vehicle"] == vehicle_id)
    rows = rows.take(own)
    rows.flags.writeable = False
    edges = np.searchsorted(
        own, np.cumsum([0, *(len(tile.data) // rows.itemsize for tile in tiles)])
    ).tolist()
    return {
        tile.page: rows[start:end]
        for tile, (start, end) in zip(tiles, pairwise(edges), strict=True)
        if start < end
    }


def _load(layer: Layer, pages: list[int]) -> dict[int, tuple[int, Rows]]:
    chosen = f"layer = %s AND page IN ({', '.join(['%s'] * len(pages))})"
    by_page = groupby(_tiles(chosen, [layer.name, *pages]).get(layer.name, []), attrgetter("page"))
    return {
        page: (sum(tile.stamp for tile in own), joined(layer, [tile.data for tile in own]))
        for page, own in ((page, list(tiles)) for page, tiles in by_page)
    }


def _tiles(condition: str, params: list[Any]) -> dict[str, list[_Tile]]:
    """By layer, in order. In SQL, since the ORM takes longer than the database."""
    sql = f"SELECT layer, page, block, stamp, data FROM {Tile._meta.db_table} WHERE {condition}"
    by_layer = groupby(sorted(run_sql(sql, params)), itemgetter(0))
    return {name: [_Tile(*row[1:]) for row in rows] for name, rows in by_layer}
