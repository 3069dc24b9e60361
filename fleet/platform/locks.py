import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection
from filelock import FileLock, Timeout

from fleet.platform.bulk import on_postgresql


@contextmanager
def named_lock(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Says whether the lock was acquired. The lock dies with its holder, and holds no transaction open."""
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
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_{'' if wait else 'try_'}advisory_lock(%s)", [key])
        held = wait or cursor.fetchone()[0]
    try:
        yield held
    finally:
        if held:
            with suppress(DatabaseError), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


def migration_lock() -> AbstractContextManager[bool]:
    """Lets one process at a time change the tables."""
    return named_lock("prepare")
