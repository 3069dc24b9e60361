import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus
from weakref import WeakValueDictionary


class Refused(Exception):
    def __init__(self, status: HTTPStatus) -> None:
        self.status = status


@dataclass(frozen=True)
class Bound:
    in_all: int
    per_caller: int


class Lane:
    """`running` requests are worked on at once. Others wait, up to `admitted` with the running ones."""

    def __init__(self, *, running: Bound, admitted: Bound) -> None:
        self.running, self.admitted = running, admitted
        self._lock = threading.Lock()
        self._present: Counter[str] = Counter()
        self._turns = threading.Semaphore(running.in_all)
        self._own_turns: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()

    @contextmanager
    def turn(self, caller: str) -> Iterator[None]:
        with self._lock:
            if self._present.total() >= self.admitted.in_all:
                raise Refused(HTTPStatus.SERVICE_UNAVAILABLE)
            if self._present[caller] >= self.admitted.per_caller:
                raise Refused(HTTPStatus.TOO_MANY_REQUESTS)
            self._present[caller] += 1
            own_turns = self._own_turns.setdefault(caller, threading.Semaphore(self.running.per_caller))
        try:
            with own_turns, self._turns:  # in this order, so that nobody queues behind another's backlog
                yield
        finally:
            with self._lock:
                self._present -= Counter([caller])
