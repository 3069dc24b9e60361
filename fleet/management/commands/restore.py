from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.management.base import FleetCommand
from fleet.management.secrets import finish_encrypting, lost_secrets_text
from fleet.platform.backup.restoring import restore_backup


class Command(FleetCommand):
    help = "Checks a backup, then makes this installation a copy of it. On any error nothing is changed."
    prepares = False  # it also replaces a database that a newer version wrote

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--force", action="store_true", help="replace an installation that is not empty")

    def handle(self, *args: Any, file: Path, force: bool, **options: Any) -> None:
        try:
            manifest = restore_backup(file, overwrite=force)
        except OSError as error:
            raise CommandError(f"Cannot restore {file}: {error}.") from error
        self.stdout.write(f"Restored {manifest.summary()}, as of {manifest.made_at}.")
        finish_encrypting()
        if text := lost_secrets_text():
            self.stdout.write(text)
