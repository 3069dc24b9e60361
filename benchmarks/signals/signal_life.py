"""Remaining life of NASA's turbofan engines, through `import_records`, `recompute` and the API.

The folder holds the C-MAPSS files and `as_records.py`, which writes a set as a fleet's records. The error is
the root mean square with forecast and truth capped at 125 days; coverage is of the uncapped truths.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import django
import numpy as np

from benchmarks.usage import usage_of

CAP_DAYS, MOST_ERROR, COVERAGE, MOST_CPU_S = 125, 13, (0.72, 0.90), 120


def forecasts(source: Path, name: str, folder: Path) -> tuple[list[dict[str, Any]], float]:
    """The API's rows, and the CPU seconds of the recompute."""
    from tests.fixtures.processes import Installation

    subprocess.run([sys.executable, source / "as_records.py", source, name, folder], check=True)
    site = Installation(folder)
    for kind in ("vehicles", "signals", "failures", "samples"):
        usage_of([*site.program, "import_records", kind, str(folder / f"{kind}.csv")], env=site.env)
    cpu_s = usage_of([*site.program, "recompute", "--processes", "1"], env=site.env).cpu_s
    try:
        site.serve()
        query = {"component": "Engine", "meter": "days", "limit": 1000}
        reply = site.api().get("signal-life/", params=query, timeout=120).raise_for_status().json()
    finally:
        site.stop()
    if reply["stale"]:
        sys.exit("The recompute has left the forecasts stale.")
    return reply["results"], cpu_s


def passes(source: Path, name: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        rows, cpu_s = forecasts(source, name, Path(folder))
        with Path(folder, "truth.csv").open() as file:
            truths = {row["vehicle"]: float(row["remaining_days"]) for row in csv.DictReader(file)}
    if sorted(row["vehicle"] for row in rows) != sorted(truths):
        sys.exit(f"{name}: {len(rows)} forecasts for {len(truths)} running engines.")
    truth = np.array([truths[row["vehicle"]] for row in rows])
    median, lower, upper = (
        np.array([row[f"remaining_days{end}"] for row in rows], float) for end in ("", "_lower", "_upper")
    )
    error = np.sqrt(np.mean((np.minimum(median, CAP_DAYS) - np.minimum(truth, CAP_DAYS)) ** 2))
    coverage = np.mean((lower <= truth) & ~(truth > upper))
    print(
        f"{name}: {len(rows)} engines, error {error:.2f} days, coverage {coverage:.0%} "
        f"({np.isnan(upper).sum()} without an upper bound), recompute {cpu_s:.0f} s of CPU"
    )
    return bool(error <= MOST_ERROR and COVERAGE[0] <= coverage <= COVERAGE[1] and cpu_s < MOST_CPU_S)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", nargs="+", default=["FD001", "FD002"])
    options = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    if missed := [name for name in options.sets if not passes(options.folder, name)]:
        sys.exit(f"Short of the mark: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
