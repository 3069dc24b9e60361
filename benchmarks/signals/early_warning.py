"""How soon a drift is flagged, and the false alarms: `python -m benchmarks.signals.early_warning`."""

import numpy as np

from reliability_core.drift.detection import find_drifts
from tests.core.simulated_signals import coolant

DAYS, QUARTER = 180, 91
FLEETS = {
    "daily values": (100, 3, {}),
    "six values a day": (100, 2, {"per_day": 6}),
    "no weather signal": (100, 3, {"weather_sent": False}),
    "a slow wander of 0.3 noise widths": (100, 3, {"wander": 0.3}),
    "three vehicles": (3, 60, {}),
}


def flagged(rows: tuple[np.ndarray, ...], days: range) -> set[int]:
    found: set[int] = set()
    for today in days:
        drifts = find_drifts(*(column[rows[1] <= today] for column in rows))
        found |= {vehicle for vehicle, drift in drifts.items() if drift.drifting}
    return found


def main() -> None:
    for name, (size, repeats, options) in FLEETS.items():
        false = caught = sick = 0
        for seed in range(repeats):
            vehicle, day, values, duty = rows = coolant(size, DAYS, seed, **options)
            false += len(flagged(rows, range(DAYS - QUARTER, DAYS)))
            drifts = vehicle % 5 == 0
            values = values + drifts * np.maximum(day - (DAYS - 15), 0) * 2 / 7
            chosen = set(vehicle[drifts].tolist())
            caught += len(flagged((vehicle, day, values, duty), range(DAYS - 7, DAYS)) & chosen)
            sick += len(chosen)
        print(f"{name}: {caught} of {sick} drifts flagged in 14 days;", end=" ")
        print(f"{false} of {size * repeats} healthy vehicles in a quarter", flush=True)


if __name__ == "__main__":
    main()
