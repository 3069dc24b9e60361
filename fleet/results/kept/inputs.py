"""What a calculation has read, as a stamp for each table. Nothing is declared, so nothing is forgotten."""

import hashlib
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.models import BinaryField

from fleet.platform.bulk import on_postgresql
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.models import StaleMark
from fleet.results.models import BlockRevision, Checkpoint, MeterLine, StoredObservation, Tile, VehicleResult
from fleet.results.rebuild.loading import RECORD_TABLES
from fleet.results.rebuild.registry import FLEET_RESULTS, result_tables

Stamps = dict[str, str]  # by table
_REVISIONS = BlockRevision._meta.db_table


@contextmanager
def noting_inputs() -> Iterator[Stamps]:
    """Stamps each table just before its first read, so a write meanwhile outdates the result."""
    noted = stamps_now([_REVISIONS])

    def note(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        if new := set(re.findall(r"\w+", sql)).intersection(_stamped_tables()).difference(noted):
            noted.update(dict.fromkeys(new, ""))  # or the query for their stamps would be noted too
            noted.update(stamps_now(new))
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        yield noted


def stamps_now(tables: Collection[str]) -> Stamps:
    """Each changes whenever its table's rows do. A table that is no more is left out."""
    columns = {table: _stamped_tables()[table] for table in tables if table in _stamped_tables()}
    with connection.cursor() as cursor:
        if on_postgresql():
            sums = (
                f'(SELECT sum(hashtextextended(ROW({own})::text, 0)) FROM "{table}")'
                for table, own in columns.items()
            )
            cursor.execute(f"SELECT {', '.join(sums)}")
            return dict(zip(columns, map(str, cursor.fetchone()), strict=True))
        rows = (cursor.execute(f'SELECT {own} FROM "{table}"').fetchall() for table, own in columns.items())
        hashes = (hashlib.blake2b(repr(each).encode(), digest_size=16).hexdigest() for each in rows)
        return dict(zip(columns, hashes, strict=True))


@cache
def written_by_workers() -> frozenset[str]:
    """These change all day in a fleet with trackers. The others change when someone edits them."""
    second_stage = (model for result in FLEET_RESULTS.values() for model in result.tables)
    return frozenset(model._meta.db_table for model in (BlockRevision, StoredObservation, *second_stage))


@cache
def _stamped_tables() -> dict[str, str]:
    """With their columns. The large ones need no stamp: a write to them leaves a stale mark, and then a
    new revision.
    """
    records = (Vehicle, Transfer, *(table.model for table in RECORD_TABLES.values()))
    results = (StaleMark, VehicleResult, Tile, MeterLine, Checkpoint, *result_tables())
    large = {model._meta.db_table for model in (*records, *results)}
    models = apps.get_app_config("fleet").get_models(include_auto_created=True)
    return {model._meta.db_table: _columns(model) for model in models if model._meta.db_table not in large}


def _columns(model: Any) -> str:
    fields = model._meta.concrete_fields
    if model._meta.db_table in written_by_workers():  # their stamps stand for their data
        fields = [field for field in fields if not isinstance(field, BinaryField)]
    return ", ".join(f'"{field.column}"' for field in fields)
