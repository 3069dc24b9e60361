"""Generated fleets, each in a database of its own."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psycopg
from psycopg.errors import DuplicateDatabase, InsufficientPrivilege

from benchmarks.speed import copies
from tests.fixtures.processes import POSTGRES_URL, Installation, Redis, database_url, scratch_database


class Fleet(NamedTuple):
    size: int
    years: int
    weekly: bool  # copies of a few simulated vehicles; else each is simulated, with daily readings

    @property
    def database(self) -> str:
        kind = f"{'weekly' if self.weekly else 'daily'}{self.years}"
        return f"fleet_benchmark_{kind}_{self.size}"


@contextmanager
def generated_fleet(fleet: Fleet, *, keep: bool) -> Iterator[Installation]:
    """A kept fleet is measured on a copy, so that no run finds what an earlier one sent."""
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        if keep:
            name = fleet.database
            with psycopg.connect(POSTGRES_URL, autocommit=True) as server, suppress(DuplicateDatabase):
                server.execute(f"CREATE DATABASE {name}")
            _generate(Installation(folder, DATABASE_URL=database_url(name)), fleet)
        url = cleanup.enter_context(scratch_database(name) if keep else scratch_database())
        redis = cleanup.enter_context(closing(Redis(folder)))
        site = Installation(folder, DATABASE_URL=url, REDIS_URL=redis.url)
        cleanup.callback(site.stop)
        if not keep:
            _generate(site, fleet)
        with suppress(InsufficientPrivilege):
            sql(site, "CHECKPOINT")  # or the server would write out the new database during the run
        yield site


def _generate(site: Installation, fleet: Fleet) -> None:
    site.run("recompute")  # creates the tables
    simulated = copies.ORIGINALS if fleet.weekly else fleet.size
    if not fleet.weekly or sql(site, "SELECT count(*) FROM fleet_vehicle")[0][0] != fleet.size:
        run_python(
            site, f"from fleet.features.demo.generator import generate; generate({simulated}, {fleet.years})"
        )
        if fleet.weekly:
            copies.multiply(site.env["DATABASE_URL"], fleet.size)
    site.run("recompute")
    sql(site, "VACUUM ANALYZE")  # as autovacuum would have by now


def sql(site: Installation, statement: str) -> list[tuple[int, ...]]:
    with psycopg.connect(site.env["DATABASE_URL"], autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else []


def run_python(site: Installation, code: str) -> str:
    return site.run("shell", "--no-imports", "-c", code).stdout
