"""Makes the database ready for this version of the product."""

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.db import DatabaseError

from fleet.management.secrets import finish_encrypting, warn_of_missing_key
from fleet.platform.access import Actor
from fleet.platform.backup import schema
from fleet.platform.locks import migration_lock
from fleet.platform.models.settings import FleetSettings
from fleet.records.settings import change_settings


def prepare() -> None:
    """Safe to call from several processes at once."""
    with migration_lock():
        if not schema.are_known(schema.applied_migrations()):
            raise CommandError(
                "The database was written by a newer version. Install that version to open it."
            )
        if not schema.is_up_to_date():
            call_command("migrate", interactive=False, verbosity=0)
        else:
            finish_encrypting()  # if the upgrade was cut short
        if FleetSettings.load().time_zone != settings.FLEET_TIME_ZONE and settings.FLEET_TIME_ZONE:
            change_settings(Actor.system("FLEET_TIME_ZONE"), time_zone=settings.FLEET_TIME_ZONE)


def prepare_or_exit() -> None:
    """For gunicorn and Celery, which would show a trace or carry on."""
    try:
        prepare()
        warn_of_missing_key()
    except (CommandError, ImproperlyConfigured, DatabaseError) as error:
        raise SystemExit(f"Cannot start: {error}") from error
