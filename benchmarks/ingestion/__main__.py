"""How fast telemetry is taken over HTTP on PostgreSQL, against baselines that alternate with it.

The server is the one of `serve`, without its background work. Each time runs from request to committed reply.
"""

import argparse
import itertools
import json
import multiprocessing
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import Any

import django
import psycopg
from django.conf import settings

from benchmarks.ingestion.samples import measure_samples
from fleet.config import environment

READINGS = 10_000
TRACKERS, MESSAGES_A_TURN = 100, 200
MOST_TIMES_COPY, LEAST_TIMES_SERIALIZER, LEAST_SHARE_OF_ONE_ROW = 1.8, 40, 0.6
_TRACCAR, _ONE_ROW = "/api/v1/telemetry/traccar/", "/api/baseline/one-row/{vehicle_id}/{source_id}/"
_SAME_KEYS = """
CREATE TABLE bare_reading (LIKE fleet_reading INCLUDING ALL);
ALTER TABLE bare_reading ADD FOREIGN KEY (vehicle_id) REFERENCES fleet_vehicle DEFERRABLE INITIALLY DEFERRED
"""
_COPY = "COPY bare_reading (vehicle_id, time, source_id, odometer_km, engine_hours) FROM STDIN BINARY"

Row = tuple[int, datetime, int, float, float]  # in the order of `_COPY`


