"""Model fields that programs read and write as plain values, and the database holds encrypted."""

import json
import operator
from collections.abc import Callable
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.encryption.cipher import decrypt, encrypt
from fleet.platform.encryption.keys import MissingKey
from fleet.platform.encryption.places import as_stored

UNREADABLE_HELP = _("The stored one cannot be read. Enter it again, or leave this empty to wait for its key.")


class Unreadable:
    """The value of a field whose key is missing. It is empty, and saving it keeps the ciphertext."""

    ciphertext: str
    reason: str


class _UnreadableText(Unreadable, str):
    pass


class _UnreadableDict(Unreadable, dict[str, Any]):
    pass


def is_unreadable(value: object) -> bool:
    return isinstance(value, Unreadable) and not value


_TESTS: dict[str, Callable[[Any, Any], bool]] = {
    "exact": operator.eq,
    "in": lambda value, given: value in given,
    "iexact": lambda value, given: value.lower() == given.lower(),
    "contains": operator.contains,
    "icontains": lambda value, given: given.lower() in value.lower(),
    "startswith": str.startswith,
    "endswith": str.endswith,
}


class _DecryptingLookup(models.Lookup):
    """No two ciphertexts are alike, so the values are compared here. The tables are small."""

    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        field, test = self.lhs.target, _TESTS[str(self.lookup_name)]
        rows = field.model._base_manager.values_list(field.attname, as_stored(field))
        found = [
            field.plain_field.get_db_prep_value(stored, connection)
            for value, stored in rows
            if not is_unreadable(value) and test(value, self.rhs)
        ]
        if not found:
            raise EmptyResultSet
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} IN ({', '.join(['%s'] * len(found))})", [*parameters, *found]


_LOOKUPS = {name: type(name, (_DecryptingLookup,), {"lookup_name": name}) for name in _TESTS}


def _read(stored: str, unreadable: Any) -> Any:
    try:
        return decrypt(stored)
    except MissingKey as error:
        value = unreadable()
        value.ciphertext, value.reason = stored, str(error)
        return value


class EncryptedText(models.CharField):
    """`max_length` limits the plain text. With `only_urls`, an e-mail address stays as it is."""

    plain_field: Any = models.TextField()

    def __init__(self, *args: Any, only_urls: bool = False, **options: Any) -> None:
        self.only_urls = only_urls
        super().__init__(*args, **options)

    def deconstruct(self) -> Any:
        name, path, args, options = super().deconstruct()
        return name, path, args, options | ({"only_urls": True} if self.only_urls else {})

    def get_internal_type(self) -> str:
        return "TextField"

    def cast_db_type(self, connection: Any) -> Any:
        return self.db_type(connection)

    def get_lookup(self, lookup_name: str) -> Any:
        return super().get_lookup(lookup_name) if lookup_name == "isnull" else _LOOKUPS.get(lookup_name)

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> Any:
        return value and _read(value, _UnreadableText)

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        if is_unreadable(value):
            return value.ciphertext
        text = super().get_db_prep_value(value, connection, prepared)
        return encrypt(text) if text and ("://" in text or not self.only_urls) else text

    def validate(self, value: Any, model_instance: Any) -> None:
        if not is_unreadable(value):
            super().validate(value, model_instance)

    def save_form_data(self, instance: Any, data: Any) -> None:
        if data or not is_unreadable(getattr(instance, self.name)):  # the form could only show it empty
            super().save_form_data(instance, data)


class EncryptedDict(models.JSONField):
    """Stored as one JSON string."""

    plain_field: Any = models.JSONField()

    def get_lookup(self, lookup_name: str) -> Any:
        return _LOOKUPS["exact"] if lookup_name == "exact" else None

    def get_transform(self, name: str) -> Any:
        return None

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        stored = super().from_db_value(value, expression, connection)
        if not isinstance(stored, str):
            return stored
        text = _read(stored, _UnreadableDict)
        return text if is_unreadable(text) else json.loads(text)

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        stored = value.ciphertext if is_unreadable(value) else value and encrypt(json.dumps(value))
        return super().get_db_prep_value(stored, connection, prepared)
