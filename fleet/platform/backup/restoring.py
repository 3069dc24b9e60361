import re
import shutil
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.conf import settings
from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import DataError, IntegrityError

from fleet.platform.backup import database, schema, stored_files, tables
from fleet.platform.backup.archive import (
    FILES,
    TABLES,
    BackupError,
    Manifest,
    newer_version_error,
    open_verified,
)
from fleet.platform.backup.saving import KEPT_FOLDER
from fleet.platform.encryption import traces
from fleet.platform.encryption.rotation import adopt_restored_secrets
from fleet.platform.locks import migration_lock
from fleet.platform.models.origins import Origin
from fleet.platform.models.people import Token, User
from fleet.platform.models.vehicles import Vehicle

# Whatever anyone writes leaves a row in one of these; a server that has only been started leaves none.
_SIGNS_OF_USE = (Origin, User, Token, Vehicle)
_KEPT_FILE = re.compile(rf"{FILES}({KEPT_FOLDER}/\w+/\w[\w.]*)")


def restore_backup(path: Path, *, overwrite: bool = False) -> Manifest:
    """Builds the tables as the backup had them, fills them and migrates them, in one transaction."""
    with open_verified(path) as (archive, manifest):
        models = _models_for(manifest)
        with migration_lock(), database.schema_transaction():
            if not overwrite and any(database.has_rows(model._meta.db_table) for model in _SIGNS_OF_USE):
                raise BackupError("This installation is not empty. Add --force to replace all that it holds.")
            replaces_clear_secrets = schema.holds_clear_secrets(schema.applied_migrations())
            database.drop_our_tables()
            schema.migrate_to(manifest.migrations)
            _fill(archive, manifest, models)
            stored_files.unpack(archive, stored_files.names_in(models.values()))
            last_ids = {name: table.last_id for name, table in manifest.tables.items()}
            database.continue_ids_after(last_ids)
            call_command(migrate.Command(), interactive=False, verbosity=0)  # not ours, which backs up first
            database.continue_ids_after(last_ids)  # SQLite forgets them when it alters a table
            adopt_restored_secrets()
            if replaces_clear_secrets:
                traces.expect_traces()
            _unpack_files(archive)
    return manifest


def _models_for(manifest: Manifest) -> dict[str, Any]:
    if not schema.are_known(manifest.migrations):
        raise newer_version_error(manifest.version)
    models = schema.models_at(manifest.migrations)
    ours = {name: {field.column for field in tables.fields_of(model)} for name, model in models.items()}
    theirs = {name: set(table.columns) for name, table in manifest.tables.items()}
    if odd := sorted(name for name in ours | theirs if ours.get(name) != theirs.get(name)):
        raise BackupError(f"The backup's table {odd[0]} is not as version {manifest.version} had it.")
    return models


def _fill(archive: ZipFile, manifest: Manifest, models: dict[str, Any]) -> None:
    try:
        with database.foreign_keys_checked_after(models):
            for name, table in manifest.tables.items():
                models[name]._base_manager.all()._raw_delete("default")  # what a migration may have put in
                with archive.open(f"{TABLES}{name}.jsonl") as lines:
                    rows = tables.load(models[name], table.columns, lines)
                if rows != table.rows:
                    raise BackupError(f"The backup is damaged: {name} has {rows} rows of {table.rows}.")
    except (DataError, IntegrityError, KeyError, ValueError) as error:
        raise BackupError(f"The backup holds what this database refuses: {error}") from error


def _unpack_files(archive: ZipFile) -> None:
    for member in archive.namelist():
        if kept := _KEPT_FILE.fullmatch(member):
            path = Path(settings.FLEET_DATA_DIR, kept[1])
            path.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as source, path.open("wb") as target:
                shutil.copyfileobj(source, target)
