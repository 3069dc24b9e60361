"""What the web server's processes and their database sessions have used, as Linux counts it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from benchmarks.speed.fleets import sql
from tests.fixtures.processes import Installation

_SESSION, _USER_TICKS, _SYSTEM_TICKS = 3, 11, 12  # in /proc/PID/stat, after the name


def cpu_ms(site: Installation) -> dict[int, float]:
    """By process. A database on another machine is left out."""
    others = "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    backends = {pid for (pid,) in sql(site, others)}
    return {
        pid: (int(fields[_USER_TICKS]) + int(fields[_SYSTEM_TICKS])) * 1000 / os.sysconf("SC_CLK_TCK")
        for pid, name, fields in _processes()
        if _is_of(site, fields) or (pid in backends and name == "postgres")
    }


def peak_mb(site: Installation) -> float:
    own = (Path(f"/proc/{pid}/status") for pid, _name, fields in _processes() if _is_of(site, fields))
    lines = (line for path in own for line in path.read_text().splitlines() if line.startswith("VmHWM"))
    return max(int(line.split()[1]) for line in lines) / 1024


def _is_of(site: Installation, fields: list[str]) -> bool:
    return int(fields[_SESSION]) in {process.pid for process in site.processes}


def _processes() -> Iterator[tuple[int, str, list[str]]]:
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):  # it has just ended
            head, _, rest = path.read_text().rpartition(") ")
            yield int(path.parent.name), head.partition("(")[2], rest.split()
