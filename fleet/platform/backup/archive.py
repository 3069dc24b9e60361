"""The file: a ZIP whose comment is the SHA-256 of every byte before it."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

FORMAT = 1
TABLES, FILES = "tables/", "files/"
_MANIFEST = "manifest.json"
_FIRST_NAME_AT = 30  # in any ZIP file
_SEAL_BYTES = 64


class BackupError(Exception):
    """Says why a backup was not written or not restored."""


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: int
    last_id: int  # ever given out: a deleted record's id is kept for its restoring


@dataclass(frozen=True)
class Manifest:
    version: str
    made_at: str
    migrations: list[str]
    tables: dict[str, Table]
    format: int = FORMAT

    def summary(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{self.tables['fleet_vehicle'].rows:,} vehicles, {rows:,} rows in all"


@contextmanager
def open_for_writing(path: Path) -> Iterator[ZipFile]:
    """The file appears whole or not at all, and only its owner can read it."""
    _check_replaceable(path)
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".partial")
    try:
        with os.fdopen(handle, "w+b") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
                archive.comment = b"0" * _SEAL_BYTES
                yield archive
            file.write(_seal(file))
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)


def add_manifest(archive: ZipFile, manifest: Manifest) -> None:
    archive.writestr(_MANIFEST, json.dumps(asdict(manifest), indent=1))


@contextmanager
def open_verified(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    with path.open("rb") as file:
        if _seal(file) != file.read():
            raise BackupError(f"{path} is damaged, cut short or not a backup: its checksum does not match.")
        try:
            archive = ZipFile(file)
            fields = json.loads(archive.read(_MANIFEST))
            if fields["format"] > FORMAT:
                raise newer_version_error(fields["version"])
            tables = {name: Table(**table) for name, table in fields["tables"].items()}
            manifest = Manifest(fields["version"], fields["made_at"], fields["migrations"], tables)
        except (BadZipFile, KeyError, TypeError, ValueError) as error:
            raise BackupError(f"{path} is damaged: its manifest cannot be read ({error}).") from error
        yield archive, manifest


def newer_version_error(version: str) -> BackupError:
    return BackupError(f"The backup was written by a newer version ({version}). Install that to restore it.")


def _seal(file: IO[bytes]) -> bytes:
    """Leaves the file's position at the place of the seal."""
    left = file.seek(0, os.SEEK_END) - _SEAL_BYTES
    file.seek(0)
    digest = hashlib.sha256()
    while left > 0 and (chunk := file.read(min(left, 2**20))):
        digest.update(chunk)
        left -= len(chunk)
    return digest.hexdigest().encode()


def _check_replaceable(path: Path) -> None:
    """A slip of the name must not cost the database or a file of records."""
    if not path.exists():
        return
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(100)
            if not start or start.startswith(TABLES.encode(), _FIRST_NAME_AT):
                return
    raise BackupError(f"{path} exists and is not a backup. Name another file.")
