"""`recompute --all` against a `COPY TO` of the tables that it reads."""

import os
import subprocess
import time
from typing import NamedTuple

from benchmarks.speed.fleets import sql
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
    copy_s, _ = _timed(
        site, "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", site.env["DATABASE_URL"], *copies
    )
    sql(site, "TRUNCATE fleet_tile")  # or the unchanged results would not be written
    recompute_s, peak_mb = _timed(site, *site.program, "recompute", "--all")
    sql(site, "VACUUM ANALYZE")
    return Rebuild(rows, copy_s, recompute_s, peak_mb)


def _timed(site: Installation, *command: str) -> tuple[float, float]:
    """Seconds on the clock, and the peak of resident megabytes in any one process."""
    began = time.monotonic()
    process = subprocess.Popen(command, env=site.env, stdout=subprocess.DEVNULL)
    _pid, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[0]} failed.")
    return time.monotonic() - began, usage.ru_maxrss / 1024
