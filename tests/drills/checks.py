"""What must hold after every drill."""

from datetime import datetime

from tests.drills.clients import VEHICLES
from tests.fixtures.processes import eventually

_PERIOD = {"from": "2024-01-01", "to": "2025-06-30"}


def assert_nothing_lost(site, clients):
    api = clients.api
    readings = [
        ((row["vehicle"], datetime.fromisoformat(row["time"])), row["odometer_km"])
        for row in _rows(api, "readings/")
    ]
    assert sorted(readings) == sorted(clients.readings.items())
    failures = [
        (row["reference"], datetime.fromisoformat(row["restored_at"])) for row in _rows(api, "failures/")
    ]
    assert sorted(failures) == sorted(clients.failures.items())

    eventually(lambda: api.get("readiness/").json().get("stale") is False)
    unaided = _figures(api)
    assert sum(figures["failures"] for figures in unaided["readiness/"]) == len(failures)
    site.run("recompute", "--all")
    assert unaided == _figures(api)


def _rows(api, url):
    while url:
        page = api.get(url).raise_for_status().json()
        yield from page["results"]
        url = page["next"]


def _figures(api):
    def figures(route, **query):
        reply = api.get(route, params=_PERIOD | query).raise_for_status().json()
        return {name: value for name, value in reply.items() if name not in ("computed_at", "stale")}

    return {
        "readiness/": [figures("readiness/", vehicle=code) for code in VEHICLES],
        "failure-flow/": [figures("failure-flow/", vehicle=code, bin_km=1000) for code in VEHICLES],
    }
