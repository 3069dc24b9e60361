"""Reads the layers, which the database holds as a tile for each page and block of vehicles.

A figure reads a few pages across all blocks, and a recompute rewrites a few tiles of one block. Each process
keeps the pages that it has read, and checks them against the tiles' stamps in every request.
"""

import mmap
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, groupby, islice, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from django.db.models import Max

from fleet.platform.bulk import batches
from fleet.platform.request_cache import cached
from fleet.results.layers import CONTENTS, ONLY_PAGE, Layer, Rows, joined
from fleet.results.models import Tile
from fleet.results.page_cache import PageCache
from fleet.results.queries import run_sql

BLOCK_VEHICLES = 64
CACHE_BYTES = 192 * 2**20
# So large a fleet's pages seldom stay until they are read again, and its calculations need the room.
HUGE_FROM_BLOCKS, HUGE_CACHE_BYTES = 1000, 64 * 2**20
TILES_AT_ONCE = 400  # a query's rows are held three times over while they are read
SCANNED_AT_ONCE = 64  # such tiles hold all the years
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
        yield from _pages_of_vehicle(layer, wanted, vehicle_id)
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
    for first in range(0, last + 1, SCANNED_AT_ONCE):
        tiles = _tiles(layer, [page], "AND block >= %s AND block < %s", first, first + SCANNED_AT_ONCE)
        yield joined(layer, [tile.data for tile in tiles])


def stamps_of(layer: Layer) -> dict[int, int]:
    """For each page, a number that changes whenever its rows do: the sum of its tiles' stamps."""
    return cached(layer.name, _stamps_of_contents if layer is CONTENTS else partial(_listed_stamps, layer))


def _stamps_of_contents() -> dict[int, int]:
    sql = f"SELECT page, sum(stamp) FROM {Tile._meta.db_table} WHERE layer = %s GROUP BY page"
    return {page: int(total) for page, total in run_sql(sql, [CONTENTS.name])}


def _listed_stamps(layer: Layer) -> dict[int, int]:
    return dict(_summed(layer, stamps_of(CONTENTS).get(layer.number)))


@lru_cache(maxsize=128)
def _summed(layer: Layer, _stamp: int | None) -> dict[int, int]:
    tiles = read(CONTENTS, [layer.number])
    pages, page_of_tile, blocks = np.unique(tiles["page"], return_inverse=True, return_counts=True)
    if blocks.max(initial=0) >= HUGE_FROM_BLOCKS:
        _cache.limit_to(HUGE_CACHE_BYTES)
    totals = np.zeros(len(pages), np.int64)
    np.add.at(totals, page_of_tile, tiles["stamp"])
    return dict(zip(pages.tolist(), totals.tolist(), strict=True))


def _pages_at_once(layer: Layer) -> int:
    if layer is CONTENTS:
        return 1
    return max(TILES_AT_ONCE * len(stamps_of(layer)) // max(len(read(CONTENTS, [layer.number])), 1), 1)


def _pages_of_vehicle(layer: Layer, wanted: set[int] | None, vehicle_id: int) -> list[tuple[int, Rows]]:
    """A request reads each tile once, and only if it is wanted: most of a long history is not."""
    if wanted is None:
        return list(cached((layer.name, vehicle_id), partial(_load_own, layer, None, vehicle_id)).items())
    known: dict[int, Rows | None] = cached((layer.name, vehicle_id, "by page"), dict)
    if missing := wanted - known.keys():
        known |= dict.fromkeys(missing) | _load_own(layer, missing, vehicle_id)
    return [(page, rows) for page in sorted(wanted) if (rows := known[page]) is not None]


def _load_own(layer: Layer, pages: set[int] | None, vehicle_id: int) -> dict[int, Rows]:
    tiles = _tiles(layer, pages, "AND block = %s", block_of(vehicle_id))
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
    by_page = groupby(_tiles(layer, pages), attrgetter("page"))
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


def _tiles(layer: Layer, pages: Collection[int] | None, condition: str = "", *params: int) -> list[_Tile]:
    """In order. In SQL, since the ORM takes longer than the database."""
    sql = f"SELECT page, block, stamp, data FROM {Tile._meta.db_table} WHERE layer = %s {condition}"
    if pages is not None:
        sql += f" AND page IN ({', '.join(f'{page:d}' for page in pages)})"
    return sorted(map(_Tile._make, run_sql(sql, [layer.name, *params])))
