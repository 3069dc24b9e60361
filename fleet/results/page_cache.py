import ctypes
import gc
import sys
import threading
from collections import OrderedDict

from fleet.results.layers import Layer, Rows

_M_MMAP_THRESHOLD = -3  # of malloc.h


class PageCache:
    """The result store's pages that were used last."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._pages: OrderedDict[tuple[str, int], tuple[int, Rows]] = OrderedDict()
        self._lock = threading.Lock()
        self._bytes = self._added_bytes = 0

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
            self._added_bytes += rows.nbytes
            self._shrink_to(self._most_bytes)
        if self._added_bytes > self._most_bytes:  # whatever reads so much leaves much behind
            self._release()
        return rows

    def limit_to(self, most_bytes: int) -> None:
        """For a huge fleet. From now on a freed array also goes back to the system at once, if slower."""
        self._most_bytes = min(self._most_bytes, most_bytes)
        _ask_glibc("mallopt", _M_MMAP_THRESHOLD, 2**21)

    def make_room(self, size_bytes: int) -> None:
        """Before a step that takes so much memory. Only a very large fleet's is worth reading pages again."""
        if size_bytes < self._most_bytes // 2:
            return
        with self._lock:
            self._shrink_to(max(self._most_bytes - size_bytes, 0))
        self._release()

    def _release(self) -> None:
        self._added_bytes = 0
        gc.collect()  # it goes by the number of objects, and would leave a few huge arrays for long
        _ask_glibc("malloc_trim", 0)

    def _shrink_to(self, size_bytes: int) -> None:
        while self._bytes > size_bytes:
            self._bytes -= self._pages.popitem(last=False)[1][1].nbytes


def _ask_glibc(function: str, *arguments: int) -> None:
    """It keeps what each thread has freed, yet takes fresh memory for a large array."""
    if sys.platform == "linux" and (call := getattr(ctypes.CDLL(None), function, None)):
        call(*arguments)
