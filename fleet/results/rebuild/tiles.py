"""Writes a block of vehicles into the result store, touching only the tiles that change."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleet.platform.bulk import batches, insert_rows
from fleet.results.layers import CONTENTS, Layer, joined
from fleet.results.models import Tile
from fleet.results.queries import fetch_rows
from fleet.results.rebuild.registry import BUILDERS, Entry

_STAMP_BYTES = 5  # small enough that a page's stamps add up within 64 bits


class _Tile(NamedTuple):
    stamp: int
    data: bytes


_Tiles = dict[int, _Tile]  # of one layer, by page


def replace(block: int, vehicle_ids: Collection[int], entries: Iterable[Entry]) -> None:
    """Puts the entries in place of all that the block holds on those vehicles. The caller holds its lock."""
    old: defaultdict[str, _Tiles] = defaultdict(dict)
    ids = {}
    stored = Tile.objects.filter(block=block).values_list("pk", "layer", "page", "stamp", "data")
    for pk, name, page, stamp, data in fetch_rows(stored):
        old[name][page], ids[name, page] = _Tile(stamp, data), pk

    layers = [layer for builder in BUILDERS.values() for layer in builder.layers]
    fresh = {layer: [_others(layer, old[layer.name], vehicle_ids)] for layer in layers}
    for entry in entries:
        fresh[entry.layer].append(entry)
    new = {layer: _stamped(_by_page(layer, own), old[layer.name]) for layer, own in fresh.items()}
    contents = {layer.number: _listed(tiles) for layer, tiles in new.items() if tiles}
    new[CONTENTS] = _stamped(contents, old[CONTENTS.name])

    written = []
    for layer, tiles in new.items():
        for page, tile in tiles.items():
            if tile == old[layer.name].get(page):
                del ids[layer.name, page]
            else:
                written.append((layer.name, page, block, *tile))
    for outdated in batches(ids.values(), 900):
        Tile.objects.filter(pk__in=outdated).delete()
    if written:
        insert_rows(Tile, ["layer", "page", "block", *_Tile._fields], written)


def _others(layer: Layer, tiles: _Tiles, vehicle_ids: Collection[int]) -> Entry:
    """The rows of all but those vehicles."""
    rows = joined(layer, [tile.data for tile in tiles.values()])
    counts = np.array([len(tile.data) // layer.dtype.itemsize for tile in tiles.values()], int)
    pages = np.repeat(np.array(list(tiles), int), counts)
    kept = ~np.isin(rows["vehicle"], list(vehicle_ids))
    return Entry(layer, rows.compress(kept), pages[kept])


def _by_page(layer: Layer, entries: list[Entry]) -> dict[int, bytes]:
    """Each page's rows, sorted by vehicle."""
    rows = joined(layer, [entry.rows for entry in entries])
    pages = np.concatenate([entry.pages for entry in entries])
    order = np.lexsort((rows["vehicle"], pages))
    distinct, firsts = np.unique(pages[order], return_index=True)
    data, edges = rows.take(order).tobytes(), np.append(firsts, len(rows)) * layer.dtype.itemsize
    pieces = (data[start:end] for start, end in pairwise(edges.tolist()))
    return dict(zip(distinct.tolist(), pieces, strict=True))


def _stamped(pages: dict[int, bytes], old: _Tiles) -> _Tiles:
    def tile(page: int, data: bytes) -> _Tile:
        if page in old and old[page].data == data:
            return old[page]
        return _Tile(int.from_bytes(hashlib.sha256(data).digest()[:_STAMP_BYTES]), data)

    return {page: tile(page, data) for page, data in pages.items()}


def _listed(tiles: _Tiles) -> bytes:
    return np.array([(page, tile.stamp) for page, tile in tiles.items()], CONTENTS.dtype).tobytes()
