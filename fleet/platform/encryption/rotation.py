"""Moves the stored secrets to the newest key, and finds those that no key here opens."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from fleet.platform.encryption import keys
from fleet.platform.encryption.cipher import decrypt, encrypt, key_name, use_newest_key
from fleet.platform.encryption.fields import is_unreadable
from fleet.platform.encryption.places import SECRET_PLACES, SecretPlace, texts_in
from fleet.platform.models.encryption import CurrentKey


@dataclass(frozen=True)
class LostSecret:
    text: str
    url: str
    key_name: str


def rotate_key() -> str:
    """Returns the new key's name. The old keys stay, so a kill at any point leaves every secret readable."""
    if not keys.are_given():
        keys.add_key()
    with transaction.atomic():
        name = use_newest_key()
        _encrypt_again(name)
    return name


def adopt_restored_secrets() -> None:
    """The backup names its own installation's key, which this one need not have."""
    name = next(iter(keys.known()), "")
    if CurrentKey.objects.update(name=name) and name:
        _encrypt_again(name)


def lost_secrets() -> list[LostSecret]:
    found = []
    for place in SECRET_PLACES.values():
        for pk, values in place.stored():
            if name := next(filter(None, map(_missing_key, texts_in(values))), None):
                row = place.model._base_manager.filter(pk=pk).first()
                if row and (text := str(place.describe(row))):
                    found.append(LostSecret(text, place.url(row) if place.url else "", name))
    return list(dict.fromkeys(found))


def _missing_key(stored: str) -> str | None:
    try:
        decrypt(stored)
    except keys.MissingKey as error:
        return error.name
    return None


def _encrypt_again(current: str) -> None:
    def moved(stored: str) -> str:
        with suppress(keys.MissingKey):
            return stored if key_name(stored) in (None, current) else encrypt(decrypt(stored))
        return stored

    for place in SECRET_PLACES.values():
        for row in place.model._base_manager.select_for_update().order_by("pk"):
            place.model._base_manager.filter(pk=row.pk).update(**_new_values(place, row, moved))


def _new_values(place: SecretPlace, row: Any, moved: Callable[[str], str]) -> dict[str, Any]:
    """An encrypted field takes the current key by being saved, also if something had put clear text there."""
    values = {name: getattr(row, name) for name in place.fields}
    return {
        name: value if hasattr(row._meta.get_field(name), "plain_field") else _with_texts(value, moved)
        for name, value in values.items()
        if not is_unreadable(value)
    }


def _with_texts(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: _with_texts(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_texts(item, change) for item in value]
    return change(value) if isinstance(value, str) else value
