"""Reads the layers, which the database holds as a tile for each page and block of vehicles.

A figure reads a few pages across all blocks, and a recompute rewrites a few tiles of one block. Each process
keeps the pages that it has read, and checks them against the tiles' stamps in every request.
"""

import mmap
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, groupby, islice, pairwise
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Max

from fleet.platform.bulk import batches
from fleet.platform.request_cache import already_read, cached
from fleet.results.layers import CONTENTS, ONLY_PAGE, Layer, Rows, joined
from fleet.results.models import Tile
from fleet.results.page_cache import PageCache
from fleet.results.queries import run_sql

BLOCK_VEHICLES = 64
CACHE_BYTES = 192 * 2**20
TILES_AT_ONCE = 400  # a query's rows are held three times over while they are read
_MAPPED_FROM_BYTES = 2**20

_cache = PageCache(CACHE_BYTES)
make_room = _cache.make_room


class _Tile(NamedTuple):
    page: int
    block: int
    stamp: int
    data: bytes


def block_of(vehicle_id: int) -> int:
    return vehicle_id // BLOCK_VEHICLES


def read(layer: Layer, pages: Iterable[int] | None = (ONLY_PAGE,), vehicle_id: int | None = None) -> Rows:
    """The read-only rows of those pages (None: all), page after page, each sorted by vehicle."""
    found = (rows for _page, rows in each_page(layer, pages, vehicle_id))
    first = list(islice(found, 2))
    return first[0] if len(first) == 1 else joined(layer, chain(first, found))


def read_pages(layer: Layer, pages: Iterable[int] | None, vehicle_id: int | None = None) -> dict[int, Rows]:
    """Like `read`, by page. Empty pages are left out."""
    return dict(each_page(layer, pages, vehicle_id))


def each_page(
    layer: Layer, pages: Iterable[int] | None, vehicle_id: int | None = None
) -> Iterator[tuple[int, Rows]]:
    """`read_pages` one after another, so that the years of a large fleet are never all in memory."""
    wanted = None if pages is None else set(pages)
    if vehicle_id is not None:
        own = cached((layer.name, vehicle_id), partial(_rows_of_vehicle, layer, vehicle_id))
        yield from ((page, rows) for page, rows in own.items() if wanted is None or page in wanted)
        return
    stamps = stamps_of(layer)
    chosen = [page for page in stamps if wanted is None or page in wanted]
    for batch in batches(chosen, _pages_at_once(layer) if len(chosen) > 1 else 1):
        found = {page: _cache.get(layer, page, stamps[page]) for page in batch}
        if missing := [page for page, rows in found.items() if rows is None]:
            for page, (stamp, rows) in _load(layer, missing).items():
                stamps[page], found[page] = stamp, _cache.put(layer, page, stamp, rows)
        yield from ((page, rows) for page, rows in found.items() if rows is not None)


def scan(layer: Layer, page: int) -> Iterator[Rows]:
    """A page in pieces that are not kept, for one that is large and of which little is wanted."""
    last = Tile.objects.aggregate(last=Max("block"))["last"] or 0
    for first in range(0, last + 1, TILES_AT_ONCE):
        chosen = "layer = %s AND page = %s AND block >= %s AND block < %s"
        tiles = _tiles(chosen, [layer.name, page, first, first + TILES_AT_ONCE]).get(layer.name, [])
        yield joined(layer, [tile.data for tile in tiles])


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


def _pages_at_once(layer: Layer) -> int:
    if layer is CONTENTS:
        return 1
    return max(TILES_AT_ONCE * len(stamps_of(layer)) // max(len(read(CONTENTS, [layer.number])), 1), 1)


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
        page: (sum(tile.stamp for tile in own), _page_of(layer, [tile.data for tile in own]))
        for page, own in ((page, list(tiles)) for page, tiles in by_page)
    }


def _page_of(layer: Layer, tiles: list[bytes]) -> Rows:
    """A large page is mapped by itself: in the heap, it would pin the free room around it."""
    if (size := sum(map(len, tiles))) < _MAPPED_FROM_BYTES:
        return joined(layer, tiles)
    room = mmap.mmap(-1, size)
    for data in tiles:
        room.write(data)
    return np.frombuffer(memoryview(room).toreadonly(), layer.dtype)


def _tiles(condition: str, params: list[Any]) -> dict[str, list[_Tile]]:
    """By layer, in order. In SQL, since the ORM takes longer than the database."""
    sql = f"SELECT layer, page, block, stamp, data FROM {Tile._meta.db_table} WHERE {condition}"
    by_layer = groupby(sorted(run_sql(sql, params)), itemgetter(0))
    return {name: [_Tile(*row[1:]) for row in rows] for name, rows in by_layer}
