"""Reads the layers, which the database holds as a tile for each page and block of vehicles.

A figure reads a few pages across all blocks, and a recompute rewrites a few tiles of one block. Each process
keeps the pages that it has read, and checks them against the tiles' stamps in every request.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from django.db.models import Sum

from fleet.platform.request_cache import cached
from fleet.results.layers import CONTENTS, ONLY_PAGE, Layer, Rows, joined
from fleet.results.models import Tile
from fleet.results.page_cache import PageCache
from fleet.results.queries import run_sql

BLOCK_VEHICLES = 64
CACHE_BYTES = 256 * 2**20

_cache = PageCache(CACHE_BYTES)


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
        for page, (stamp, rows) in _load(layer, "page", missing).items():
            stamps[page], found[page] = stamp, _cache.put(layer, page, stamp, rows)
    return {page: rows for page, rows in found.items() if rows is not None}


def stamps_of(layer: Layer) -> dict[int, int]:
    """For each page, a number that changes whenever its rows do: the sum of its tiles' stamps."""
    return cached(layer.name, _stamps_of_contents if layer is CONTENTS else partial(_listed_stamps, layer))


def _stamps_of_contents() -> dict[int, int]:
    totals = Tile.objects.filter(layer=CONTENTS.name).values("page").annotate(total=Sum("stamp"))
    return {page: int(total) for page, total in totals.values_list("page", "total")}


def _listed_stamps(layer: Layer) -> dict[int, int]:
    tiles = read(CONTENTS, [layer.number])
    pages, page_of_tile = np.unique(tiles["page"], return_inverse=True)
    totals = np.zeros(len(pages), np.int64)
    np.add.at(totals, page_of_tile, tiles["stamp"])
    return dict(zip(pages.tolist(), totals.tolist(), strict=True))


def _rows_of_vehicle(layer: Layer, vehicle_id: int) -> dict[int, Rows]:
    in_block = _load(layer, "block", [block_of(vehicle_id)])
    own = {page: rows.compress(rows["vehicle"] == vehicle_id) for page, (_, rows) in in_block.items()}
    for rows in own.values():
        rows.flags.writeable = False
    return {page: rows for page, rows in own.items() if len(rows)}


def _load(layer: Layer, column: str, values: list[int]) -> dict[int, tuple[int, Rows]]:
    """In SQL, since a vehicle's page asks a dozen times, and the ORM takes longer than the database."""
    chosen = f"layer = %s AND {column} IN ({', '.join(['%s'] * len(values))})"
    sql = f"SELECT page, block, stamp, data FROM {Tile._meta.db_table} WHERE {chosen}"
    by_page: defaultdict[int, list[Any]] = defaultdict(list)
    for tile in sorted(run_sql(sql, [layer.name, *values])):
        by_page[tile[0]].append(tile)
    return {
        page: (sum(tile[2] for tile in own), joined(layer, [tile[3] for tile in own]))
        for page, own in by_page.items()
    }
