"""Generated fleets, each in a database of its own."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from tests.fixtures.processes import POSTGRES_URL, Installation, Redis, scratch_database

YEARS = 5


@contextmanager
def generated_fleet(size: int, *, keep: bool) -> Iterator[Installation]:
    with ExitStack() as cleanup:
        url = _kept_database(size) if keep else cleanup.enter_context(scratch_database())
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        redis = cleanup.enter_context(closing(Redis(folder)))
        site = Installation(folder, DATABASE_URL=url, REDIS_URL=redis.url)
        cleanup.callback(site.stop)
        site.run("recompute")  # creates the tables
        run_python(site, f"from fleet.demo import generate; generate({size}, {YEARS})")
        site.run("recompute")
        sql(site, "VACUUM ANALYZE")  # as autovacuum would have by now
        yield site


def sql(site: Installation, statement: str) -> list[tuple[int, ...]]:
    with psycopg.connect(site.env["DATABASE_URL"], autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else []


def run_python(site: Installation, code: str) -> str:
    return site.run("shell", "--no-imports", "-c", code).stdout


def _kept_database(size: int) -> str:
    name = f"fleet_benchmark_{size}"
    with psycopg.connect(POSTGRES_URL, autocommit=True) as server, suppress(psycopg.errors.DuplicateDatabase):
        server.execute(f"CREATE DATABASE {name}")
    parts = urlsplit(POSTGRES_URL)
    return f"{parts.scheme}://{parts.netloc}/{name}" + (f"?{parts.query}" if parts.query else "")
