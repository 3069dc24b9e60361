import threading
from collections import OrderedDict

from fleet.results.layers import Layer, Rows


class PageCache:
    """The result store's pages that were used last."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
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
            while self._bytes > self._most_bytes:
                self._bytes -= self._pages.popitem(last=False)[1][1].nbytes
        return rows
