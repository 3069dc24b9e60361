"""Makes the database ready for this version of the product."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from filelock import FileLock

from fleet.access import Actor
from fleet.backup import schema
from fleet.bulk import on_postgresql
from fleet.models import FleetSettings
from fleet.services.fleet_settings import change_settings

_MIGRATION_LOCK = 0x464C_4545_54


def prepare() -> None:
    """Safe to call from several processes at once."""
    with alone():
        if not schema.are_known(schema.applied_migrations()):
            raise CommandError(
                "The database was written by a newer version. Install that version to open it."
            )
        if not schema.is_up_to_date():
            call_command("migrate", interactive=False, verbosity=0)
        if FleetSettings.load().time_zone != settings.FLEET_TIME_ZONE and settings.FLEET_TIME_ZONE:
            change_settings(Actor.system("FLEET_TIME_ZONE"), time_zone=settings.FLEET_TIME_ZONE)


@contextmanager
def alone() -> Iterator[None]:
    """Lets one process at a time change the tables."""
    if not on_postgresql():
        with FileLock(settings.FLEET_DATA_DIR / "prepare.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])
