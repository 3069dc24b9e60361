"""The keys that this process has. Their file is read at each use, so a running process follows a rotation."""

import base64
import hashlib
import os
import re
import secrets
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from filelock import FileLock

VARIABLE = "FLEET_ENCRYPTION_KEY"
KEY = re.compile(r"[\w+/-]{43}=", re.ASCII)  # 32 bytes in Base64
_URL_SAFE = str.maketrans("+/", "-_")  # openssl writes the one alphabet, and Fernet reads the other


class MissingKey(ValidationError):
    """A secret cannot be read or stored with this process's keys. The text suits a page."""

    def __init__(self, name: str) -> None:
        self.name = name
        super().__init__(
            _("The encryption key %(name)s is missing from %(place)s.") % {"name": name, "place": source()}
        )

    def __str__(self) -> str:
        return str(self.message)


def are_given() -> bool:
    """By the operator, so that we never make one."""
    return bool(settings.FLEET_ENCRYPTION_KEY or settings.FLEET_ENCRYPTION_KEY_FILE)


def source() -> str:
    """Where the operator puts a key."""
    if settings.FLEET_ENCRYPTION_KEY_FILE:
        return settings.FLEET_ENCRYPTION_KEY_FILE
    return VARIABLE if settings.FLEET_ENCRYPTION_KEY else str(_path())


def known() -> dict[str, str]:
    """By name, the newest first. The data folder's come last, so that the secrets can move to a given key."""
    given = settings.FLEET_ENCRYPTION_KEY
    if settings.FLEET_ENCRYPTION_KEY_FILE:
        given = _read(Path(settings.FLEET_ENCRYPTION_KEY_FILE))
    found = (key.translate(_URL_SAFE) for key in KEY.findall(f"{given}\n{_read(_path())}"))
    return {_name(key): key for key in found}


def add_key(*, only_if_none: bool = False) -> None:
    """Puts a new key at the top of the data folder's file. It is on the disk before anything uses it."""
    path = _path()
    with FileLock(path.with_suffix(".lock")):
        if only_if_none and known():
            return
        key = base64.urlsafe_b64encode(secrets.token_bytes(32))
        earlier = path.read_bytes() if path.exists() else b""  # an error here must not lose them
        draft = path.with_suffix(".partial")
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(key + b"\n" + earlier)
            file.flush()
            os.fsync(file.fileno())
        if os.name == "posix" and os.geteuid() == 0:  # under sudo, the servers must still be able to read it
            owner = path.parent.stat()
            os.chown(draft, owner.st_uid, owner.st_gid)
        os.replace(draft, path)
        if os.name == "posix":
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def _path() -> Path:
    return Path(settings.FLEET_DATA_DIR, "encryption_key")


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:  # absent or another user's; `MissingKey` will name it
        return ""


def _name(key: str) -> str:
    return hashlib.sha256(base64.urlsafe_b64decode(key)).hexdigest()[:8]
