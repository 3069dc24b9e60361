"""The files that rows name in a `FileField`, whichever storage holds them."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from zipfile import ZIP_STORED, ZipFile

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db.models import FileField

from fleet.platform.backup.archive import BackupError
from fleet.platform.storage import StorageUnavailable, read_stored, storage_errors

STORED = "stored/"
logger = logging.getLogger(__name__)


def names_in(models: Iterable[Any]) -> list[str]:
    return [
        name
        for model in models
        for field in model._meta.local_concrete_fields
        if isinstance(field, FileField)
        for name in model._base_manager.order_by("pk").values_list(field.name, flat=True)
        if name
    ]


def pack(archive: ZipFile, names: Iterable[str]) -> None:
    """A lost file must not stop all backups, but a storage that does not answer stops this one."""
    with _as_backup_error():
        for name in names:
            if (content := read_stored(name)) is None:
                logger.warning("The file %s is missing from the storage, and so from the backup.", name)
            else:
                archive.writestr(STORED + name, content, ZIP_STORED)


def unpack(archive: ZipFile, names: Iterable[str]) -> None:
    members = set(archive.namelist())
    for name in names:
        if STORED + name in members:
            with _as_backup_error(), storage_errors():
                default_storage.save(name, ContentFile(archive.read(STORED + name)))


@contextmanager
def _as_backup_error() -> Iterator[None]:
    try:
        yield
    except StorageUnavailable as error:
        raise BackupError(f"The storage of attachments failed: {error.__cause__}") from error
