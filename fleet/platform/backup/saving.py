from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.utils import timezone

from fleet import __version__
from fleet.platform.backup import database, schema, stored_files, tables
from fleet.platform.backup.archive import (
    FILES,
    TABLES,
    BackupError,
    Manifest,
    Table,
    add_manifest,
    open_for_writing,
)

KEPT_FOLDER = "imports"  # of the data folder: uploads that wait, and the rows that an import rejected


def save_backup(path: Path) -> Manifest:
    """Writes the database as it is, also one that an upgrade has yet to migrate."""
    with open_for_writing(path) as archive:
        with database.read_snapshot():
            migrations = schema.applied_migrations()
            if not schema.are_known(migrations):
                raise BackupError("The database was written by a newer version. Back it up with that.")
            made_at = timezone.now().isoformat(timespec="seconds")
            manifest = Manifest(__version__, made_at, migrations, _tables(archive, migrations))
            names = stored_files.names_in(schema.models_at(migrations).values())
        _files(archive)
        stored_files.pack(archive, names)
        add_manifest(archive, manifest)
    return manifest


def _tables(archive: ZipFile, migrations: list[str]) -> dict[str, Table]:
    last_ids, saved = database.last_ids(), {}
    for name, model in schema.models_at(migrations).items():
        with archive.open(f"{TABLES}{name}.jsonl", "w", force_zip64=True) as file:
            rows = tables.dump(model, file)
        saved[name] = Table([field.column for field in tables.fields_of(model)], rows, last_ids.get(name, 0))
    return saved


def _files(archive: ZipFile) -> None:
    for path in sorted(Path(settings.FLEET_DATA_DIR, KEPT_FOLDER).glob("*/*")):
        with suppress(FileNotFoundError):  # its import has just finished
            archive.write(path, FILES + path.relative_to(settings.FLEET_DATA_DIR).as_posix())
