"""The tables as a set of migrations leaves them, which need not be as today's models have them."""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from fleet.platform.backup.tables import APP, APPS, models_by_table


def applied_migrations() -> list[str]:
    """A library's as APP.NAME, then our own by their bare names."""
    applied = sorted(key for key in MigrationRecorder(connection).applied_migrations() if key[0] in APPS)
    theirs = [f"{app}.{name}" for app, name in applied if app != APP]
    return theirs + [name for app, name in applied if app == APP]


def are_known(migrations: Collection[str]) -> bool:
    """False if a newer version made any of them."""
    on_disk = MigrationLoader(None).disk_migrations
    replaced = {key for migration in on_disk.values() for key in migration.replaces}
    return set(map(_key, migrations)) <= {*on_disk, *replaced}


def models_at(migrations: Collection[str]) -> dict[str, Any]:
    loader = MigrationLoader(None)
    return models_by_table(loader.project_state(_nodes(loader, migrations)).apps)


def migrate_to(migrations: Collection[str]) -> None:
    executor = MigrationExecutor(connection)
    executor.migrate(_nodes(executor.loader, migrations))


def holds_clear_secrets(migrations: Collection[str]) -> bool:
    return bool(migrations) and "0025_secrets" not in migrations


def is_up_to_date() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def _nodes(loader: MigrationLoader, migrations: Collection[str]) -> list[Any]:
    return [key for key in map(_key, migrations) if key in loader.graph.nodes]


def _key(migration: str) -> tuple[str, str]:
    app, _dot, name = migration.rpartition(".")
    return app or APP, name
