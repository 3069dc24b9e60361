"""Whether the analysis finds what the simulated fleet was drawn from: `python -m benchmarks.demo_recovery`.

Each seed's fleet goes through the stored records and the rebuild, in an installation of its own.
"""

import argparse
import os
import tempfile
from datetime import UTC, datetime

import django
import numpy as np

NOW = datetime(2026, 3, 10, 11, 30, tzinfo=UTC)


def recovered_laws() -> dict[str, list[bool]]:
    """For each part with a fit, whether the 90 % intervals contain its true shape, and its true scale."""
    from fleet.features.demo.laws import PARTS
    from fleet.features.parts.models import Component
    from fleet.features.parts.selectors.life import ComponentLife
    from fleet.platform.access import Actor
    from fleet.results.selection import select

    covered = {}
    for part in PARTS:
        selection = select(Actor.system(), meter=part.meter)
        component = Component.objects.get(name=part.name)
        if fit := ComponentLife(selection, component).fitted().fit:
            covered[part.name] = [
                getattr(fit, f"{name}_lower") <= true <= getattr(fit, f"{name}_upper")
                for name, true in part.life._asdict().items()
            ]
    return covered


def flagged_vehicles() -> list[str]:
    from fleet.features.failure_flow.usage import Usage
    from fleet.features.trends.selectors.bad_actors import rank_vehicles
    from fleet.platform.access import Actor
    from fleet.results.layers import METERS
    from fleet.results.selection import select

    rankings = (rank_vehicles(Usage(select(Actor.system(), meter=meter))) for meter in METERS)
    return [each.vehicle for ranking in rankings for each in ranking.standing_out()]


def report(seeds: int, size: int) -> None:
    from django.core.management import call_command
    from django.db import transaction

    from fleet.features.demo.generator import generate
    from fleet.features.demo.roster import BAD_VEHICLE, UNLUCKY_VEHICLE
    from fleet.results.rebuild.draining import recompute

    call_command("migrate", verbosity=0)
    print(f"Planted: {BAD_VEHICLE} is bad, and {UNLUCKY_VEHICLE} unlucky.")
    print("| Seed | Distributions fitted | Shapes covered | Scales covered | Missed | Vehicles flagged |")
    every: list[list[bool]] = []
    for seed in range(1, seeds + 1):
        with transaction.atomic():
            generate(size, seed=seed, now=NOW, furnish=False)
            recompute()
            covered, flagged = recovered_laws(), flagged_vehicles()
            transaction.set_rollback(True)
        every += covered.values()
        shapes, scales = np.sum(list(covered.values()), axis=0)
        missed = ", ".join(name for name, both in covered.items() if not all(both))
        print(
            f"| {seed} | {len(covered)} | {shapes} | {scales} | {missed} | {', '.join(flagged)} |", flush=True
        )
    print(
        f"The 90 % intervals contained {np.sum(every)} of {np.size(every)} true values: {np.mean(every):.0%}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--size", type=int, default=200)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="fleet.config.settings", FLEET_DATA_DIR=folder, FLEET_TIME_ZONE="UTC"
        )
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        django.setup()
        report(options.seeds, options.size)


if __name__ == "__main__":
    main()
