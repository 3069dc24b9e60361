"""Pages and figure routes over HTTP, with a different period, depot or vehicle in each request."""

import json
import random
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any, NamedTuple
from urllib.parse import urlencode
from uuid import uuid4

import httpx
import numpy as np
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from benchmarks.speed import servers
from benchmarks.speed.fleets import run_python
from fleet.features.accounts.services.tokens import create_token
from fleet.features.parts.models import Component
from fleet.platform.access import Actor
from fleet.platform.models.names import Depot
from fleet.platform.models.people import User
from fleet.platform.models.vehicles import Vehicle
from tests.fixtures.processes import Installation

WARM_UP = 2
BASELINE = "a bare form"  # with the login, frame and menu of every page, and no figure
BASELINE_REQUESTS = 100
KEPT = ("overview", "vehicle list", "due list", "spares", "outlook", "costs", "budget")
CHOSEN_DATES = ", chosen dates"  # such a view is worked out in each request


class Page(NamedTuple):
    cpu_ms: float  # the mean, with the database's
    median_ms: float
    p95_ms: float
    first_cpu_ms: float | None  # of a usual view that is not kept yet
    queries: int


def measure(site: Installation, years: int, requests: int) -> dict[str, Page]:
    def ask(function: str) -> Any:
        call = f"from benchmarks.speed import pages; pages.{function}({years}, {requests})"
        return json.loads(run_python(site, call))

    plan, figures = ask("print_plan"), {}
    with httpx.Client(base_url=site.url, timeout=600, **plan["login"]) as client:

        def fetch(urls: list[str]) -> tuple[float, list[float]]:
            before = servers.cpu_ms(site)
            took_ms = [client.get(url).raise_for_status().elapsed.total_seconds() * 1000 for url in urls]
            used = sum(ms - before.get(pid, 0) for pid, ms in servers.cpu_ms(site).items())
            return used / len(urls), took_ms

        fetch(["/api/v1/vehicle-needs/"] * WARM_UP)  # starts the process that answers heavy requests
        for name, urls in plan["pages"].items():
            first_ms, _ = fetch(sorted(set(urls)) if name in KEPT else urls[:WARM_UP])
            cpu_ms, took_ms = fetch(urls[WARM_UP:])
            figures[name] = (cpu_ms, *np.percentile(took_ms, [50, 95]), first_ms if name in KEPT else None)
    return {name: Page(*figures[name], queries) for name, queries in ask("print_queries").items()}


def print_plan(years: int, requests: int) -> None:
    """Runs inside the installation: a login, and each page's addresses."""
    client = _client()
    headers = {"Authorization": client.defaults["HTTP_AUTHORIZATION"]}
    login = {"headers": headers, "cookies": {"sessionid": client.cookies["sessionid"].value}}
    print(json.dumps({"login": login, "pages": _urls(years, requests)}))


def print_queries(years: int, requests: int) -> None:
    client, counts = _client(), {}
    for name, urls in _urls(years, requests).items():
        if name not in KEPT:
            client.get(urls[0])
        with CaptureQueriesContext(connection) as queries:
            client.get(urls[0])
        counts[name] = len(queries)
    print(json.dumps(counts))


def _client() -> Client:
    token = create_token(Actor.system(), name=f"benchmark {uuid4().hex}", role="viewer")
    client = Client(headers={"Authorization": f"Bearer {token}"}, SERVER_NAME="localhost")
    user, _ = User.objects.get_or_create(username="benchmark", role="manager")
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def _urls(years: int, requests: int) -> dict[str, list[str]]:
    return {
        name: [address() for _ in range(WARM_UP + (BASELINE_REQUESTS if name == BASELINE else requests))]
        for name, address in _addresses(years).items()
    }


def _addresses(years: int) -> dict[str, Callable[[], str]]:
    chance, today = random.Random(1), timezone.localdate()
    depots = list(Depot.objects.order_by("name").values_list("name", flat=True))
    vehicle_ids = list(Vehicle.objects.order_by("pk").values_list("pk", flat=True)[:1000])
    components = list(Component.objects.order_by("name").values_list("name", flat=True))

    def day() -> date:
        return today - timedelta(days=chance.randrange(365 * years))

    def filtered(path: str, dated: float = 0.5, **always: object) -> str:
        """That share is for chosen dates, and two in three are for the whole fleet."""
        dates = dict(zip(("from", "to"), sorted([day(), day()]), strict=True))
        depot = {"depot": chance.choice(depots)} if chance.random() < 1 / 3 else {}
        return f"{path}?{urlencode((dates if chance.random() < dated else {}) | depot | always)}"

    return {
        BASELINE: lambda: "/password/",
        "overview": lambda: filtered("/", 0),
        f"overview{CHOSEN_DATES}": lambda: filtered("/", 1),
        "vehicle list": lambda: filtered("/vehicles/", 0),
        f"vehicle list{CHOSEN_DATES}": lambda: filtered("/vehicles/", 1),
        "vehicle page": lambda: f"/vehicles/{chance.choice(vehicle_ids)}/",
        "release board": lambda: "/release-board/",
        "due list": lambda: "/due/",
        "spares": lambda: f"/spares/?days={chance.choice((30, 90, 365))}",
        "outlook": lambda: f"/readiness-outlook/?weeks={chance.choice((4, 8))}",
        "costs": lambda: filtered("/costs/", 0),
        f"costs{CHOSEN_DATES}": lambda: filtered("/costs/", 1),
        "budget": lambda: f"/budget/?days={chance.choice((91, 365))}",
        "readiness/": lambda: filtered("/api/v1/readiness/"),
        "failure-flow/": lambda: filtered("/api/v1/failure-flow/", bin_km=50_000),
        "residual-life/": lambda: filtered("/api/v1/residual-life/"),
        "component-life/": lambda: filtered("/api/v1/component-life/", component=chance.choice(components)),
    }
