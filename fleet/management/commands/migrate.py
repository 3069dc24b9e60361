from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.management.commands import migrate
from django.utils import timezone

from fleet.management.secrets import finish_encrypting
from fleet.platform.backup import database, schema
from fleet.platform.backup.archive import BackupError
from fleet.platform.backup.saving import save_backup
from fleet.platform.bulk import on_postgresql
from fleet.platform.encryption.sessions import encrypt_stored_sessions


class Command(migrate.Command):
    help = "Brings the tables up to this version, as every command does. On SQLite it takes a backup first."

    def handle(self, *args: Any, **options: Any) -> None:
        only_asks = options["plan"] or options["check_unapplied"]
        if only_asks or not schema.applied_migrations() or schema.is_up_to_date():
            super().handle(*args, **options)
            return
        if not on_postgresql():
            self._back_up()
        database.drop_forgotten_tables()
        last_ids = database.last_ids()
        super().handle(*args, **options)
        database.continue_ids_after(last_ids)  # SQLite forgets them when it alters a table
        if schema.is_up_to_date():
            encrypt_stored_sessions()
            finish_encrypting()

    def _back_up(self) -> None:
        path = settings.FLEET_DATA_DIR / "backups" / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.zip"
        # Not on standard output, which may be an export or a token.
        self.stderr.write(f"Saving a backup before the upgrade: {path}", style_func=str)
        try:
            path.parent.mkdir(exist_ok=True)
            save_backup(path)
        except (OSError, BackupError) as error:
            raise CommandError(f"The backup failed, so nothing was upgraded: {error}") from error
