"""How often an ordinary vehicle is called a bad actor: `python -m benchmarks.false_alarms`.

The demo's histories go straight to the engine, which allows far more fleets than storing their records would.
"""

import argparse
import os
import tempfile
from dataclasses import replace
from zoneinfo import ZoneInfo

import django
import numpy as np

from benchmarks.demo_recovery import NOW
from reliability_core.decisions.shrinkage import shrink_rates


def flagged_by_meter(size: int, seed: int) -> dict[str, set[str]]:
    from fleet.features.demo.roster import World, member
    from fleet.features.demo.simulation import calendar, simulate

    world = World(seed, 3.0, NOW.date(), ZoneInfo("UTC"))
    days, rows = calendar(world, NOW), []
    for number in range(size):
        vehicle = replace(member(world, number), typo=None, meter_change=None)
        history = simulate(world, vehicle, days)
        failures = sum(stop.kind == "failures" and stop.counts_as_failure for stop in history.stops)
        use = history.readings[-1][1] - history.readings[0][1]
        rows.append((vehicle.code, vehicle.model.meter, vehicle.model.name, failures, use))
    codes, meters, models, counts, uses = map(np.array, zip(*rows, strict=True))
    groups = np.unique(models, return_inverse=True)[1]
    return {
        meter: set(codes[shrink_rates(counts, uses * (meters == meter), groups).stands_out])
        for meter in ("km", "hours")
    }


def report(size: int, fleets: int) -> None:
    from fleet.features.demo.roster import BAD_VEHICLE, UNLUCKY_VEHICLE

    runs = [flagged_by_meter(size, seed) for seed in range(1, fleets + 1)]
    print(f"| Of {fleets} fleets of {size} vehicles | Fleets |")
    print(f"| the bad vehicle is flagged | {sum(BAD_VEHICLE in run['km'] for run in runs)} |")
    print(f"| the unlucky vehicle is flagged | {sum(UNLUCKY_VEHICLE in run['km'] for run in runs)} |")
    for meter in ("km", "hours"):
        alarms = sum(bool(run[meter] - {BAD_VEHICLE, UNLUCKY_VEHICLE}) for run in runs)
        print(f"| another is flagged in the ranking by {meter} | {alarms} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=200)
    parser.add_argument("--size", type=int, default=60)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="fleet.config.settings", FLEET_DATA_DIR=folder)
        django.setup()
        report(options.size, options.fleets)


if __name__ == "__main__":
    main()
