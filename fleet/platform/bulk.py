"""The quickest way into a table, on either database."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

import psycopg
from django.db import connection
from django.db.models import DateTimeField

T = TypeVar("T")
_ROWS_AT_ONCE = 500


def on_postgresql() -> bool:
    return connection.vendor == "postgresql"


class _PreparingCursor(psycopg.Cursor[Any]):
    def execute(self, query: Any, params: Any = None, **_options: Any) -> Any:
        self.connection.prepare_threshold = sys.maxsize  # Django's None forbids it even on request
        return super().execute(query, params, prepare=True)


def run_prepared(sql: str, params: Sequence[Any] | Mapping[str, Any]) -> list[tuple[Any, ...]]:
    """For what each tracker's message runs: PostgreSQL takes longer to plan that than to do it."""
    with connection.cursor() as cursor:
        if on_postgresql():
            cursor.cursor.close()
            cursor.cursor = _PreparingCursor(connection.connection)
        cursor.execute(sql, params)
        return list(cursor.fetchall())


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def insert_rows(
    model: Any, field_names: Sequence[str], rows: Iterable[Sequence[Any]], *, table: str = ""
) -> None:
    """Inserts tuples of Python values, with no validation and no model instances."""
    fields = [model._meta.get_field(name) for name in field_names]
    quote = connection.ops.quote_name
    target = f"{quote(table or model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    with connection.cursor() as cursor:
        if not on_postgresql():
            marks = ", ".join(["%s"] * len(fields))
            for batch in batches(_for_sqlite(fields, rows), _ROWS_AT_ONCE):
                cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", batch)
            return
        with (
            connection.wrap_database_errors,
            cursor.copy(f"COPY {target} FROM STDIN (FORMAT BINARY)") as copy,
        ):
            copy.set_types([field.cast_db_type(connection).split("(")[0] for field in fields])
            for row in rows:
                copy.write_row(row)


def _for_sqlite(fields: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Iterator[list[Any]]:
    times = [index for index, field in enumerate(fields) if isinstance(field, DateTimeField)]
    adapt = connection.ops.adapt_datetimefield_value
    for row in rows:
        values = list(row)
        for index in times:
            values[index] = adapt(values[index])
        yield values
