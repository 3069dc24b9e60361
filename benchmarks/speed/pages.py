"""Pages and figure routes over HTTP, with a different period, depot or vehicle in each request."""

import json
import random
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple
from urllib.parse import urlencode

import httpx
import numpy as np
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from benchmarks.speed.fleets import YEARS, run_python
from fleet.features.accounts.services.tokens import create_token
from fleet.features.parts.models import Component
from fleet.platform.access import Actor
from fleet.platform.models.names import Depot
from fleet.platform.models.people import User
from fleet.platform.models.vehicles import Vehicle
from tests.fixtures.processes import Installation

REQUESTS = 60
WARM_UP = 6
BASELINE = "a bare form"  # with the login, frame and menu of every page, and no figure
WITHOUT_TARGET = {"release board": 15, "due list": 15, "spares": 15, "outlook": 15}  # fewer requests


class Page(NamedTuple):
    median_ms: float
    p95_ms: float
    queries: int


def measure(site: Installation) -> dict[str, Page]:
    plan = json.loads(run_python(site, "from benchmarks.speed.pages import print_plan; print_plan()"))
    pages = {}
    with httpx.Client(base_url=site.url, timeout=120, **plan["login"]) as client:
        for name, (urls, queries) in plan["pages"].items():
            took_ms = [client.get(url).raise_for_status().elapsed.total_seconds() * 1000 for url in urls]
            median_ms, p95_ms = np.percentile(took_ms[WARM_UP:], [50, 95])
            pages[name] = Page(median_ms, p95_ms, queries)
    return pages


def print_plan() -> None:
    """Runs inside the installation: a login, and for each page its addresses and number of queries."""
    headers = {"Authorization": f"Bearer {create_token(Actor.system(), name='benchmark', role='viewer')}"}
    client = Client(headers=headers, SERVER_NAME="localhost")
    user, _ = User.objects.get_or_create(username="benchmark", role="manager")
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    pages = {}
    for name, address in _addresses().items():
        urls = [address() for _ in range(WARM_UP + WITHOUT_TARGET.get(name, REQUESTS))]
        client.get(urls[0])
        with CaptureQueriesContext(connection) as queries:
            client.get(urls[0])
        pages[name] = (urls, len(queries))
    login = {"headers": headers, "cookies": {"sessionid": client.cookies["sessionid"].value}}
    print(json.dumps({"login": login, "pages": pages}))


def _addresses() -> dict[str, Callable[[], str]]:
    chance, today = random.Random(1), timezone.localdate()
    depots = list(Depot.objects.order_by("name").values_list("name", flat=True))
    vehicle_ids = list(Vehicle.objects.order_by("pk").values_list("pk", flat=True)[:1000])
    components = list(Component.objects.order_by("name").values_list("name", flat=True))

    def day() -> date:
        return today - timedelta(days=chance.randrange(365 * YEARS))

    def filtered(path: str, **always: object) -> str:
        """Half are for the default period, and two in three for the whole fleet."""
        query = (
            dict(zip(("from", "to"), sorted([day(), day()]), strict=True)) if chance.random() < 0.5 else {}
        )
        depot = {"depot": chance.choice(depots)} if chance.random() < 1 / 3 else {}
        return f"{path}?{urlencode(query | depot | always)}"

    return {
        "overview": lambda: filtered("/"),
        "vehicle list": lambda: filtered("/vehicles/"),
        "vehicle page": lambda: f"/vehicles/{chance.choice(vehicle_ids)}/",
        "release board": lambda: "/release-board/",
        "due list": lambda: "/due/",
        "readiness/": lambda: filtered("/api/v1/readiness/"),
        "failure-flow/": lambda: filtered("/api/v1/failure-flow/", bin_km=50_000),
        "residual-life/": lambda: filtered("/api/v1/residual-life/"),
        "component-life/": lambda: filtered("/api/v1/component-life/", component=chance.choice(components)),
        "spares": lambda: f"/spares/?days={chance.choice((30, 90, 365))}",
        "outlook": lambda: f"/readiness-outlook/?weeks={chance.choice((4, 8))}",
        BASELINE: lambda: "/password/",
    }
