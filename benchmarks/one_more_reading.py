"""What one more reading costs after a long history, against a short one; and cleaning on noisy tracks.

The cost is the CPU time of storing the reading and recomputing, in this process and in PostgreSQL's, which
must run on this machine. The two vehicles take turns, each in a block of its own.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

import django
import numpy as np
from django.conf import settings
from django.db import connection

from fleet.config import environment
from reliability_core.operations.arrays import Floats
from reliability_core.operations.cleaning import MeterChanges, Points, Rank, clean_meter
from reliability_core.operations.consistency import ODOMETER

SHORT, LONG, MOST_TIMES = 5000, 500_000, 2
APART_KM = 3


def driven_km(seconds: Floats) -> Floats:
    """By fits and starts, from 7:00 to 19:00."""
    chance = np.random.default_rng(1)
    moving = (np.abs(seconds / 3600 % 24 - 13) < 6) & (chance.random(len(seconds)) < 0.7)
    return 10_000 + np.cumsum(
        np.diff(seconds, prepend=seconds[0]) / 3600 * moving * chance.uniform(0, 70, len(seconds))
    )


def cpu_s() -> float:
    if connection.vendor != "postgresql":
        return time.process_time()
    server = Path(f"/proc/{connection.connection.info.backend_pid}/schedstat")
    return time.process_time() + int(server.read_text().split()[0]) / 1e9


class Tracked:
    """A vehicle whose sources take turns, the second `APART_KM` ahead. Its last reading is at about noon."""

    def __init__(self, block: int, readings: int, sources: int, every_s: float, rounds: int) -> None:
        from fleet.features.meters.matching import NewReading
        from fleet.features.meters.models import Source
        from fleet.features.meters.services import store_readings
        from fleet.platform.access import Actor, new_origin
        from fleet.platform.bulk import batches
        from fleet.platform.models.vehicles import Vehicle
        from fleet.results.rebuild.draining import recompute
        from fleet.results.result_store import BLOCK_VEHICLES

        self.vehicle = Vehicle.objects.create(pk=block * BLOCK_VEHICLES, code=f"V{block}")
        self.origin = new_origin(Actor.system())
        ids = [Source.objects.create(name=f"unit {block}.{each}").pk for each in range(sources)]
        noon = (datetime.now(UTC) - timedelta(days=2)).replace(hour=12, minute=0, second=0, microsecond=0)
        seconds = noon.timestamp() + (np.arange(readings + rounds) - readings) * every_s
        self.km = driven_km(seconds)
        hours = np.cumsum(np.diff(self.km, prepend=0) > 0) * every_s / 3600
        rows = [
            NewReading(
                self.vehicle.pk,
                datetime.fromtimestamp(at, UTC),
                ids[n % sources],
                km + n % sources * APART_KM,
                ran,
            )
            for n, (at, km, ran) in enumerate(
                zip(seconds.tolist(), self.km.tolist(), hours.tolist(), strict=True)
            )
        ]
        late = np.linspace(readings * 0.1, readings * 0.9, rounds).astype(int).tolist()
        self.to_come = {"new": iter(rows[readings:]), "late": iter([rows[n] for n in late])}
        for batch in batches((row for n, row in enumerate(rows[:readings]) if n not in late), 50_000):
            store_readings(batch, self.origin)
        began = cpu_s()
        recompute()
        self.afresh_s = cpu_s() - began

    def one_more_s(self, which: str) -> float:
        from fleet.features.meters.services import store_reading
        from fleet.results.rebuild.draining import recompute

        began = cpu_s()
        store_reading(next(self.to_come[which]), self.origin.pk)
        assert recompute() == 1
        return cpu_s() - began

    def check(self) -> None:
        from fleet.results.meter_lines import meter_line

        if abs(np.ptp(meter_line(self.vehicle.pk, "km").values) - np.ptp(self.km)) > APART_KM + 1:
            sys.exit("The distance is wrong.")


def measure_readings(every_s: float, rounds: int) -> Iterator[bool]:
    for sources in (1, 2):
        pair = [
            Tracked(2 * sources + at, size, sources, every_s, rounds) for at, size in enumerate((SHORT, LONG))
        ]
        for which in ("new", "late"):
            timings = [[each.one_more_s(which) for each in pair] for _ in range(rounds)]
            short_s, long_s = map(median, zip(*timings, strict=True))
            print(
                f"{connection.vendor}, {sources} source(s), a {which} reading:"
                f" {short_s * 1000:.0f} ms after {SHORT:,},"
                f" {long_s * 1000:.0f} ms after {LONG:,},"
                f" {long_s / short_s:.2f} times (at most {MOST_TIMES});"
                f" afresh {pair[1].afresh_s:.1f} s",
                flush=True,
            )
            yield long_s / short_s <= MOST_TIMES
        for each in pair:
            each.check()


def measure_cleaning() -> None:
    """Without checkpoints. Linear work takes ten times as long for ten times the points."""

    def cleaning_s(count: int, fault: str) -> float:
        chance, seconds = np.random.default_rng(2), np.arange(count) * 60.0
        km, wrong, second = driven_km(seconds), chance.random(count) < 0.2, np.arange(count) % 2
        values = {
            "sound": km,
            "a fifth anything": np.where(wrong, chance.uniform(0, 1e6, count), km),
            "a fifth some 50 km off": km + wrong * chance.normal(0, 50, count),
            "a fifth some 3 km off": km + wrong * chance.normal(0, 3, count),
            "two sources": km + second * APART_KM,
            "two sources under one name": km + second * APART_KM,
        }[fault]
        none, trackers = np.empty(0), 1 + second * (fault == "two sources")
        points = Points(
            seconds, values, np.zeros(count, bool), np.full(count, Rank.READING), second * 0, trackers
        )
        began = time.process_time()
        clean_meter(points, MeterChanges(none, none > 0, none, none), ODOMETER)
        return time.process_time() - began

    faults = ["a fifth anything", "a fifth some 50 km off", "a fifth some 3 km off", "two sources"]
    for fault in ["sound", *faults, "two sources under one name"]:
        tenth_s, all_s = cleaning_s(LONG // 10, fault), cleaning_s(LONG, fault)
        print(
            f"Cleaning {LONG:,} points, {fault}: {all_s:.2f} s, {all_s / tenth_s:.0f} times a tenth of them"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["sqlite", "postgresql", "cleaning"])
    parser.add_argument("--every", type=float, default=60, help="seconds between readings")
    parser.add_argument("--rounds", type=int, default=15, help="the median of so many rounds is reported")
    options = parser.parse_args()
    if options.what == "cleaning":
        measure_cleaning()
        return
    with ExitStack() as cleanup:
        folder = cleanup.enter_context(tempfile.TemporaryDirectory())
        os.environ.update(DJANGO_SETTINGS_MODULE="fleet.config.settings", FLEET_DATA_DIR=folder, REDIS_URL="")
        os.environ["DATABASE_URL"] = "postgresql:///chosen_below" if options.what == "postgresql" else ""
        django.setup()
        from fleet.management.installation import prepare
        from tests.fixtures.processes import scratch_database

        if options.what == "postgresql":
            url = cleanup.enter_context(scratch_database())
            settings.DATABASES["default"].update(environment.database(url, Path(folder)))
        cleanup.callback(connection.close)
        prepare()
        met = list(measure_readings(options.every, options.rounds))
    if not all(met):
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
