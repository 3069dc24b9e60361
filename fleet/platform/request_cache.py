"""Keeps what a request has read, so that it is read only once."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

_cache: ContextVar[dict[Hashable, Any]] = ContextVar("seen")


@contextmanager
def request_cache() -> Iterator[None]:
    """Meanwhile each layer is checked against the database only once. For a request that writes nothing."""
    token = _cache.set({})
    try:
        yield
    finally:
        _cache.reset(token)


@contextmanager
def forgetting() -> Iterator[None]:
    """What is read meanwhile is not kept afterwards. For a large read that the request needs only once."""
    token = _cache.set(dict(_cache.get({})))
    try:
        yield
    finally:
        _cache.reset(token)


def clear_cache() -> None:
    _cache.get({}).clear()


def cached(key: Hashable, fetch: Callable[[], T]) -> T:
    """Within `request_cache`, keeps what was read. Nobody may change it."""
    seen: dict[Hashable, T] = _cache.get({})
    if key not in seen:
        seen[key] = fetch()
    return seen[key]
