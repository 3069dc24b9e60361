"""Shares a command's work among the machine's cores."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from django.db import connection, connections

MOST_PROCESSES = 8

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def usable_cores() -> int:
    return min(len(os.sched_getaffinity(0)), MOST_PROCESSES) if sys.platform == "linux" else 1


@contextmanager
def parallel_map(processes: int) -> Iterator[Map]:
    """A `map` whose calls each have their own connection. Enter it before any thread is started."""
    # Forking is safe only on Linux, and another connection would not see an open transaction.
    if processes == 1 or sys.platform != "linux" or connection.in_atomic_block:
        yield map
        return
    connections.close_all()
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), die_with_parent) as pool:
        pool.submit(int).result()  # forks now
        yield pool.map


def die_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
