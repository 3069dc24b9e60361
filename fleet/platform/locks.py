import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError, connection, transaction
from filelock import FileLock, Timeout

from fleet.platform.bulk import on_postgresql


@contextmanager
def named_lock(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Yields whether the lock was acquired. It dies with its holder, and holds no transaction open."""
    if not on_postgresql():
        lock = FileLock(Path(settings.FLEET_DATA_DIR, f"{name}.lock"))
        with suppress(Timeout):
            lock.acquire(blocking=wait)
        try:
            yield lock.is_locked
        finally:
            lock.release()
        return
    key = zlib.crc32(name.encode())
    acquired = _acquire("advisory_lock", key, wait=wait)
    try:
        yield acquired
    finally:
        if acquired:
            with suppress(DatabaseError), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def transaction_lock(name: str, keys: tuple[int, int], *, wait: bool) -> Iterator[bool]:
    """On PostgreSQL, opens a transaction that holds `keys`. On SQLite that would block all writers, so it is
    the lock of that name.
    """
    if on_postgresql():
        with transaction.atomic():
            yield _acquire("advisory_xact_lock", *keys, wait=wait)
    else:
        with named_lock(name, wait=wait) as acquired:
            yield acquired


def _acquire(function: str, *keys: int, wait: bool) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_{'' if wait else 'try_'}{function}({', '.join('%s' for _ in keys)})", keys)
        return wait or cursor.fetchone()[0]


def migration_lock() -> AbstractContextManager[bool]:
    """Lets one process at a time change the tables."""
    if on_postgresql() and _sessions_are_shared():
        raise ImproperlyConfigured(
            "DATABASE_URL leads to a connection pooler in transaction or statement mode, where locks leak "
            "and imports lose their temporary tables. Set PgBouncer's pool_mode to session, "
            "or connect to PostgreSQL directly."
        )
    return named_lock("prepare")


def _sessions_are_shared() -> bool:
    """A pooler does not tell its mode, but two clients can see whether each keeps its own server process."""

    def process_id(client: Any) -> int:
        with client.cursor() as cursor:
            cursor.execute("SELECT pg_backend_pid()")
            return cursor.fetchone()[0]

    if process_id(connection) == connection.connection.info.backend_pid:  # a pooler announces a made-up one
        return False
    with closing(connection.copy()) as other:
        ours, theirs = set(), set()
        for _round in range(5):
            ours |= {process_id(connection), process_id(connection)}
            theirs.add(process_id(other))
    return len(ours) > 1 or len(theirs) > 1 or ours == theirs