class Bench:
    """A fleet of `READINGS` vehicles, and a client of its server."""

    def __init__(self, database: psycopg.Connection[Any], port: int) -> None:
        from fleet.features.accounts.services.tokens import create_token
        from fleet.features.meters.models import Source
        from fleet.platform.access import Actor
        from fleet.platform.models.vehicles import Vehicle
        from fleet.records.services import add_records

        vehicles = [
            Vehicle(code=f"V{n}", device_id=f"35{n}" if n < TRACKERS else "") for n in range(READINGS)
        ]
        add_records(vehicles, Actor.system(), checked=True)
        database.execute(_SAME_KEYS)
        database.execute("ANALYZE fleet_vehicle")
        self.database, self.vehicles = database, {vehicle.pk: vehicle for vehicle in vehicles}
        self.source_id = Source.objects.create(name="bench").pk
        token = create_token(Actor.system(), name="bench", role="device")
        self.headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self.http = HTTPConnection("127.0.0.1", port, timeout=900)
        self.minutes = itertools.count()
        self.clock: Callable[[], float] = time.perf_counter
        self.counting_s = 0.0  # what `cpu_s` itself has taken, which would bring each ratio nearer to 1

    def cpu_s(self) -> float:
        """Of this client, the server and their PostgreSQL processes, which must run on this machine."""
        began = time.process_time()
        backends = self.database.execute(
            "SELECT pid FROM pg_stat_activity"
            " WHERE datname = current_database() AND backend_type = 'client backend'"
        )
        pids = [*(pid for (pid,) in backends), *(each.pid for each in multiprocessing.active_children())]
        threads = [path for pid in pids for path in Path(f"/proc/{pid}/task").glob("*/schedstat")]
        others_s = sum(int(path.read_text().split()[0]) for path in threads) / 1e9
        own_s = began - self.counting_s
        self.counting_s += time.process_time() - began
        return own_s + others_s

    def new_rows(self, count: int, vehicles: int) -> list[Row]:
        """In order of time, as they would arrive."""
        start, ids = datetime(2024, 1, 1, tzinfo=UTC), list(self.vehicles)[:vehicles]
        return [
            (pk, start + timedelta(minutes=minute), self.source_id, 1000.5 + minute, 50 + minute / 64)
            for minute in itertools.islice(self.minutes, count // vehicles)
            for pk in ids
        ]

    def post(self, requests: list[tuple[str, Any]], *, stored: int) -> float:
        """Seconds for all of them, one after another. Each must store so many readings."""
        bodies = [(path, json.dumps(body).encode()) for path, body in requests]
        began = self.clock()
        for path, body in bodies:
            self.http.request("POST", path, body, self.headers)
            reply = self.http.getresponse()
            content = reply.read()
            if reply.status != 200 or json.loads(content)["stored"] != stored:
                sys.exit(f"{path} gave {reply.status}: {content[:500]!r}")
        return self.clock() - began

    def copy(self, rows: list[Row]) -> float:
        began = self.clock()
        with self.database.cursor().copy(_COPY) as copy:
            copy.set_types(["int8", "timestamptz", "int8", "float8", "float8"])
            for row in rows:
                copy.write_row(row)
        return self.clock() - began

    def batch(self, rows: list[Row], *, stored: int = READINGS) -> float:
        body = [_reading(row) | {"vehicle": self.vehicles[row[0]].code, "source": "bench"} for row in rows]
        return self.post([("/api/v1/telemetry/", body)], stored=stored)

    def serializer(self, rows: list[Row]) -> float:
        return self.post([("/api/baseline/serializer/", list(map(_reading, rows)))], stored=READINGS)

    def messages(self, path: str, **attributes: str) -> float:
        """Traccar positions a second."""
        from tests.features.telematics.helpers import position

        requests = []
        for pk, at, source_id, km, hours in self.new_rows(MESSAGES_A_TURN, TRACKERS):
            meters = {"odometer": km * 1000, "hours": hours * 3_600_000}
            message = position(at.isoformat(), self.vehicles[pk].device_id, **meters, **attributes)
            requests.append((path.format(vehicle_id=pk, source_id=source_id), message))
        return len(requests) / self.post(requests, stored=1)


def _reading(row: Row) -> dict[str, Any]:
    values = (row[0], row[1].isoformat(), *row[2:])
    return dict(zip(("vehicle", "time", "source", "odometer_km", "engine_hours"), values, strict=True))


def measure_batches(bench: Bench, rounds: int, *, serializer: bool) -> Iterator[bool]:
    """Yields whether each target is met."""
    slowest_s = 0.0
    for vehicles in (10, 1000, READINGS):
        timings = []
        for _ in range(rounds + 1):  # the first warms up
            rows = bench.new_rows(READINGS, vehicles)
            timings.append((bench.batch(rows), bench.copy(rows)))
        ours_s, copy_s = map(median, zip(*timings[1:], strict=True))
        slowest_s = max(slowest_s, ours_s)
        print(
            f"{READINGS:,} readings of {vehicles:,} vehicles: {ours_s * 1000:.0f} ms,"
            f" COPY {copy_s * 1000:.0f} ms, {ours_s / copy_s:.2f} times (at most {MOST_TIMES_COPY});"
            f" sent again {bench.batch(rows, stored=0) * 1000:.0f} ms"
        )
        yield ours_s / copy_s <= MOST_TIMES_COPY
    if not serializer:
        return
    stock_s = bench.serializer(bench.new_rows(READINGS, 1000))
    print(
        f"A stock ModelSerializer: {stock_s:.1f} s, {stock_s / slowest_s:.0f} times the slowest of those"
        f" (at least {LEAST_TIMES_SERIALIZER})"
    )
    yield stock_s / slowest_s >= LEAST_TIMES_SERIALIZER


def measure_messages(bench: Bench, rounds: int) -> Iterator[bool]:
    timings = [
        (bench.messages(_ONE_ROW), bench.messages(_TRACCAR), bench.messages(_TRACCAR, dtcs="P0301 U0100"))
        for _ in range(rounds + 1)
    ]
    minimal, ours, with_codes = map(median, zip(*timings[1:], strict=True))
    print(
        f"Single Traccar messages: {ours:.0f} a second, a minimal view {minimal:.0f},"
        f" {ours / minimal:.0%} (at least {LEAST_SHARE_OF_ONE_ROW:.0%});"
        f" with two fault codes each {with_codes:.0f}, {with_codes / minimal:.0%}"
    )
    yield min(ours, with_codes) / minimal >= LEAST_SHARE_OF_ONE_ROW


@contextmanager
def server() -> Iterator[int]:
    """Its port."""
    from django.core.servers.basehttp import get_internal_wsgi_application
    from django.db import connections

    from fleet.management.installation import prepare
    from fleet.platform.serving.server import listen

    def serve() -> None:
        settings.ROOT_URLCONF = "benchmarks.ingestion.baselines"
        listener = listen(get_internal_wsgi_application(), "127.0.0.1", 0)
        ports.put(int(listener.effective_port))
        listener.run()

    prepare()
    connections.close_all()
    forking = multiprocessing.get_context("fork")
    ports = forking.Queue()
    (process := forking.Process(target=serve)).start()
    try:
        yield ports.get(timeout=120)
    finally:
        process.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9, help="the median of so many rounds is reported")
    parser.add_argument("--only", choices=["batches", "messages", "samples"])
    parser.add_argument("--cpu", action="store_true", help="count CPU time instead, for a busy machine")
    parser.add_argument("--no-serializer", action="store_true", help="skip the slowest baseline")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="fleet.config.settings", FLEET_DATA_DIR=folder, REDIS_URL="")
        os.environ["DATABASE_URL"] = "postgresql:///chosen_below"
        django.setup()
        from tests.fixtures.processes import scratch_database

        with scratch_database() as url:
            settings.DATABASES["default"].update(environment.database(url, Path(folder)))
            with server() as port, psycopg.connect(url, autocommit=True) as database:
                bench = Bench(database, port)
                if options.cpu:
                    bench.clock = bench.cpu_s
                met: list[bool] = []
                if options.only in (None, "batches"):
                    met += measure_batches(bench, options.rounds, serializer=not options.no_serializer)
                if options.only in (None, "messages"):
                    met += measure_messages(bench, options.rounds)
                if options.only in (None, "samples"):
                    met += measure_samples(bench, options.rounds)
    if not all(met):
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
