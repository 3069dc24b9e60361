"""The budget against the truth: `python -m benchmarks.money.budget`.

Simulated fleets age by a known law and have skewed job costs. `--cincinnati FOLDER` adds that city's work
orders, cut at past dates and judged by their counts.
"""

import argparse
import csv
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.observation import MONTHS, seconds
from reliability_core.budget.anchor import anchored
from reliability_core.budget.fleet import HISTORY_YEARS, Fleet, Stays
from reliability_core.budget.forecast import Work, forecast_work, total
from reliability_core.observation.spans import Basis, Jobs, Vehicles, observe
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers
from reliability_core.operations.flow import YEAR_S
from reliability_core.outlook.amounts import BAND, Money

START = float(seconds("2026-01-01"))


@dataclass(frozen=True)
class Log:
    owners: Integers
    times: Floats
    planned: Flags
    costs: Floats
    commissioned: Floats | None = None  # by vehicle
    retired: Floats | None = None

    def only(self, chosen: Flags) -> "Log":
        return Log(self.owners[chosen], self.times[chosen], self.planned[chosen], self.costs[chosen])

    def count(self, start: float, end: float) -> int:
        return int(np.count_nonzero((self.times >= start) & (self.times < end)))

    def forecast(self, start: float, end: float, figure: str = "jobs") -> Floats:
        """The mean and the band, from what was known at the start."""
        past = self.times < start
        if self.commissioned is None or self.retired is None:
            known, dates = np.unique(self.owners[past]), {}
        else:
            known = np.flatnonzero(self.commissioned < start)
            retired = np.where(self.retired <= start, self.retired, np.nan)
            dates = {"commissioned": self.commissioned[known], "retired": retired[known]}
        owners, times, models = np.searchsorted(known, self.owners[past]), self.times[past], 0 * known
        seen = observe(Jobs(owners, times, times), Vehicles(models, **dates), now=start, month_starts=MONTHS)
        staying = np.flatnonzero(np.isin(seen.end_basis, [Basis.NOW, Basis.LOG]))
        fleet = Fleet(
            models,
            seen.age_origins,
            np.full(len(known), bool(dates)),
            Stays(np.arange(len(known)), seen.starts, seen.ends),
            Stays(staying, np.full(len(staying), start), np.full(len(staying), np.inf)),
            0 * staying,
            np.append(MONTHS[start > MONTHS][-12 * HISTORY_YEARS :], start),
            np.unique([start, end, *MONTHS[start < MONTHS][:13]]),
        )
        kinds = (self.planned[past] == planned for planned in (False, True))
        works = [Work(owners[own], times[own], self.costs[past][own], own[own]) for own in kinds]
        found = anchored(fleet, works, [each for work in works if (each := forecast_work(fleet, work))])
        outlooks = [getattr(each, figure) for each in found]
        mean, variance = total(outlooks, np.ones(1, bool), fleet.edges[1:] <= end)
        law = Money(np.array(mean), np.array(variance))
        return np.array([mean, *map(law.quantile, BAND)])


@dataclass(frozen=True)
class Shape:
    vehicles: int = 200
    law: Callable[[Floats], Floats] = lambda age: 4 + 0.8 * age
    dearer: float = 0.0  # the rise of a repair's cost with each year of age
    sold_at: float = np.inf  # years, on average; a new vehicle takes its place
    oldest: float = 12
    skew: float = 1.0  # the standard deviation of the log of a job's cost
    season: float = 0.0
    inflation: float = 0.0
    shifts: float = 0.0  # the standard deviation of each year's change in the log of the fleet's rate


SHAPES = {
    "upkeep rises in a line": Shape(),
    "by 15 % a year": Shape(law=lambda age: 3 * 1.15**age),
    "as a square, and jobs get dearer": Shape(law=lambda age: 4 + 0.06 * age**2, dearer=0.05),
    "no ageing": Shape(law=lambda age: 8 + 0 * age),
    "all bought within a year": Shape(oldest=0),
    "sold at about 9 years": Shape(sold_at=9, oldest=9),
    "season, and 6 % inflation": Shape(season=0.4, inflation=0.06),
    "very skewed costs": Shape(skew=1.5),
    "50 vehicles": Shape(vehicles=50),
    "the level shifts by 8 % a year": Shape(shifts=0.08),
}


def simulate(shape: Shape, seed: int) -> tuple[Log, float, float]:
    """Five years of log, and the next year's expected and actual spending."""
    random, count = np.random.default_rng(seed), shape.vehicles
    ages = random.uniform(0, shape.oldest, count) if shape.oldest else random.uniform(5, 6, count)
    born = START - YEAR_S * (ages + (5 if shape.sold_at < np.inf else 0))
    lives = shape.sold_at * random.uniform(0.8, 1.2, (2, count)) * YEAR_S
    sold = np.maximum(born + lives[0], START - 4.9 * YEAR_S)
    born, gone = np.append(born, sold), np.append(sold, sold + lives[1])
    born, gone = born[np.isfinite(born)], gone[np.isfinite(born)]

    week_s = YEAR_S / 52
    weeks = START + week_s * np.arange(-260, 52)
    years = (weeks - START) / YEAR_S
    age = np.maximum(weeks - born[:, None], 0) / YEAR_S
    there = (born[:, None] <= weeks) & (weeks + week_s <= gone[:, None])
    shifts = np.cumsum(random.normal(0, shape.shifts / 52**0.5, len(weeks)))
    fleet_level = np.exp(shape.season * np.cos(2 * np.pi * years) + shifts)
    repairs = shape.law(age) * random.gamma(10, 0.1, (len(born), 1)) * fleet_level
    rates = np.array([repairs, 2 + 0 * age]) * there / 52
    prices = np.array([600 * (1 + shape.dearer) ** age, 250 + 0 * age]) * (1 + shape.inflation) ** years
    counts = random.poisson(rates)
    kinds, owners, week = (np.repeat(each, counts[counts > 0]) for each in np.nonzero(counts))
    costs = prices[kinds, owners, week] * random.lognormal(-(shape.skew**2) / 2, shape.skew, len(week))
    times = weeks[week] + random.uniform(0, week_s, len(week))
    log = Log(owners, times, kinds == 1, costs, born, np.where(np.isfinite(gone), gone, np.nan))
    return log, float((rates * prices)[:, :, years >= 0].sum()), float(costs[times >= START].sum())


