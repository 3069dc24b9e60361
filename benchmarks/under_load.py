"""A reading and /healthz during 16 heavy requests, against the same server while it is idle.

It starts its own server on the loopback address. Four callers each keep four requests open, so that none is
refused and both calculating processes are busy throughout.
"""

import argparse
import itertools
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median, quantiles

import django
import httpx

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from tests.fixtures.processes import Installation, Redis, scratch_database  # noqa: E402

CALLERS, EACH, MOST_TIMES = 4, 4, 10
START = datetime(2025, 1, 1, tzinfo=UTC)
HEAVIEST = {
    "cycles": list(range(1000, 2_001_000, 1000)),
    "stress_max_mpa": 100,
    "paris_c": 1e-11,
    "paris_exponent": 3,
    "initial_law": "weibull",
    "initial_shape": 2,
    "initial_scale": 1,
    "critical_law": "normal",
    "critical_mean": 30,
    "critical_std": 5,
}
_TOKENS = f"""
from fleet.features.accounts.services.tokens import create_token
from fleet.platform.access import Actor
for number in range({CALLERS + 1}):
    print(create_token(Actor.system(), name=str(number), role="manager"))
"""

Probes = dict[str, Callable[[], httpx.Response]]


def times_ms(probes: Probes, seconds: float) -> dict[str, list[float]]:
    taken: dict[str, list[float]] = {name: [] for name in probes}
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        for name, probe in probes.items():
            began = time.perf_counter()
            probe().raise_for_status()
            taken[name].append(1000 * (time.perf_counter() - began))
            time.sleep(0.01)
    return taken


def measure(site: Installation, tokens: list[str], seconds: float) -> bool:
    tracker, *callers = [
        httpx.Client(base_url=f"{site.url}/api/v1/", headers={"Authorization": f"Bearer {each}"}, timeout=300)
        for each in tokens
    ]
    tracker.post("vehicles/", json={"code": "A"}).raise_for_status()
    kms = itertools.count()
    statuses: list[int] = []

    def reading() -> httpx.Response:
        km = next(kms)
        row = {"vehicle": "A", "time": (START + timedelta(minutes=km)).isoformat(), "odometer_km": km}
        return tracker.post("telemetry/", json=[row])

    def calculate(caller: httpx.Client) -> None:
        with suppress(httpx.TransportError):  # until the server is stopped
            while (status := caller.post("methods/defect_survival/", json=HEAVIEST).status_code) == 200:
                statuses.append(status)
            statuses.append(status)

    probes: Probes = {"a reading": reading, "/healthz": lambda: tracker.get(f"{site.url}/healthz")}

    def start_process(caller: httpx.Client) -> None:
        caller.post("methods/defect_survival/", json=HEAVIEST | {"cycles": [1000]}).raise_for_status()

    with ThreadPoolExecutor(CALLERS) as pool:  # so that the load is calculation, and not their start
        list(pool.map(start_process, callers))
    times_ms(probes, 1)
    idle = times_ms(probes, seconds)
    for caller in callers * EACH:
        threading.Thread(target=calculate, args=[caller], daemon=True).start()
    loaded = times_ms(probes, 2 * seconds)
    assert set(statuses) <= {200}, statuses
    print(f"{len(statuses)} heavy requests were answered meanwhile")
    ratios = []
    for name in probes:
        for label, figure in (("median", median), ("p95", lambda each: quantiles(each, n=20)[-1])):
            before, during = figure(idle[name]), figure(loaded[name])
            ratios.append(during / before)
            print(f"{name}, {label}: {before:.1f} ms idle, {during:.1f} ms loaded, {ratios[-1]:.1f} times")
        print(f"{name}, slowest: {max(idle[name]):.0f} ms idle, {max(loaded[name]):.0f} ms loaded")
    return max(ratios) <= MOST_TIMES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("server", choices=["serve", "gunicorn"])
    parser.add_argument("database", choices=["sqlite", "postgresql"])
    parser.add_argument("--seconds", type=float, default=15, help="idle; the load lasts twice as long")
    options = parser.parse_args()
    with ExitStack() as cleanup:
        site = Installation(Path(cleanup.enter_context(tempfile.TemporaryDirectory())))
        if options.database == "postgresql":
            site.env["DATABASE_URL"] = cleanup.enter_context(scratch_database())
        if options.server == "gunicorn":
            site.env["REDIS_URL"] = cleanup.enter_context(closing(Redis(site.folder))).url
        cleanup.callback(site.stop)
        getattr(site, options.server)()
        tokens = site.run("shell", "--no-imports", "-c", _TOKENS).stdout.split()
        met = measure(site, tokens, options.seconds)
    print(f"At most {MOST_TIMES} times: {'met' if met else 'missed'}")
    sys.exit(not met)


if __name__ == "__main__":
    main()
