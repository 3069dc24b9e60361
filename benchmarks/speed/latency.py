"""From sending a reading to seeing it in the vehicle's figures, while other trackers keep sending."""

import random
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import httpx

from fleet.platform.bulk import batches
from tests.fixtures.processes import eventually

PROBES = 15
MESSAGES_PER_S = 10
LONG_HISTORY, MOST_S = 500_000, 2
START = datetime(2025, 1, 1, tzinfo=UTC)


def measure(api: httpx.Client, codes: list[str]) -> dict[str, list[float]]:
    """The seconds that each probe took."""
    probes = {"2,000 readings": _Probe(api, 2000), "500,000 readings": _Probe(api, LONG_HISTORY)}
    with traffic(api, codes):
        return {name: [probe.delay_s() for _ in range(PROBES)] for name, probe in probes.items()}


class _Probe:
    """A vehicle that drives a kilometre every minute."""

    def __init__(self, api: httpx.Client, readings: int) -> None:
        self.api, self.code, self.km = api, f"probe-{uuid.uuid4().hex[:8]}", readings - 1
        vehicle = {"code": self.code, "commissioned_on": START.date().isoformat()}
        api.post("vehicles/", json=vehicle).raise_for_status()
        for batch in batches(range(readings), 10_000):
            self._send(batch)
        eventually(self._shows, timeout_s=300)

    def delay_s(self) -> float:
        time.sleep(random.random())
        self.km += 1
        began = time.monotonic()
        self._send([self.km])
        eventually(self._shows, timeout_s=300)
        return time.monotonic() - began

    def _send(self, kms: list[int]) -> None:
        rows = [
            {"vehicle": self.code, "time": (START + timedelta(minutes=km)).isoformat(), "odometer_km": km}
            for km in kms
        ]
        self.api.post("telemetry/", json=rows).raise_for_status()

    def _shows(self) -> bool:
        distance_km = self.api.get("failure-flow/", params={"vehicle": self.code}).json()["distance_km"]
        return bool(abs((distance_km or 0) - self.km) < 0.01)


@contextmanager
def traffic(api: httpx.Client, codes: list[str]) -> Iterator[None]:
    """Traccar's positions from vehicles all over the fleet."""
    stop = threading.Event()

    def send() -> float:
        chance, began, sent = random.Random(1), time.monotonic(), 0
        while not stop.wait(began + sent / MESSAGES_PER_S - time.monotonic()):
            now = datetime.now(UTC)
            metres = (now - START).total_seconds()
            message = {
                "device": {"uniqueId": chance.choice(codes)},
                "position": {"deviceTime": now.isoformat(), "attributes": {"totalDistance": metres}},
            }
            assert api.post("telemetry/traccar/", json=message).json()["stored"] == 1
            sent += 1
        return sent / (time.monotonic() - began)

    with ThreadPoolExecutor(1) as pool:
        sending = pool.submit(send)
        try:
            yield
        finally:
            stop.set()
        print(f"  (meanwhile {sending.result():.1f} messages a second)", flush=True)
