"""What one more block of stress costs, from storing it to its damage, after a day of blocks and after a year.

python -m benchmarks.signals.damage
"""

import os
import statistics
import tempfile
import time

import django
import numpy as np

START_S, DAY_S = 1_704_067_200, 86_400
BLOCK, ROUNDS = 3600, 7  # an hour of samples a day
MOST_RATIO = 1.5
CURVE = {"endurance_limit_mpa": 100, "knee_cycles": 2e6, "exponent": 5}


def measure() -> dict[str, dict[int, float]]:
    """The median CPU seconds, by the kind of block and the days before it."""
    from django.core.management import call_command

    from fleet.results.rebuild.draining import recompute
    from tests.factories import add
    from tests.features.signals.sampling import add_samples

    call_command("migrate", verbosity=0)
    random, signal = np.random.default_rng(0), add("signals", name="Stress", unit="MPa")
    add(
        "damage_rules",
        name="Frame",
        component="Frame",
        signal="Stress",
        method="fatigue_damage",
        inputs=CURVE,
    )
    vehicles = {days: add("vehicles", code=str(days), commissioned_on="2024-01-01") for days in (1, 365)}

    def cost_s(days: int, times_s: np.ndarray) -> float:
        values, began = np.round(random.normal(60, 35, len(times_s)), 1), time.process_time()
        add_samples(vehicles[days], signal, times_s, values)
        recompute()
        return time.process_time() - began

    for days in vehicles:
        cost_s(days, (START_S + DAY_S * np.arange(365 - days, 365)[:, None] + np.arange(BLOCK)).ravel())
    costs: dict[str, dict[int, list[float]]] = {
        kind: {days: [] for days in vehicles} for kind in ("next", "late")
    }
    for number in range(ROUNDS):
        for days in vehicles:
            times_s = START_S + DAY_S * (365 + number) + np.arange(BLOCK)
            costs["next"][days].append(cost_s(days, times_s + BLOCK))
            costs["late"][days].append(cost_s(days, times_s))
    return {
        kind: {days: statistics.median(each) for days, each in own.items()} for kind, own in costs.items()
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(FLEET_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="fleet.config.settings")
        os.environ.pop("DATABASE_URL", None)
        django.setup()
        costs = measure()
    for kind, own in costs.items():
        print(f"{kind} block: {own[1] * 1e3:.0f} ms after a day, {own[365] * 1e3:.0f} ms after a year")
    if costs["next"][365] > MOST_RATIO * costs["next"][1]:
        raise SystemExit("A new block costs more after a year.")


if __name__ == "__main__":
    main()
