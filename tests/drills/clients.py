"""Eight clients that write to the same few vehicles, and remember what was acknowledged."""

import itertools
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import httpx

from tests.fixtures.processes import eventually

CLIENTS = 8
VEHICLES = ("A", "B", "C")
START = datetime(2024, 1, 1, tzinfo=UTC)
PATIENCE_S = 180


class Clients:
    def __init__(self, api):
        self.api = api
        self.readings = {}  # (vehicle, time): km
        self.failures = {}  # reference: restored_at
        self.replies = []  # status, or None without a connection; and the seconds that it took
        self.breaks = Counter()  # why there was no connection
        self._own = threading.local()  # each client has a connection of its own
        self._numbers = itertools.count(1)
        self._running = []
        self._contested = []
        for code in VEHICLES:
            vehicle = {"code": code, "device_id": f"tracker-{code}", "commissioned_on": "2024-01-01"}
            self._send("POST", "vehicles/", vehicle)
            job = {"vehicle": code, "started_at": "2024-01-01T00:00Z", "finished_at": "2024-01-01T01:00Z"}
            self._contested.append(self._send("POST", "maintenance/", job)["id"])

    @contextmanager
    def writing(self):
        """At the end each client finishes its request, so that every write has been acknowledged."""
        stop = threading.Event()
        with ThreadPoolExecutor(CLIENTS) as pool:
            self._running = [pool.submit(self._write, stop) for _ in range(CLIENTS)]
            try:
                yield
            finally:
                stop.set()
            for client in self._running:
                client.result()

    def wait_for(self, count, statuses=(200, 201)):
        """Waits for that many further replies of these statuses, and returns all that came meanwhile."""
        seen = len(self.replies)

        def arrived():
            for client in self._running:
                if client.done():
                    client.result()
            return sum(status in statuses for status, _ in self.replies[seen:]) >= count

        eventually(arrived, PATIENCE_S)
        return self.replies[seen:]

    def statuses(self):
        return Counter(status for status, _ in self.replies)

    def _write(self, stop):
        chance, own_jobs = random.Random(next(self._numbers)), []
        api = self.api
        with httpx.Client(base_url=api.base_url, headers=api.headers, timeout=api.timeout) as self._own.api:
            while not stop.is_set():
                action = chance.choice([self._batch, self._position, self._failure, self._edit])
                action(chance, own_jobs)
                stop.wait(chance.random() / 5)  # leaves a small machine time to restart its services

    def _moment(self):
        """A time that no other write has, and the km that a steady vehicle shows then."""
        minutes = next(self._numbers) * 10
        return START + timedelta(minutes=minutes), minutes / 2

    def _batch(self, chance, own_jobs):
        rows = {(chance.choice(VEHICLES), at): km for at, km in (self._moment() for _ in range(5))}
        # Every client sends this one too, as a tracker does that got no reply.
        rows[chance.choice(VEHICLES), START + timedelta(seconds=next(self._numbers) // 50)] = 0
        body = [
            {"vehicle": code, "time": at.isoformat(), "odometer_km": km} for (code, at), km in rows.items()
        ]
        assert self._send("POST", "telemetry/", body)["rejected"] == []
        self.readings.update(rows)

    def _position(self, chance, own_jobs):
        code, (at, km) = chance.choice(VEHICLES), self._moment()
        position = {"attributes": {"odometer": km * 1000}, "deviceTime": at.isoformat(), "valid": True}
        message = {
            "position": position | {"fixTime": at.isoformat()},
            "device": {"uniqueId": f"tracker-{code}"},
        }
        self._send("POST", "telemetry/traccar/", message)
        self.readings[code, at] = km

    def _failure(self, chance, own_jobs):
        at, km = self._moment()
        reference, end = f"job-{km}", at + timedelta(minutes=7)
        job = {
            "vehicle": chance.choice(VEHICLES),
            "reference": reference,
            "system": f"S{chance.randrange(9)}",
        }
        job |= {"occurred_at": at.isoformat(), "restored_at": end.isoformat()}
        own_jobs.append((self._send("POST", "failures/", job)["id"], reference))
        self.failures[reference] = end

    def _edit(self, chance, own_jobs):
        shared_end = START + timedelta(minutes=chance.randrange(1, 600))
        self._send(
            "PATCH", f"maintenance/{chance.choice(self._contested)}/", {"finished_at": str(shared_end)}
        )
        if own_jobs:
            pk, reference = chance.choice(own_jobs)
            end = self.failures[reference] + timedelta(minutes=3)
            self._send("PATCH", f"failures/{pk}/", {"restored_at": end.isoformat()})
            self.failures[reference] = end

    def _send(self, method, path, body):
        """Repeats the request until it is acknowledged. Any refusal but 503 fails the drill."""
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            began = time.monotonic()
            try:
                reply = getattr(self._own, "api", self.api).request(method, path, json=body)
            except httpx.TransportError as error:
                self.breaks[repr(error)] += 1
                reply = None
            self.replies.append((reply and reply.status_code, time.monotonic() - began))
            if reply and reply.status_code != 503:
                assert reply.is_success, f"{method} {path}: {reply.status_code} {reply.text[:300]}"
                return reply.json()
            time.sleep(0.1)
        raise AssertionError(f"{method} {path} was never acknowledged")
