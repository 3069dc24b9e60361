"""Spares and readiness forecasts from records to interval: `python -m benchmarks.demo_forecasts`.

The demo fleet lives on week by week in a scratch database, so no forecast can see what follows it.
Its laws are not those that the forecasts assume: it has shifts, weekends, seasons and one bad vehicle.
"""

import os
from collections import defaultdict
from datetime import UTC, datetime, timedelta

import django
import numpy as np

SIZE, YEARS, WEEKS = 100, 2, 52
START = datetime(2025, 1, 6, tzinfo=UTC)
WEEK = timedelta(weeks=1)
SPARES_WEEKS = 13


def measure() -> dict[str, list[tuple[float, float, float, float]]]:
    """For each sort of forecast: what was expected, its interval, and what happened."""
    from fleet.features.demo.extras.plans import add_plans
    from fleet.features.demo.generator import catch_up, generate
    from fleet.features.forecasts.selectors.origin import forecast_origin
    from fleet.features.forecasts.selectors.outlook import Outlook
    from fleet.features.forecasts.selectors.spares import Spares
    from fleet.features.jobs.models import JobLine
    from fleet.features.readiness.selectors import readiness
    from fleet.platform.access import Actor
    from fleet.results.rebuild.draining import recompute
    from fleet.results.selection import select

    actor, outlooks, orders = Actor.system(), {}, {}
    generate(SIZE, YEARS, now=START, furnish=False)
    add_plans(actor)
    for week in range(WEEKS + 1):
        catch_up(now := START + week * WEEK)
        recompute()
        point = forecast_origin(select(actor, now=now), actor)
        outlooks[now] = Outlook(point, weeks=4).expected
        if week % SPARES_WEEKS == 0 and week < WEEKS:
            orders[now] = Spares(point, 7 * SPARES_WEEKS).components

    trials = defaultdict(list)
    for made, outlook in outlooks.items():
        for prospect in (outlook.total, *outlook.depots):
            for ahead in (0, 3):
                start, week = made + ahead * WEEK, prospect.weeks[ahead]
                if start < now:
                    outcome = readiness(
                        select(actor, start=start, end=start + WEEK, depot=prospect.depot or "")
                    )
                    name = f"Readiness of {'a depot' if prospect.depot else 'the fleet'}, week {ahead + 1}"
                    trials[name].append((week.alpha_t, week.lower, week.upper, outcome.alpha_t))
    for made, components in orders.items():
        done = JobLine.objects.filter(
            replaced=True, job__started_at__gte=made, job__started_at__lt=made + SPARES_WEEKS * WEEK
        )
        for each in components:
            if (total := each.total).expected is not None:
                outcome = done.filter(component=each.component, job__vehicle__in=each.vehicle_ids.tolist())
                trials["Spares of a component, 13 weeks"].append(
                    (total.expected, total.lower, total.upper, outcome.count())
                )
    return trials


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.test.utils import setup_databases, teardown_databases

    databases = setup_databases(verbosity=0, interactive=False, serialized_aliases=[])
    try:
        print("| Forecast | Made | Coverage of the 80 % interval | Mean forecast | Mean outcome |")
        for name, trials in measure().items():
            expected, lower, upper, outcome = np.array(trials).T
            covered = np.mean((lower <= outcome) & (outcome <= upper))
            means = f"{expected.mean():.3f} | {outcome.mean():.3f}"
            print(f"| {name} | {len(trials)} | {100 * covered:.0f} % | {means} |")
    finally:
        teardown_databases(databases, verbosity=0)


if __name__ == "__main__":
    main()
