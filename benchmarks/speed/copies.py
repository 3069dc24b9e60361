"""Turns a small simulated fleet into a large one with weekly readings, by SQL."""

import psycopg

ORIGINALS = 250
# Each with its columns that are unique among vehicles.
_TABLES = {
    "vehicle": ("code", "vin", "plate", "device_id"),
    **dict.fromkeys(("transfer", "reading", "meterchange", "measurement", "expense", "downtime"), ()),
    **dict.fromkeys(("job", "jobline", "jobstage"), ()),
}
_POINTS_AT = {"vehicle_id": "vehicle", "job_id": "job"}
_WEEKLY = """
    DELETE FROM fleet_reading WHERE id NOT IN (
        SELECT DISTINCT ON (vehicle_id, date_trunc('week', time)) id FROM fleet_reading
        ORDER BY vehicle_id, date_trunc('week', time), time DESC
    )
"""


def multiply(url: str, size: int) -> None:
    """Every vehicle gets copies with the same history, in the same depots, until there are `size`."""
    times, rest = divmod(size, ORIGINALS)
    if rest or not times:
        raise SystemExit(f"The size of a weekly fleet must be a multiple of {ORIGINALS}.")
    with psycopg.connect(url) as database:
        database.execute("SET work_mem = '256MB'")
        database.execute(_WEEKLY)
        database.commit()
        last = {
            table: database.execute(f"SELECT coalesce(max(id), 0) FROM fleet_{table}").fetchall()[0][0]
            for table in _TABLES
        }
        for table in _TABLES:
            _copy(database, table, last, times)
        database.execute("UPDATE fleet_vehicleneed SET vehicles = vehicles * %s", [times])
        database.execute(
            "INSERT INTO fleet_stalemark (vehicle_id, created_at) SELECT id, now() FROM fleet_vehicle"
        )
        database.execute("ANALYZE")


def _copy(database: psycopg.Connection, table: str, last: dict[str, int], times: int) -> None:
    def value(column: str) -> str:
        if target := (_POINTS_AT | {"id": table}).get(column):
            return f"{column} + copy * {last[target]}"
        if column in _TABLES[table]:
            return f"CASE {column} WHEN '' THEN '' ELSE {column} || '-' || copy END"
        return f'"{column}"'

    name = f"fleet_{table}"
    columns = [each.name for each in database.execute(f"SELECT * FROM {name} LIMIT 0").description or ()]
    # Checking a foreign key once is many times quicker than for each row.
    keys = database.execute(
        "SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint"
        " WHERE conrelid = %s::regclass AND contype = 'f'",
        [name],
    ).fetchall()
    for key, _definition in keys:
        database.execute(f'ALTER TABLE {name} DROP CONSTRAINT "{key}"')
    database.execute(
        f"INSERT INTO {name} SELECT {', '.join(map(value, columns))}"
        f" FROM generate_series(1, {times - 1}) AS copy, {name} ORDER BY copy, id"
    )
    for key, definition in keys:
        database.execute(f'ALTER TABLE {name} ADD CONSTRAINT "{key}" {definition}')
    database.execute(f"SELECT setval(pg_get_serial_sequence('{name}', 'id'), max(id)) FROM {name}")
