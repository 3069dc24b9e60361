"""Time and peak memory of `backup` and `restore` on a small and a large fleet, against SQLite's own dump.

Each is a process of its own. The baseline is `iterdump` to a file, and `executescript` back.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.usage import Usage, usage_of

MANAGE = [sys.executable, str(Path(__file__).parent.parent / "manage.py")]
SIMULATE = "from fleet.features.demo.generator import generate; generate({size}, {years}, furnish=False)"
DUMP = "import sqlite3; open('dump.sql', 'w').writelines(sqlite3.connect('a/fleet.sqlite3').iterdump())"
LOAD = "import sqlite3; sqlite3.connect('loaded').executescript(open('dump.sql').read())"


def run(folder: str, data: str, *command: str) -> Usage:
    environment = os.environ | {"FLEET_DATA_DIR": f"{folder}/{data}", "DATABASE_URL": "", "REDIS_URL": ""}
    return usage_of(list(command), cwd=folder, env=environment)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[200, 2000], help="vehicles")
    parser.add_argument("--years", type=float, default=3)
    options = parser.parse_args()
    for size in options.sizes:
        with tempfile.TemporaryDirectory() as folder:
            run(folder, "a", *MANAGE, "migrate")
            run(folder, "a", *MANAGE, "shell", "-c", SIMULATE.format(size=size, years=options.years))
            run(folder, "a", *MANAGE, "recompute")
            for name, data, baseline in (("backup", "a", DUMP), ("restore", "b", LOAD)):
                _, seconds, peak_mb, said = run(folder, data, *MANAGE, name, "fleet.zip")
                ratio = seconds / run(folder, data, sys.executable, "-c", baseline).cpu_s
                print(f"{name:8} {seconds:6.1f} s {ratio:5.1f} times {peak_mb:5.0f} MB  {said}", flush=True)
            print(f"file     {Path(folder, 'fleet.zip').stat().st_size / 2**20:6.1f} MB", flush=True)


if __name__ == "__main__":
    main()
