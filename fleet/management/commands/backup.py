from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.management.base import FleetCommand
from fleet.management.installation import prepare
from fleet.platform.backup.saving import save_backup
from fleet.platform.backup.schema import applied_migrations, holds_clear_secrets
from fleet.platform.encryption import keys
from fleet.platform.models.encryption import CurrentKey


class Command(FleetCommand):
    help = "Writes the whole installation to one file. The product may keep running."
    prepares = False  # so that a new version can save the database before it upgrades it

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="an earlier backup of this name is replaced")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if not applied_migrations():
            prepare()
        try:
            manifest = save_backup(file)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        self.stdout.write(f"Saved {manifest.summary()} to {file}.")
        if holds_clear_secrets(manifest.migrations):
            note = (
                "Warning: the database is not upgraded yet, so this backup holds its secrets in clear text."
            )
            self.stderr.write(note, style_func=str)
        elif name := CurrentKey.read():
            self.stdout.write(
                f"Its secrets need the key {name}, which it does not hold: see {keys.source()}."
            )
