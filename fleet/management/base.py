from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, OperationalError, connection
from django.utils import timezone

from fleet.management.installation import prepare
from fleet.platform.backup.archive import BackupError
from fleet.platform.bulk import on_postgresql
from fleet.platform.models.settings import FleetSettings


class FleetCommand(BaseCommand):
    """Prepares the database first, runs in the fleet's time zone, and fails with a message, not a trace."""

    requires_system_checks: Any = []  # they would import every page
    prepares = True

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if not self.prepares:
                return super().execute(*args, **options)
            prepare()
            with timezone.override(FleetSettings.load().zone):
                return super().execute(*args, **options)
        except OperationalError as error:
            raise CommandError(
                f"The database cannot be used: {str(error).strip()}\n"
                "Check that it is running, and DATABASE_URL or FLEET_DATA_DIR."
            ) from error
        except DatabaseError as error:
            if type(error) is not DatabaseError or on_postgresql():  # only SQLite's "not a database"
                raise
            raise CommandError(
                f"The database file is damaged: {error}.\n"
                f"Move {connection.settings_dict['NAME']} and its -wal file away, then restore a backup."
            ) from error
        except ValidationError as error:
            raise CommandError(_sentences(error)) from error
        except (PermissionDenied, BackupError) as error:
            raise CommandError(str(error)) from error


def _sentences(error: ValidationError) -> str:
    if not hasattr(error, "error_dict"):
        return " ".join(error.messages)
    return " ".join(f"{field}: {' '.join(messages)}" for field, messages in error.message_dict.items())
