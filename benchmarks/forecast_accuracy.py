"""Backtests of the learned wear forecast: `python -m benchmarks.forecast_accuracy [FOLDER]`.

FOLDER holds the crack files, which are not ours to ship; without it only simulated wear is tested.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from reliability_core.forecasting.backtest import Backtest, backtest
from reliability_core.forecasting.paths import WearPath, wear_path

# File, its columns for unit, time and value, the value when new, and the limits to try.
CRACKS = {
    "alloy_a": ("alloy_a_cracks.csv", ("specimen", "megacycles", "inches"), 0.9, (1.15, 1.25, 1.4, 1.6)),
    "virkler": ("virkler_cracks.csv", ("V1", "V2", "V3"), 9.0, (15, 20, 24, 28)),
}


def crack_paths(folder: Path, name: str, limit: float) -> list[WearPath]:
    file, (unit, time, value), nominal, _ = CRACKS[name]
    units = pd.read_csv(folder / file).groupby(unit)
    return [wear_path(rows[time], rows[value], nominal=nominal, limit=limit) for _, rows in units]


def simulated_paths(seed: int, *, noise: float, exponent: float = 1.0, units: int = 15) -> list[WearPath]:
    """Lives scatter by 20 %; a median life has 15 readings; the noise is a share of the allowed wear."""
    random = np.random.default_rng(seed)
    paths = []
    for life in np.exp(random.normal(0, 0.2, units)):
        times = np.arange(0, 1.25 * life, 1 / 15)
        paths.append(WearPath(times, (times / life) ** exponent + random.normal(0, noise, len(times))))
    return paths


def straight_line_error(paths: list[WearPath], record: Backtest) -> float:
    """The error of a least-squares line through each unit's own readings, at the same forecasts."""
    misses = []
    for index, age, life in zip(record.path, record.age, record.life, strict=True):
        so_far = paths[index].times <= age
        slope, intercept = np.polyfit(paths[index].times[so_far], paths[index].wear[so_far], 1)
        misses.append(abs((1 - intercept) / slope - life) / life)
    return float(np.mean(misses))


def report(name: str, fleets: list[list[WearPath]]) -> None:
    records = [backtest(paths) for paths in fleets]
    figures = [
        (record.error, record.coverage, record.textbook_error, straight_line_error(paths, record))
        for paths, record in zip(fleets, records, strict=True)
    ]
    shares = " | ".join(f"{100 * share:.1f} %" for share in np.array(figures, dtype=float).mean(axis=0))
    print(f"| {name} | {sum(len(record.age) for record in records):,} | {shares} |")


def main() -> None:
    print(
        "| Paths | Forecasts | Error | Coverage of the 80 % interval | Textbook error | Straight-line error |"
    )
    for name, (*_, limits) in CRACKS.items() if sys.argv[1:] else ():
        for limit in limits:
            report(f"{name} to {limit:g}", [crack_paths(Path(sys.argv[1]), name, limit)])
    for noise, exponent in ((0.01, 1.0), (0.03, 1.0), (0.06, 1.0), (0.02, 1.5)):
        fleets = [simulated_paths(seed, noise=noise, exponent=exponent) for seed in range(100, 120)]
        report(f"simulated, exponent {exponent:g}, noise {noise:.0%}", fleets)


if __name__ == "__main__":
    main()
