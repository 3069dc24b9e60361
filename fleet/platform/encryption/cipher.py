"""Encrypts a text with the installation's current key, and decrypts it with the key that it names."""

import re

from fleet.platform.encryption import keys
from fleet.platform.encryption.places import stored_texts
from fleet.platform.models.encryption import CurrentKey

_CIPHERTEXT = re.compile(r"encrypted:([0-9a-f]{8}):([\w=-]+)")


def encrypt(text: str) -> str:
    """Raises `MissingKey` rather than store what the installation's other processes could not read."""
    from cryptography.fernet import Fernet

    name, key = _current_key()
    return f"encrypted:{name}:{Fernet(key).encrypt(text.encode()).decode()}"


def decrypt(stored: str) -> str:
    """Raises `MissingKey`. What is no ciphertext is returned as it is."""
    if not (parts := _CIPHERTEXT.fullmatch(stored)):
        return stored
    from cryptography.fernet import Fernet, InvalidToken

    try:
        return Fernet(keys.known()[parts[1]]).decrypt(parts[2]).decode()
    except (KeyError, InvalidToken) as error:
        raise keys.MissingKey(parts[1]) from error


def key_name(stored: str) -> str | None:
    """None for what is no ciphertext."""
    parts = _CIPHERTEXT.fullmatch(stored)
    return parts[1] if parts else None


def check_key() -> None:
    """Raises `MissingKey` if the installation encrypts with a key that this process lacks."""
    name = CurrentKey.read()
    if name and name not in keys.known() and any(key_name(text) == name for text in stored_texts()):
        raise keys.MissingKey(name)


def use_newest_key() -> str:
    """Makes it the one that every process encrypts with, and returns its name."""
    if not keys.are_given():
        keys.add_key(only_if_none=True)
    if not (name := next(iter(keys.known()), "")):
        raise keys.MissingKey(CurrentKey.read())
    CurrentKey.objects.update_or_create(pk=1, defaults={"name": name})
    return name


def _current_key() -> tuple[str, str]:
    name = CurrentKey.read()  # before the keys: a rotation writes them in the other order
    if name not in keys.known():
        check_key()
        name = use_newest_key()
    return name, keys.known()[name]
