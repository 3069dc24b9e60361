"""Stores the layers in the database, as a tile for each page and block of vehicles.

A figure reads a few pages across all blocks, and a recompute rewrites a few tiles of one block. Each process
keeps the pages that it has read, and checks them against the tiles' stamps in every request.
"""

import hashlib
import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from django.db.models import QuerySet, Sum

from fleet.analysis.layers import LAYERS, ONLY_PAGE, Layer, Rows, joined
from fleet.analysis.queries import fetch_rows
from fleet.bulk import batches, insert_rows
from fleet.models import Tile

BLOCK_VEHICLES = 64
CACHE_BYTES = 256 * 2**20
_STAMP_BYTES = 5  # small enough that a page's stamps add up within 64 bits

T = TypeVar("T")
_seen: ContextVar[dict[Hashable, Any]] = ContextVar("seen")


class Entry(NamedTuple):
    """Rows of one vehicle, and the page of each."""

    layer: Layer
    rows: Rows
    pages: Rows


def block_of(vehicle_id: int) -> int:
    return vehicle_id // BLOCK_VEHICLES


def read(layer: Layer, pages: Iterable[int] | None = (ONLY_PAGE,), vehicle_id: int | None = None) -> Rows:
    """The read-only rows of those pages (None: all), page after page, each sorted by vehicle."""
    found = list(read_pages(layer, pages, vehicle_id).values())
    return found[0] if len(found) == 1 else joined(layer, found)


def read_pages(layer: Layer, pages: Iterable[int] | None, vehicle_id: int | None = None) -> dict[int, Rows]:
    """Like `read`, by page. Empty pages are left out."""
    tiles, wanted = Tile.objects.filter(layer=layer.name), None if pages is None else set(pages)
    if vehicle_id is not None:
        own = once((layer.name, vehicle_id), partial(_rows_of_vehicle, layer, vehicle_id))
        return {page: rows for page, rows in own.items() if wanted is None or page in wanted}
    stamps = stamps_of(layer)
    found = {
        page: _cache.get(layer, page, stamp)
        for page, stamp in stamps.items()
        if wanted is None or page in wanted
    }
    if missing := [page for page, rows in found.items() if rows is None]:
        for page, (stamp, rows) in _load(layer, tiles.filter(page__in=missing)).items():
            stamps[page], found[page] = stamp, _cache.put(layer, page, stamp, rows)
    return {page: rows for page, rows in found.items() if rows is not None}


def stamps_of(layer: Layer) -> dict[int, int]:
    """For each page, a number that changes whenever its rows do."""

    def fetch() -> dict[int, int]:
        totals = Tile.objects.filter(layer=layer.name).values("page").annotate(total=Sum("stamp"))
        return {page: int(total) for page, total in totals.order_by("page").values_list("page", "total")}

    return once(layer.name, fetch)


@contextmanager
def one_look() -> Iterator[None]:
    """Meanwhile each layer is checked against the database only once. For a request that writes nothing."""
    token = _seen.set({})
    try:
        yield
    finally:
        _seen.reset(token)


def look_again() -> None:
    _seen.get({}).clear()


def once(key: Hashable, fetch: Callable[[], T]) -> T:
    """Within `one_look`, keeps what was read. Nobody may change it."""
    seen: dict[Hashable, T] = _seen.get({})
    if key not in seen:
        seen[key] = fetch()
    return seen[key]


def _rows_of_vehicle(layer: Layer, vehicle_id: int) -> dict[int, Rows]:
    in_block = _load(layer, Tile.objects.filter(layer=layer.name, block=block_of(vehicle_id)))
    own = {page: rows.compress(rows["vehicle"] == vehicle_id) for page, (_, rows) in in_block.items()}
    for rows in own.values():
        rows.flags.writeable = False
    return {page: rows for page, rows in own.items() if len(rows)}


def replace(block: int, vehicle_ids: Collection[int], entries: Iterable[Entry]) -> None:
    """Puts the entries in place of all that the block holds on those vehicles. The caller holds its claim."""
    fresh = _by_tile(entries)
    replaced = np.zeros(BLOCK_VEHICLES, bool)
    replaced[[vehicle_id % BLOCK_VEHICLES for vehicle_id in vehicle_ids]] = True
    outdated, written = [], []
    stored = Tile.objects.filter(block=block).values_list("pk", "layer", "page", "data")
    for pk, name, page, data in fetch_rows(stored):
        layer = LAYERS[name]
        old = np.frombuffer(data, layer.dtype)
        rows = joined(
            layer, [old.compress(~replaced[old["vehicle"] % BLOCK_VEHICLES]), fresh.pop((name, page), b"")]
        )
        new = rows.take(np.argsort(rows["vehicle"], kind="stable")).tobytes()
        if new != data:
            outdated.append(pk)
            written.append((name, page, new))
    written += [(name, page, rows.tobytes()) for (name, page), rows in fresh.items()]
    for batch in batches(outdated, 900):
        Tile.objects.filter(pk__in=batch).delete()
    if tiles := [(name, page, block, _stamp(data), data) for name, page, data in written if data]:
        insert_rows(Tile, ["layer", "page", "block", "stamp", "data"], tiles)


def _by_tile(entries: Iterable[Entry]) -> dict[tuple[str, int], Rows]:
    by_layer = defaultdict(list)
    for entry in entries:
        if len(entry.rows):
            by_layer[entry.layer.name].append(entry)
    tiles = {}
    for name, own in by_layer.items():
        rows = joined(LAYERS[name], [entry.rows for entry in own])
        pages = np.concatenate([entry.pages for entry in own])
        order = np.lexsort((rows["vehicle"], pages))
        distinct, starts = np.unique(pages[order], return_index=True)
        for page, tile in zip(distinct.tolist(), np.split(rows.take(order), starts[1:]), strict=True):
            tiles[name, page] = tile
    return tiles


def _stamp(data: bytes) -> int:
    return int.from_bytes(hashlib.sha256(data).digest()[:_STAMP_BYTES])


def _load(layer: Layer, tiles: QuerySet[Tile]) -> dict[int, tuple[int, Rows]]:
    by_page: defaultdict[int, list[Any]] = defaultdict(list)
    for tile in sorted(fetch_rows(tiles.values_list("page", "block", "stamp", "data"))):
        by_page[tile[0]].append(tile)
    return {
        page: (sum(tile[2] for tile in own), joined(layer, [tile[3] for tile in own]))
        for page, own in by_page.items()
    }


class _PageCache:
    """The pages used last, up to `CACHE_BYTES`."""

    def __init__(self) -> None:
        self._pages: OrderedDict[tuple[str, int], tuple[int, Rows]] = OrderedDict()
        self._lock = threading.Lock()
        self._bytes = 0

    def get(self, layer: Layer, page: int, stamp: int) -> Rows | None:
        with self._lock:
            kept = self._pages.get((layer.name, page))
            if kept is None or kept[0] != stamp:
                return None
            self._pages.move_to_end((layer.name, page))
            return kept[1]

    def put(self, layer: Layer, page: int, stamp: int, rows: Rows) -> Rows:
        with self._lock:
            if old := self._pages.pop((layer.name, page), None):
                self._bytes -= old[1].nbytes
            self._pages[layer.name, page] = (stamp, rows)
            self._bytes += rows.nbytes
            while self._bytes > CACHE_BYTES:
                self._bytes -= self._pages.popitem(last=False)[1][1].nbytes
        return rows


_cache = _PageCache()
