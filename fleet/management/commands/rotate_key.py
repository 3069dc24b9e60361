from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.management.base import FleetCommand
from fleet.management.secrets import lost_secrets_text
from fleet.platform.encryption import MissingKey, keys
from fleet.platform.encryption.cipher import check_key
from fleet.platform.encryption.rotation import rotate_key
from fleet.platform.models.encryption import CurrentKey


class Command(FleetCommand):
    help = "Encrypts the stored secrets with a new key. The product may keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--key-is-lost",
            action="store_true",
            help="go on without the present key; its secrets must be entered again",
        )

    def handle(self, *args: Any, key_is_lost: bool, **options: Any) -> None:
        before = CurrentKey.read()
        try:
            if not key_is_lost:
                check_key()
            name = rotate_key()
        except MissingKey as error:
            raise CommandError(f"{error} Add it there, or give it up with --key-is-lost.") from error
        except OSError as error:
            raise CommandError(f"Cannot write the new key: {error}.") from error
        if name == before:
            self.stdout.write(
                f"The secrets are encrypted with the key {name}, as before. "
                f"To change it, put a new key first in {keys.source()}, and keep the old one after it."
            )
        else:
            self.stdout.write(
                f"The secrets are now encrypted with the key {name}, the first in {keys.source()}. "
                "Keep a copy of it. Earlier backups need the keys after it."
            )
        if text := lost_secrets_text():
            self.stdout.write(text)
