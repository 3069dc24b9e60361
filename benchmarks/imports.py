"""How the time and memory of `import_records` grow with the rows, and how long others wait meanwhile.

Each size goes into an empty SQLite installation. During the largest, a person logs in and a failure is
entered, again and again, through a real server.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path
from threading import Event

import django
import httpx

from benchmarks.usage import usage_of

VEHICLES = 1000
START = datetime.fromisoformat("2020-01-01")
HEADERS = {
    "readings": "Vehicle;Date;Odometer (km);Station",
    "failures": "Vehicle;Date;Odometer (km);Work order;System;Part;Cost",
}


def lines(kind: str, rows: int) -> Iterator[str]:
    """As a European spreadsheet saves them. No two rows share a time, which is the slowest case."""
    yield f"{HEADERS[kind]}\n"
    for row in range(rows):
        when = START + timedelta(seconds=97 * row)
        rest = (
            f"S{row % 40}"
            if kind == "readings"
            else f"W{row};System {row % 9};Part {row % 50};{row % 997},50"
        )
        yield f"{row % VEHICLES:04};{when:%d.%m.%Y %H:%M:%S};{row // 4},{row % 10};{rest}\n"


def keep_working(url: str, api: httpx.Client, password: str, finished: Event) -> tuple[int, float, float]:
    """The number of rounds, the slowest login and the slowest write, in seconds."""
    logins, writes = [], []
    while not finished.wait(0.5):
        with httpx.Client(base_url=url, timeout=300) as browser:
            form = {"csrfmiddlewaretoken": browser.get("/login/").cookies["csrftoken"], "username": "admin"}
            login = browser.post("/login/", data=form | {"password": password})
        write = api.post("failures/", json={"vehicle": "probe", "occurred_at": "2020-01-01"}, timeout=300)
        if (login.status_code, write.status_code) != (302, 201):
            sys.exit(f"The login gave {login.status_code} and the write {write.status_code}.")
        logins.append(login.elapsed.total_seconds())
        writes.append(write.elapsed.total_seconds())
    return len(logins), max(logins), max(writes)


def measure(kind: str, rows: int, *, with_others: bool) -> tuple[float, float]:
    """CPU seconds and peak megabytes of the command."""
    from tests.fixtures.people import PASSWORD
    from tests.fixtures.processes import Installation

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        site, finished = Installation(Path(folder)), Event()
        with (path := Path(folder, "rows.csv")).open("w") as file:
            file.writelines(lines(kind, rows))
        site.run("export_records", "vehicles")  # creates the database
        try:
            if with_others:
                site.add_administrator()
                site.serve()
                (api := site.api()).post("vehicles/", json={"code": "probe"}).raise_for_status()
                others = pool.submit(keep_working, site.url, api, PASSWORD, finished)
            command = [*site.program, "import_records", kind, str(path), "--create-vehicles", "-v0"]
            wall_s, cpu_s, peak_mb, _ = usage_of(command, env=site.env)
            finished.set()
            print(f"{rows:>9,} {kind}: {cpu_s:6.1f} s of CPU, {wall_s:6.1f} s in all, {peak_mb:5.0f} MB")
            if with_others:
                rounds, login_s, write_s = others.result()
                print(f"Meanwhile {rounds} logins and writes; slowest {login_s:.1f} s and {write_s:.1f} s")
        finally:
            finished.set()
            site.stop()
    return cpu_s, peak_mb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kind", choices=list(HEADERS), default="readings")
    parser.add_argument("--rows", type=int, nargs=2, default=[100_000, 1_000_000], metavar=("FEW", "MANY"))
    options = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    few, many = options.rows
    small = measure(options.kind, few, with_others=False)
    large = measure(options.kind, many, with_others=True)
    ratios = [after / before for before, after in zip(small, large, strict=True)]
    print(f"{many / few:g} times the rows: {ratios[0]:.1f} times the CPU, {ratios[1]:.1f} times the memory")
    if max(ratios) > many / few:
        sys.exit("That grows faster than the rows.")


if __name__ == "__main__":
    main()
