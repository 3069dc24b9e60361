"""Makes the database ready for this version of the product."""

from contextlib import AbstractContextManager

from django.conf import settings
from django.core.management import CommandError, call_command

from fleet.access import Actor
from fleet.backup import schema
from fleet.locks import exclusively
from fleet.models.fleet_settings import FleetSettings
from fleet.services.fleet_settings import change_settings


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


def alone() -> AbstractContextManager[bool]:
    """Lets one process at a time change the tables."""
    return exclusively("prepare")
