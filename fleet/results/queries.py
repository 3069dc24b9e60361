"""The quickest way out of the database and into arrays."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import BooleanField, ExpressionWrapper, F, FloatField, Func, Q, QuerySet

from fleet.platform.bulk import on_postgresql
from fleet.results.calendar import time_of
from fleet.results.layers import Rows

_ARRAY_HEADER_BYTES = 20

Column = tuple[Any, str]  # a field or expression, and "f8", "i8" or "?"


class Seconds(Func):
    """A time as seconds since 1970."""

    template = "date_part('epoch', %(expressions)s)"
    output_field = FloatField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        column, params = compiler.compile(self.source_expressions[0])
        # SQLite's date functions round to milliseconds, so the fraction is added as it is written.
        return f"(strftime('%%s', substr({column}, 1, 19)) + substr({column}, 20))", [*params, *params]


def flag(**condition: Any) -> Column:
    return ExpressionWrapper(Q(**condition), BooleanField()), "?"


def fetch_rows(query: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The tuples of a `values_list` of numbers, text and bytes, without the ORM's conversions."""
    try:
        return run_sql(*query.query.sql_with_params())
    except EmptyResultSet:
        return []


def fetch_table(query: QuerySet[Any], **columns: Column) -> Rows:
    """A numpy table, in no order. NULL becomes NaN, 0 or false."""
    try:
        sql, params = _selected(query, columns).query.sql_with_params()
    except EmptyResultSet:
        return np.empty(0, _dtype(columns))
    return _fetch(sql, params, _dtype(columns))


class RecordTable:
    """`fetch_table` for some vehicles' records. It keeps its SQL, which is slower to build than to run."""

    is_large = False  # then it is read for fewer vehicles at a time, and left unsorted
    shows_presence = True  # a record proves that its vehicle was in the fleet then
    has_checkpoints = False

    def __init__(self, model: Any, **columns: Column) -> None:
        self.model, self._columns, self.dtype = model, columns, _dtype(columns)

    def fetch(self, vehicle_ids: Sequence[int], limit: int | None = None) -> Rows:
        if not vehicle_ids:
            return np.empty(0, self.dtype)
        (sql, params), marks = self._sql, ", ".join(["%s"] * len(vehicle_ids))
        sql = f"SELECT * FROM ({sql}) AS records WHERE c_vehicle IN ({marks})"
        return _fetch(f"{sql} LIMIT {limit}" if limit else sql, [*params, *vehicle_ids], self.dtype)

    def fetch_between(self, vehicle_id: int, spans: Iterable[tuple[float, float]]) -> Rows:
        """Those from each span's start to before its end. The model's field must be called `time`."""
        (sql, params), adapt = self._sql, connection.ops.adapt_datetimefield_value
        sql += ' WHERE vehicle_id = %s AND "time" >= %s AND "time" < %s'
        pieces = [
            _fetch(sql, [*params, vehicle_id, *(adapt(time_of(each)) for each in span)], self.dtype)
            for span in spans
        ]
        return np.concatenate(pieces) if pieces else np.empty(0, self.dtype)

    @cached_property
    def _sql(self) -> tuple[str, Any]:
        return _selected(self.model.objects.all(), self._columns).query.sql_with_params()


def _selected(query: QuerySet[Any], columns: dict[str, Column]) -> QuerySet[Any, Any]:
    aliases = {
        f"c_{name}": F(source) if isinstance(source, str) else source for name, (source, _) in columns.items()
    }
    return query.order_by().annotate(**aliases).values_list(*aliases)


def _dtype(columns: dict[str, Column]) -> np.dtype[Any]:
    return np.dtype([(name, kind) for name, (_, kind) in columns.items()])


def _fetch(sql: str, params: Any, dtype: np.dtype[Any]) -> Rows:
    if on_postgresql():
        return _fetch_packed(sql, params, dtype)
    names = dtype.names or ()
    values = np.array(run_sql(sql, params), float).reshape(-1, len(names))
    table = np.empty(len(values), dtype)
    for name, column in zip(names, values.T, strict=True):
        table[name] = column if dtype[name].kind == "f" else np.nan_to_num(column)
    return table


def _fetch_packed(sql: str, params: Any, dtype: np.dtype[Any]) -> Rows:
    """One binary array for each column, and one for all the flags, spares Python an object for each value."""
    names = dtype.names or ()
    flags = [name for name in names if dtype[name].kind == "b"]
    numbers = [name for name in names if name not in flags]
    values = [
        f"coalesce(c_{name}::float8, 'NaN')" if dtype[name].kind == "f" else f"coalesce(c_{name}::int8, 0)"
        for name in numbers
    ]
    bits = " + ".join(f"CASE WHEN c_{name} THEN {1 << bit} ELSE 0 END" for bit, name in enumerate(flags))
    packed = ", ".join(f"array_send(array_agg({value}))" for value in [*values, bits or "0"])
    count, *arrays, flag_array = run_sql(f"SELECT count(*), {packed} FROM ({sql}) AS chosen", params)[0]
    table = np.empty(count, dtype)
    if count:
        for name, data in zip(numbers, arrays, strict=True):
            table[name] = _elements(data, dtype[name])
        masks = _elements(flag_array, np.dtype("i4")).astype(int)
        for bit, name in enumerate(flags):
            table[name] = masks & (1 << bit)
    return table


def _elements(array: bytes, kind: np.dtype[Any]) -> Rows:
    element = [("size", ">i4"), ("value", kind.newbyteorder(">"))]
    return np.frombuffer(array, element, offset=_ARRAY_HEADER_BYTES)["value"]


def run_sql(sql: str, params: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        if on_postgresql():
            # Django's own cursor can only receive text, which doubles every byte.
            cursor.cursor.close()
            cursor.cursor = psycopg.Cursor(connection.connection)
            cursor.cursor.format = psycopg.pq.Format.BINARY
        cursor.execute(sql, params)
        return list(cursor.fetchall())
