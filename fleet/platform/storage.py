"""The storage of uploaded files: the data folder or S3, as the settings say."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

logger = logging.getLogger(__name__)


class StorageUnavailable(Exception):
    """Its text is for users. The cause is logged."""


@contextmanager
def storage_errors() -> Iterator[None]:
    from boto3.exceptions import Boto3Error
    from botocore.exceptions import BotoCoreError, ClientError

    try:
        yield
    except (OSError, Boto3Error, BotoCoreError, ClientError) as error:
        logger.error("The storage of files failed: %s", error)
        raise StorageUnavailable(_("The storage of files is unavailable. Try again later.")) from error


def read_stored(name: str) -> bytes | None:
    """None if there is no such file."""
    with storage_errors():
        try:
            with default_storage.open(name) as file:
                return bytes(file.read())
        except FileNotFoundError:
            return None