def simulated_errors(shape: Shape, fleets: int) -> tuple[Floats, Flags]:
    """Of each fleet: the error against the expected spending, and whether the band held the actual one."""
    errors, held = [], []
    for seed in range(fleets):
        log, expected, actual = simulate(shape, seed)
        mean, lower, upper = log.forecast(START, START + YEAR_S, "cost")
        errors.append(mean / expected - 1)
        held.append(lower <= actual <= upper)
    return np.array(errors), np.array(held)


def cincinnati(folder: Path) -> tuple[Log, dict[str, Flags]]:
    """The log, and parts of it that stand for other fleets."""

    def rows(name: str) -> list[dict[str, str]]:
        with (folder / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file, delimiter=";"))

    planned = {row["job_type_id"]: row["job_type"] == "PM" for row in rows("job_types.csv")}
    orders = rows("work_orders.csv")
    assets, owners = np.unique([row["asset_id"] for row in orders], return_inverse=True)
    log = Log(
        owners,
        seconds([f"{day[:4]}-{day[4:6]}-{day[6:]}" for day in (row["date_id"] for row in orders)]),
        np.array([planned[row["job_type_id"]] for row in orders]),
        np.full(len(orders), np.nan),
    )
    lettered = ~np.char.isdigit(assets)[owners]
    parts = {f"every third asset, from {first + 1}": owners % 3 == first for first in range(3)}
    return log, parts | {"assets with letters": lettered, "repairs": ~log.planned, "services": log.planned}


def backtest(log: Log, starts: Floats, days: int) -> Floats:
    """A row for each start: what happened, the same days a year before, the forecast and its band."""
    spans = [(start, start + days * DAY_S) for start in starts.tolist()]
    year_s = 365 * DAY_S
    return np.array(
        [
            (log.count(*span), log.count(span[0] - year_s, span[1] - year_s), *log.forecast(*span))
            for span in spans
        ]
    )


def new_years(month: int = 1) -> Floats:
    return seconds([f"{year}-{month:02}-01" for year in range(2013, 2023)])


def _line(name: str, rows: Floats) -> str:
    actual, last_year, mean, lower, upper = rows.T
    ours, plain = (np.abs(each - actual).sum() / actual.sum() for each in (mean, last_year))
    held, bias = np.count_nonzero((lower <= actual) & (actual <= upper)), mean.sum() / actual.sum() - 1
    cells = f"{ours:.1%}", f"{plain:.1%}", f"{bias:+.1%}", f"{held} of {len(rows)}"
    return f"| {name} | {' | '.join(cells)} | {np.median(upper / lower):.2f} | {(upper / lower).max():.2f} |"


def report_cincinnati(folder: Path) -> Iterator[str]:
    log, parts = cincinnati(folder)
    yield (
        "\n| Cut | Error | Same as last year | Bias | Band held | Top / bottom | At most |\n"
        + "|---" * 7
        + "|"
    )
    yield _line("a year from each New Year", backtest(log, new_years(), 365))
    others = np.concatenate([new_years(month) for month in (4, 7, 10)])[:-1]
    for name, days in {"a year": 365, "a quarter": 91, "a month": 30}.items():
        yield _line(f"{name} from April, July and October", backtest(log, others, days))
    yield _line(
        "a year, from 2009 to 2012", backtest(log, seconds(np.arange("2009-01", "2013-01", 6, "M8[M]")), 365)
    )
    for name, chosen in parts.items():
        yield _line(name, backtest(log.only(chosen), np.append(new_years(), new_years(7)), 365))


def report_speed() -> str:
    log = simulate(Shape(vehicles=10_000), 0)[0]
    order = np.random.default_rng(0).permutation(len(log.times))
    marks = [time.process_time()]
    np.lexsort((log.times[order], log.owners[order]))
    marks.append(time.process_time())
    log.forecast(START, START + YEAR_S, "cost")
    sort_s, forecast_s = np.diff([*marks, time.process_time()])
    return (
        f"\n10,000 vehicles: {forecast_s:.1f} s of CPU, {forecast_s / sort_s:.1f} times a sort of their jobs"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=40)
    parser.add_argument("--cincinnati", type=Path)
    options = parser.parse_args()
    print("| Fleet | Bias | Mean error | Within 5 % | Band held |\n" + "|---" * 5 + "|")
    for name, shape in SHAPES.items() if options.fleets else ():
        errors, held = simulated_errors(shape, options.fleets)
        cells = (
            f"{errors.mean():+.1%}",
            f"{np.abs(errors).mean():.1%}",
            f"{(np.abs(errors) <= 0.05).mean():.0%}",
        )
        print(f"| {name} | {' | '.join(cells)} | {held.mean():.0%} |", flush=True)
    for line in report_cincinnati(options.cincinnati) if options.cincinnati else ():
        print(line, flush=True)
    print(report_speed())


if __name__ == "__main__":
    main()
