"""Whether the database takes writes, and writes that a read can do without.

What is known is kept in this process's memory, since a database that fails cannot store that it does.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db import DatabaseError, connection, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.bulk import on_postgresql
from fleet.platform.models.task_runs import ChoreRun

BRIEF_WAIT_S = 0.005
LOCKED_AFTER_S = 1  # a shorter wait is writers taking turns
TRUSTED_FOR_S = 2  # anyone may ask /healthz, and must not cause a write each time
REMEMBERED_FOR_S = 60  # a nearly full disk takes the small trial write, and refuses a real one


class Cause(models.TextChoices):
    DISK_FULL = "disk_full", _("The database's disk is full.")
    DISK_ERROR = "disk_error", _("The database cannot write to its disk, which may be full or faulty.")
    READ_ONLY = "read_only", _("The database is read-only.")
    LOCKED = "locked", _("The database is locked by other work, such as a large import.")
    OTHER = "other", _("The database refuses to write. Its log has the details.")


# The starts of SQLite's error names, and PostgreSQL's SQLSTATE codes.
_CODES = {
    Cause.DISK_FULL: ("SQLITE_FULL", "53100"),
    Cause.DISK_ERROR: ("SQLITE_IOERR", "58030"),
    Cause.READ_ONLY: ("SQLITE_READONLY", "25006"),
    Cause.LOCKED: ("SQLITE_BUSY", "55P03"),
}


@dataclass
class _Known:
    """Times are those of `time.monotonic`."""

    cause: Cause | None = None
    failed_at: float = -math.inf
    worked_at: float = -math.inf
    locked_since: float = math.inf


_known = _Known()


def note_failure(error: BaseException | None) -> Cause | None:
    """The cause, if this is the error of a write that the database could not take."""
    driver_error = error and error.__cause__
    code = getattr(driver_error, "sqlite_errorname", None) or getattr(driver_error, "sqlstate", None) or ""
    cause = next((cause for cause, codes in _CODES.items() if code.startswith(codes)), None)
    if cause:
        _known.worked_at = -math.inf
    if cause in (Cause.DISK_FULL, Cause.DISK_ERROR):
        _known.cause, _known.failed_at = cause, time.monotonic()
    return cause


def note_success() -> None:
    _known.failed_at, _known.locked_since = -math.inf, math.inf


def try_write(write: Callable[[], object], wait_s: float = BRIEF_WAIT_S) -> Cause | None:
    """Gives up, and says why, where an ordinary write would wait for a lock or raise an error."""
    wait_ms = math.ceil(wait_s * 1000)
    try:
        with connection.cursor() as cursor:
            if on_postgresql():
                with transaction.atomic():
                    cursor.execute(f"SET LOCAL lock_timeout = {wait_ms}")
                    cursor.execute("SET LOCAL synchronous_commit = off")
                    write()
            else:
                (usual_ms,) = cursor.execute("PRAGMA busy_timeout").fetchone()
                cursor.execute(f"PRAGMA busy_timeout = {wait_ms}")
                try:
                    with transaction.atomic():
                        write()
                finally:
                    cursor.execute(f"PRAGMA busy_timeout = {usual_ms}")
    except DatabaseError as error:
        return note_failure(error) or Cause.OTHER
    return None


def why_writes_fail(*, thorough: bool = True) -> Cause | None:
    """Tries a write. Unless `thorough` it never waits, and sees a lock only when it is asked again."""
    began = time.monotonic()
    if thorough or began - _known.worked_at > TRUSTED_FOR_S:
        trial = ChoreRun(name="trial_write", ended_at=timezone.now())
        cause = try_write(trial.save, LOCKED_AFTER_S if thorough else BRIEF_WAIT_S)
        if cause is Cause.LOCKED:
            _known.locked_since = min(_known.locked_since, began)
            if thorough or began - _known.locked_since >= LOCKED_AFTER_S:
                return cause
        elif cause:
            return cause
        else:
            _known.worked_at, _known.locked_since = began, math.inf
    return _known.cause if began - _known.failed_at < REMEMBERED_FOR_S else None


@receiver(connection_created)
def _close_failed_begins(connection: BaseDatabaseWrapper, **_signal: Any) -> None:
    if connection.vendor == "sqlite" and _close_if_failed not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _close_if_failed)  # `execute_wrapper` pops the last one


def _close_if_failed(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
    """Django leaves the cursor of a failed BEGIN to the garbage collector, which runs in any thread.

    That thread would then stand still for as long as this connection waits for the lock.
    """
    try:
        return execute(sql, params, many, context)
    except DatabaseError:
        if sql.startswith("BEGIN"):
            context["cursor"].close()
        raise
