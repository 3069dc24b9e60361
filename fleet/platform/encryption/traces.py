"""Removes the clear text that an older version left in the database's files."""

from django.db import OperationalError, connection

from fleet.platform.bulk import on_postgresql
from fleet.platform.encryption.places import SECRET_PLACES
from fleet.platform.models.encryption import CurrentKey


def expect_traces() -> None:
    CurrentKey.objects.update_or_create(pk=1, defaults={"traces_left": True})


def are_left() -> bool:
    return CurrentKey.objects.filter(traces_left=True).exists()


def remove() -> None:
    """Outside a transaction. The mark goes last, so that the next start repeats what a kill cut short."""
    with connection.cursor() as cursor:
        if on_postgresql():
            tables = (place.model._meta.db_table for place in SECRET_PLACES.values())
            cursor.execute(f"VACUUM (FULL, ANALYZE) {', '.join(tables)}")
        else:
            cursor.execute("VACUUM")
            if cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                raise OperationalError("another process is reading the database")
    CurrentKey.objects.update(traces_left=False)
