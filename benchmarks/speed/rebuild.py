"""`recompute --all` against a `COPY TO` of the tables that it reads."""

from typing import NamedTuple

from benchmarks.speed.fleets import sql
from benchmarks.usage import Usage, usage_of
from tests.fixtures.processes import Installation

TABLES = ("vehicle", "transfer", "reading", "meterchange", "job", "jobline", "downtime", "measurement")


class Rebuild(NamedTuple):
    rows: int
    copy_s: float
    recompute_s: float
    peak_mb: float


def measure(site: Installation) -> Rebuild:
    rows = sum(sql(site, f"SELECT count(*) FROM fleet_{table}")[0][0] for table in TABLES)
    copies = [f"--command=COPY fleet_{table} TO STDOUT" for table in TABLES]
    psql = ["psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", site.env["DATABASE_URL"]]
    copy = usage_of([*psql, *copies], discard_output=True)
    sql(site, "TRUNCATE fleet_tile")  # or the unchanged results would not be written
    recompute = usage_of([*site.program, "recompute", "--all"], env=site.env)
    sql(site, "VACUUM ANALYZE")
    return Rebuild(rows, copy.wall_s, recompute.wall_s, recompute.peak_mb)


def draw_first_views(site: Installation) -> Usage:
    """As a worker does for the benchmark's login, with the fleet's observation inferred anew."""
    sql(site, "TRUNCATE fleet_keptview, fleet_storedobservation")
    return usage_of([*site.program, "recompute", "--processes", "1"], env=site.env)
