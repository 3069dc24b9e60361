"""A table as lines of JSON, each a short list of rows, so that memory does not grow with the table."""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from ipaddress import ip_address
from typing import IO, Any
from uuid import UUID

from django.apps.registry import Apps
from django.db import connection, models
from django.utils.duration import duration_iso_string

from fleet.platform.bulk import batches, insert_rows, on_postgresql
from fleet.platform.encryption.places import as_stored

APP = "fleet"
APPS = (APP, "mfa")  # the second factors. The other libraries' tables are unused, or hold sessions
_ROWS_IN_A_LINE = {models.BinaryField: 8, models.JSONField: 200, models.Field: 2000}
_SAME_IN_JSON = (
    models.IntegerField,
    models.FloatField,
    models.BooleanField,
    models.CharField,
    models.TextField,
    models.FileField,
)


def models_by_table(apps: Apps) -> dict[str, Any]:
    """Every table of the product but the two links to Django's groups and permissions, which are unused."""
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label in APPS
        and not model._meta.proxy
        and all(
            field.related_model._meta.app_label in APPS for field in fields_of(model) if field.is_relation
        )
    }


def fields_of(model: Any) -> list[Any]:
    return [field for field in model._meta.local_concrete_fields if not field.generated]


def dump(model: Any, file: IO[bytes]) -> int:
    fields = fields_of(model)
    size = min(rows for kind, rows in _ROWS_IN_A_LINE.items() if any(isinstance(f, kind) for f in fields))
    rows = model._base_manager.order_by("pk").values_list(*map(as_stored, fields))
    count = 0
    for batch in batches(rows.iterator(chunk_size=size), size):
        file.write(json.dumps(batch, default=_as_text, separators=(",", ":")).encode() + b"\n")
        count += len(batch)
    return count


def load(model: Any, columns: list[str], lines: Iterable[bytes]) -> int:
    by_column = {field.column: field for field in fields_of(model)}
    fields = [by_column[column] for column in columns]
    readers = [(index, reader) for index, field in enumerate(fields) if (reader := _reader(field))]
    count = 0
    for line in lines:
        rows = json.loads(line)
        for index, reader in readers:
            for row in rows:
                if row[index] is not None or not fields[index].null:
                    row[index] = reader(row[index])
        insert_rows(model, [field.name for field in fields], rows)
        count += len(rows)
    return count


def _as_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, Decimal | UUID):
        return str(value)
    raise TypeError(f"A backup has no form for {type(value).__name__}.")


def _reader(field: Any) -> Callable[[Any], Any] | None:
    """Turns a value of the file into what `insert_rows` takes."""
    while field.is_relation:
        field = field.target_field
    field = getattr(field, "plain_field", field)  # ciphertext goes in as it is
    if isinstance(field, _SAME_IN_JSON):
        return None
    if isinstance(field, models.DateTimeField):
        return datetime.fromisoformat
    if isinstance(field, models.BinaryField):
        return b64decode
    if isinstance(field, models.JSONField):
        return lambda value: field.get_db_prep_value(value, connection)
    if on_postgresql():
        return ip_address if isinstance(field, models.GenericIPAddressField) else field.to_python
    return lambda value: field.get_db_prep_save(field.to_python(value), connection)
