"""The alerts: `python -m benchmarks.alerts surges`, or `python -m benchmarks.alerts speed [VEHICLES]`.

`speed` runs in a scratch SQLite database, or on PostgreSQL if TEST_DATABASE_URL is set.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator

import django
import numpy as np

from reliability_core.decisions.comparisons import Tally
from reliability_core.decisions.surges import surge

RECENT_DAYS, USUAL_DAYS = 28, 365
FAILURES_A_YEAR = 6
RUNS = 200


def alert_days(random: np.random.Generator, vehicles: int, factor: float, days: int) -> Iterator[int]:
    """The days on which an alert is raised, once the rate has changed by `factor`. Vehicles differ."""
    past = RECENT_DAYS + USUAL_DAYS
    rates = random.gamma(2, FAILURES_A_YEAR / 365 / 2, vehicles)
    totals = random.poisson(np.outer(np.r_[np.ones(past + 1), np.full(days, factor)], rates)).cumsum(axis=0)
    is_open, use = False, np.ones(vehicles)
    for day in range(1, days + 1):
        first, middle, last = totals[[day, day + USUAL_DAYS, day + past]]
        found = surge(Tally(last - middle, RECENT_DAYS * use), Tally(middle - first, USUAL_DAYS * use))
        if found and found.is_sure and not is_open:
            yield day
        is_open = bool(found and (is_open or found.is_sure))


def surges() -> None:
    random = np.random.default_rng(1)
    print("vehicles, false alerts a year, doublings found within 28 days, median days to find")
    for vehicles in (10, 50, 200):
        false = np.mean([len(list(alert_days(random, vehicles, 1, 365))) for _ in range(RUNS)])
        delays = [next(alert_days(random, vehicles, 2, RECENT_DAYS), None) for _ in range(RUNS)]
        found = [delay for delay in delays if delay]
        print(f"{vehicles}, {false:.2f}, {len(found) / RUNS:.0%}, {np.median(found):.0f}")


def cpu_s(work: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def speed(vehicles: int) -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.test import Client
    from django.test.utils import setup_databases, teardown_databases

    from fleet.features.alerts.models import Alert
    from fleet.features.alerts.raising import update_alerts
    from fleet.features.demo.generator import generate
    from fleet.features.wear.forecasting.learning import update_forecasts
    from fleet.platform.models.people import User
    from fleet.results.rebuild.draining import recompute

    databases = setup_databases(verbosity=0, interactive=False, serialized_aliases=[])
    try:
        generate(vehicles, years=2)
        recompute()
        update_forecasts(wait=True)
        client = Client(HTTP_HOST="localhost")
        client.force_login(
            User.objects.create_user("boss", role="manager"), "django.contrib.auth.backends.ModelBackend"
        )

        def page(path: str) -> Callable[[], None]:
            def load() -> None:
                assert client.get(path).status_code == 200

            return load

        times = {"all the checks": cpu_s(update_alerts)}
        times |= {path: cpu_s(page(path)) for path in ("/alerts/", "/report/", "/report/?span=month")}
        print(f"{vehicles} vehicles, {Alert.objects.count()} alerts")
        for what, seconds in times.items():
            print(f"{what}: {1000 * seconds:.0f} ms")
    finally:
        teardown_databases(databases, verbosity=0)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["surges"]:
            surges()
        case ["speed", *size]:
            speed(int(size[0]) if size else 1000)
        case _:
            sys.exit(__doc__)
