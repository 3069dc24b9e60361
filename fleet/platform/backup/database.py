"""What a backup needs of the database and Django does not offer, on SQLite and on PostgreSQL."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from fleet.platform.backup.tables import APPS
from fleet.platform.bulk import on_postgresql

_SEQUENCES = f"""
    SELECT owner.relname, counter.oid FROM pg_class counter
    JOIN pg_depend link ON link.objid = counter.oid AND link.deptype IN ('a', 'i')
    JOIN pg_class owner ON owner.oid = link.refobjid
    WHERE counter.relkind = 'S' AND pg_table_is_visible(owner.oid) AND owner.relname ~ '^({"|".join(APPS)})_'
"""


@contextmanager
def read_snapshot() -> Iterator[None]:
    """Every read sees the same moment, and no writer waits. `atomic` would take SQLite's write lock."""
    _run("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if on_postgresql() else "BEGIN DEFERRED")
    try:
        yield
    finally:
        _run("ROLLBACK")


@contextmanager
def schema_transaction() -> Iterator[None]:
    """A transaction that may hold migrations: SQLite needs its foreign keys switched off beforehand."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


@contextmanager
def foreign_keys_checked_after(tables: Collection[str]) -> Iterator[None]:
    """PostgreSQL would otherwise queue a check for each row, in memory."""
    if not on_postgresql():
        yield
        connection.check_constraints(list(tables))
        return
    keys = _run(
        "SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) FROM pg_constraint"
        " WHERE contype = 'f' AND conrelid = ANY(%s::regclass[])",
        [list(tables)],
    )
    for table, name, _definition in keys:
        _run(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
    yield
    for table, name, definition in keys:
        _run(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")
    _run(f"ANALYZE {', '.join(tables)}")
    # Checks that a migration's update left waiting would keep the next one from altering the table.
    _run("SET CONSTRAINTS ALL IMMEDIATE")


def drop_our_tables() -> None:
    """Those of any version, older or newer. Another program's tables in the same database stay."""
    ours = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    for table in connection.introspection.table_names():
        if table.startswith("fleet_") or table in {*ours, "django_migrations"}:
            _drop(table)


def drop_forgotten_tables() -> None:
    """An older version's restore leaves the tables of newer libraries, and forgets their migrations."""
    migrated = {app for app, _name in MigrationRecorder(connection).applied_migrations()}
    present = connection.introspection.table_names()
    with schema_transaction():
        for model in apps.get_models(include_auto_created=True):
            if model._meta.app_label not in migrated and model._meta.db_table in present:
                _drop(model._meta.db_table)


def _drop(table: str) -> None:
    _run(f"DROP TABLE {connection.ops.quote_name(table)}{' CASCADE' if on_postgresql() else ''}")


def has_rows(table: str) -> bool:
    return table in connection.introspection.table_names() and bool(_run(f"SELECT 1 FROM {table} LIMIT 1"))


def last_ids() -> dict[str, int]:
    """The highest id that each table has given out, be its row deleted or not."""
    if on_postgresql():
        return {
            table: _run("SELECT pg_sequence_last_value(%s::regclass)", [counter])[0][0] or 0
            for table, counter in _run(_SEQUENCES)
        }
    return dict(_run("SELECT name, seq FROM sqlite_sequence"))


def continue_ids_after(used: Mapping[str, int]) -> None:
    now = last_ids()
    counters = dict(_run(_SEQUENCES)) if on_postgresql() else {}
    for table, last_id in used.items():
        if last_id <= now.get(table, 0):
            continue
        if table in counters:
            _run("SELECT setval(%s::regclass, %s)", [counters[table], last_id])
        elif not on_postgresql():
            _run("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            _run("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last_id])


def _run(sql: str, parameters: list[Any] | None = None) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return cursor.fetchall() if cursor.description else []
