"""Gathers a large write in temporary tables, and publishes it in one short transaction.

Temporary tables belong to the connection: filling them locks nobody out, and they go with a killed process.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.db.models import JSONField
from django.db.models.expressions import RawSQL

from fleet.platform.bulk import insert_rows, on_postgresql


@dataclass(frozen=True)
class _Target:
    model: Any
    fields: tuple[str, ...]
    overwrite: bool


class Stage:
    """Rows that wait to be published. A `dry` stage keeps nothing and writes nothing."""

    def __init__(self, *, dry: bool = False) -> None:
        self.dry = dry
        self._tables: dict[_Target, str] = {}
        self._dry_ids = 0
        self.last_steps: list[Callable[[], None]] = []  # of the publishing, for what is no plain row

    def __enter__(self) -> "Stage":
        return self

    def __exit__(self, *error: object) -> None:
        with suppress(DatabaseError), connection.cursor() as cursor:  # a lost connection has dropped them
            for table in self._tables.values():
                cursor.execute(f"DROP TABLE IF EXISTS {table}")

    def reserve_ids(self, model: Any, count: int) -> list[int]:
        """Ids that nobody else will be given, so that staged rows can point to each other."""
        if self.dry or not count:
            self._dry_ids -= count
            return list(range(self._dry_ids, self._dry_ids + count))
        table = model._meta.db_table
        with transaction.atomic(), connection.cursor() as cursor:
            if on_postgresql():
                cursor.execute(
                    "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)",
                    [table, count],
                )
                return [pk for (pk,) in cursor.fetchall()]
            cursor.execute("UPDATE sqlite_sequence SET seq = seq + %s WHERE name = %s", [count, table])
            if not cursor.rowcount:
                cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, count])
            cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
            last = cursor.fetchone()[0]
        return list(range(last - count + 1, last + 1))

    def add(self, model: Any, records: Sequence[Mapping[str, Any]], *, overwrite: bool = False) -> None:
        """Values by attribute name, the same names in each. `overwrite` is for stored records, by id."""
        if records:
            fields = tuple(sorted(records[0]))
            rows = ([record[name] for name in fields] for record in records)
            self.add_rows(model, fields, rows, overwrite=overwrite)

    def add_rows(
        self, model: Any, fields: Sequence[str], rows: Iterable[Sequence[Any]], *, overwrite: bool = False
    ) -> None:
        if self.dry:
            return
        table = self._table(_Target(model, tuple(fields), overwrite))
        is_json = [isinstance(model._meta.get_field(name), JSONField) for name in fields]
        if any(is_json) and not on_postgresql():
            rows = (_with_json_text(row, is_json) for row in rows)
        with _without_write_lock():
            insert_rows(model, fields, rows, table=table)

    def overwritten_ids(self, model: Any) -> RawSQL | list[int]:
        """For a `pk__in` filter."""
        tables = [name for target, name in self._tables.items() if target.model is model and target.overwrite]
        return RawSQL(" UNION ".join(f"SELECT id FROM {name}" for name in tables), []) if tables else []

    def publish(self) -> None:
        """Call it inside a transaction: foreign keys are checked when that ends."""
        with connection.cursor() as cursor:
            # Edits first, because they may free a unique value that a new record takes.
            for target, table in sorted(self._tables.items(), key=lambda item: not item[0].overwrite):
                columns = _columns(target)
                listed = ", ".join(columns)
                sql = f"INSERT INTO {target.model._meta.db_table} ({listed}) SELECT {listed} FROM {table}"
                if target.overwrite:
                    changes = ", ".join(f"{name} = excluded.{name}" for name in columns if name != '"id"')
                    sql += f" WHERE true ON CONFLICT (id) DO UPDATE SET {changes}"
                cursor.execute(sql)
        for step in self.last_steps:
            step()

    def _table(self, target: _Target) -> str:
        if target not in self._tables:
            self._tables[target] = name = f"staged_{id(self):x}_{len(self._tables)}"
            with connection.cursor() as cursor:
                cursor.execute(
                    f"CREATE TEMPORARY TABLE {name} AS"
                    f" SELECT {', '.join(_columns(target))} FROM {target.model._meta.db_table} LIMIT 0"
                )
        return self._tables[target]


def _columns(target: _Target) -> list[str]:
    return [connection.ops.quote_name(target.model._meta.get_field(name).column) for name in target.fields]


def _with_json_text(row: Sequence[Any], is_json: Sequence[bool]) -> list[Any]:
    pairs = zip(row, is_json, strict=True)
    return [json.dumps(value) if wanted and value is not None else value for value, wanted in pairs]


@contextmanager
def _without_write_lock() -> Iterator[None]:
    """One transaction for many rows. On SQLite, `atomic` would take the whole database's write lock."""
    if on_postgresql():
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SAVEPOINT staging")
        try:
            yield
        finally:
            cursor.execute("RELEASE staging")
