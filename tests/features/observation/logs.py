import csv
from datetime import date, timedelta

from fleet.results.rebuild.draining import recompute
from tests.features.imports.helpers import run_import

FIRST_DAY = date(2020, 1, 1)


def day(number):
    return FIRST_DAY + timedelta(days=number)


def import_log(folder, rows, *flags):
    """Failures, from pairs of a vehicle and a date."""
    with (path := folder / "log.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("vehicle", "occurred_at", "reference")])
        csv.writer(file).writerows((code, on, f"{code}/{on}/{row}") for row, (code, on) in enumerate(rows))
    run_import("failures", path, "--create-vehicles", *flags)
    recompute()


def every_ten_days(**spans):
    return [
        (code, day(on))
        for shift, (code, (a, b)) in enumerate(spans.items())
        for on in range(a + shift, b, 10)
    ]
