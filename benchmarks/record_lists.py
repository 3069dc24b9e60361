"""The admin's and the API's lists of readings: on a long history, against the same fleet with two days.

It runs in a scratch SQLite database, or on PostgreSQL if TEST_DATABASE_URL is set.
"""

import argparse
import os
import statistics
import time
from datetime import UTC, datetime, timedelta
from typing import Any

import django

DEPOTS = 4
REPEATS = 5


def add_days(days: range) -> None:
    from django.db import connection, transaction

    from fleet.features.meters.models import Reading, Source
    from fleet.platform.bulk import insert_rows
    from fleet.platform.models.vehicles import Vehicle

    source = Source.objects.get_or_create(name="tracker")[0].pk
    today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    times = [(today - timedelta(days=day), 1e6 - 200.0 * day) for day in reversed(days)]
    vehicles = list(Vehicle.objects.order_by("pk").values_list("pk", flat=True))
    rows = ((vehicle, at, source, km) for vehicle in vehicles for at, km in times)
    with transaction.atomic():
        insert_rows(Reading, ["vehicle", "time", "source", "odometer_km"], rows)
    if connection.vendor == "postgresql":  # as its background workers would
        connection.cursor().execute("VACUUM ANALYZE")


def requests(vehicles: int) -> dict[str, tuple[Any, str]]:
    from django.test import Client

    from fleet.features.accounts.services.tokens import create_token
    from fleet.platform.access import Actor
    from fleet.platform.models.names import Depot
    from fleet.platform.models.vehicles import Vehicle
    from tests.fixtures.people import make_user

    depots = [Depot.objects.create(name=f"D{number}") for number in range(DEPOTS)]
    Vehicle.objects.bulk_create(Vehicle(code=f"V{n}", depot=depots[n % DEPOTS]) for n in range(vehicles))
    add_days(range(2))
    found = {}
    for scope, own in (("fleet", []), ("depot", depots[:1])):
        token = create_token(Actor.system(), name=scope, role="viewer", depots=own)
        client = Client(HTTP_HOST="localhost", HTTP_AUTHORIZATION=f"Bearer {token}")
        client.force_login(make_user("manager", *(depot.name for depot in own)))
        for query in ("", "?q=V4", "?days=1", "?suspect=yes", f"?at_depot={depots[0].pk}"):
            found[f"{scope}: admin {query}"] = client, f"/admin/fleet/reading/{query}"
        following = client.get("/api/v1/readings/?limit=1").json()["next"]
        for query in ("", "?vehicle=V4", "?from=2199-01-01", "?suspect=true"):
            found[f"{scope}: API {query}"] = client, f"/api/v1/readings/{query}"
        found[f"{scope}: API, next page"] = client, following
    return found


def median_ms(client: Any, address: str) -> float:
    spent = []
    for _repeat in range(REPEATS):
        began = time.perf_counter()
        if (status := client.get(address).status_code) != 200:
            raise SystemExit(f"{address} gave {status}.")
        spent.append(time.perf_counter() - began)
    return 1000 * statistics.median(spent)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vehicles", type=int, default=10_000)
    parser.add_argument("--days", type=int, default=1826)
    options = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.test.utils import setup_databases, teardown_databases

    databases = setup_databases(verbosity=0, interactive=False, serialized_aliases=[])
    try:
        from fleet.features.meters.models import Reading

        chosen = requests(options.vehicles)
        short = {name: median_ms(*request) for name, request in chosen.items()}
        add_days(range(2, options.days))
        print(f"{Reading.objects.count():,} readings against {2 * options.vehicles:,}")
        for name, request in chosen.items():
            long = median_ms(*request)
            print(
                f"{name:32} {long:7.0f} ms {short[name]:7.0f} ms {long / short[name]:6.1f} times", flush=True
            )
    finally:
        teardown_databases(databases, verbosity=0)


if __name__ == "__main__":
    main()
