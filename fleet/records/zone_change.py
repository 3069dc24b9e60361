"""Keeps the date of what came as a date alone, when the fleet's time zone is changed."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta, tzinfo
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from fleet.platform.bulk import batches
from fleet.platform.times import midnight

_NEXT = timedelta(microseconds=1)


def date_mover(former: tzinfo, zone: tzinfo) -> Callable[[datetime], datetime]:
    """Takes a midnight, with its microseconds, to that of the same date. Any other instant stays."""

    @cache
    def moved(at: datetime) -> datetime:
        day = at.astimezone(former).date()
        is_midnight = midnight(day, former) == at.replace(microsecond=0)
        return midnight(day, zone).replace(microsecond=at.microsecond) if is_midnight else at

    return moved


def move_dates(
    records: QuerySet[Any], field: str, move: Callable[[datetime], datetime], key: Sequence[str] = ()
) -> None:
    """Moves the field of these records. Where `key` and the new time are taken, by a microsecond more."""
    rows = list(records.values_list(field, "pk", *key))
    rows = sorted(row for row in rows if move(row[0]) != row[0])
    taken: set[tuple[Any, ...]] = set()
    if key and rows:
        others = records.model._base_manager.exclude(pk__in=records.values("pk"))
        for times in batches({move(row[0]) for row in rows}, 10_000):
            taken.update(others.filter(**{f"{field}__in": times}).values_list(field, *key))
    updates = []
    for old, pk, *place in rows:
        new = move(old)
        while (new, *place) in taken:
            new += _NEXT
        if new != move(old):
            taken.add((new, *place))
        updates.append((new, pk))
    # Each row leaves its place before the next can arrive there.
    is_later = bool(rows) and updates[0][0] > rows[0][0]
    set_times(records.model, [field], reversed(updates) if is_later else updates)


def set_times(model: Any, fields: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row has the fields' values, and then the id."""
    quote, adapt = connection.ops.quote_name, connection.ops.adapt_datetimefield_value
    assignments = ", ".join(f"{quote(name)} = %s" for name in fields)
    with connection.cursor() as cursor:
        for batch in batches(rows, 2000):
            cursor.executemany(
                f"UPDATE {quote(model._meta.db_table)} SET {assignments} WHERE id = %s",
                [[*map(adapt, row[:-1]), row[-1]] for row in batch],
            )
