import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from django.conf import settings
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
    return named_lock("prepare")
