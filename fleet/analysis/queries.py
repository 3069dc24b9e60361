"""The quickest way out of the database and into arrays."""

from typing import Any

import numpy as np
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import F, FloatField, Func, QuerySet

from fleet.analysis.layers import Rows
from fleet.bulk import on_postgresql

_ARRAY_HEADER_BYTES = 20
_SQL_TYPES = {"f8": ("float8", "'NaN'"), "i8": ("int8", "0"), "?": ("bool", "false")}


class Seconds(Func):
    """A time as seconds since 1970."""

    template = "date_part('epoch', %(expressions)s)"
    output_field = FloatField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        column, params = compiler.compile(self.source_expressions[0])
        # SQLite's date functions round to milliseconds, so the fraction is added as it is written.
        return f"(strftime('%%s', substr({column}, 1, 19)) + substr({column}, 20))", [*params, *params]


def fetch_rows(query: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The tuples of a `values_list` of numbers, text and bytes, without the ORM's conversions."""
    try:
        return _run(*query.query.sql_with_params())
    except EmptyResultSet:
        return []


def fetch_table(query: QuerySet[Any], limit: int | None = None, **columns: tuple[Any, str]) -> Rows:
    """A numpy table, in no order. A column is a field or expression, and "f8", "i8" or "?".

    NULL becomes NaN, 0 or false.
    """
    aliases = {
        f"c_{name}": F(source) if isinstance(source, str) else source for name, (source, _) in columns.items()
    }
    selected = query.order_by().annotate(**aliases).values_list(*aliases)[:limit]
    dtype = np.dtype([(name, kind) for name, (_, kind) in columns.items()])
    if not on_postgresql():
        values = np.array(fetch_rows(selected), float).reshape(-1, len(columns))
        table = np.empty(len(values), dtype)
        for column, (name, (_, kind)) in zip(values.T, columns.items(), strict=True):
            table[name] = column if kind == "f8" else np.nan_to_num(column)
        return table

    # One binary array per column spares Python an object for each value.
    sql, params = selected.query.sql_with_params()
    packed = ", ".join(
        f"array_send(array_agg(coalesce(c_{name}::{_SQL_TYPES[kind][0]}, {_SQL_TYPES[kind][1]})))"
        for name, (_, kind) in columns.items()
    )
    count, *arrays = _run(f"SELECT count(*), {packed} FROM ({sql}) AS chosen", params)[0]
    table = np.empty(count, dtype)
    if count:
        for data, (name, (_, kind)) in zip(arrays, columns.items(), strict=True):
            element = [("size", ">i4"), ("value", np.dtype(kind).newbyteorder(">"))]
            table[name] = np.frombuffer(data, element, offset=_ARRAY_HEADER_BYTES)["value"]
    return table


def _run(sql: str, params: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        if on_postgresql():
            # Django's own cursor can only receive text, which doubles every byte.
            cursor.cursor.close()
            cursor.cursor = psycopg.Cursor(connection.connection)
            cursor.cursor.format = psycopg.pq.Format.BINARY
        cursor.execute(sql, params)
        return list(cursor.fetchall())
