"""Rates and verdicts from a bare log of dates, against the truth: `python -m benchmarks.observation`.

Simulated fleets are cut down to the vehicle and date of each failure; a vehicle that never failed is not in
the log. `--cincinnati FOLDER` adds that city's work orders.
"""

import argparse
import csv
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from reliability_core.decisions.panel import Panel, panel_of
from reliability_core.decisions.shrinkage import event_size, shrink_rates
from reliability_core.decisions.verdicts import (
    Finding,
    Verdict,
    age_trend,
    calendar_trend,
    change_at,
    group_difference,
)
from reliability_core.observation.spans import Jobs, Observation, Vehicles, observe
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, overlap_by_bin
from reliability_core.operations.flow import YEAR_S


def seconds(dates: object) -> Floats:
    return np.asarray(dates, "datetime64[s]").astype(float)


MONTHS = seconds(np.arange("1970-01", "2031-01", dtype="datetime64[M]"))
NOW, BEGIN = seconds(["2026-12-25", "2008-01-01"]).tolist()


@dataclass(frozen=True)
class Shape:
    rate: float = 10  # failures a vehicle-year
    vehicles: int = 60  # at any time
    years: float = 6
    turnover: float = 0.12  # the share of vehicles replaced in a year
    spread: float = 1  # vehicles' own rates lie evenly, on a log scale, over this factor
    bursts: float = 0  # further failures that each one brings within days, on average
    season: float = 0  # the amplitude of a yearly wave in the log of the rate
    shocks: float = 0  # the standard deviation of each quarter's log rate, for the whole fleet
    newcomers: float = 1  # the rate of vehicles that enter later, over that of the first ones
    growth: float = 1  # the factor on the rate for each calendar year
    ageing: float = 1  # and for each year of age
    step: float = 1  # and from the middle of the log on
    worst: float = 1  # and for the first vehicle


@dataclass(frozen=True)
class Log:
    owners: Integers
    times: Floats
    failed: Flags

    @property
    def vehicles(self) -> int:
        return int(self.owners.max()) + 1

    def observed(self) -> Observation:
        jobs, vehicles = Jobs(self.owners, self.times, self.times), Vehicles(np.zeros(self.vehicles, int))
        return observe(jobs, vehicles, now=NOW, month_starts=MONTHS)

    def counted(self, seen: Observation) -> Flags:
        return self.failed & (seen.starts[self.owners] <= self.times) & (self.times < seen.ends[self.owners])

    def rate(self, seen: Observation) -> float:
        return float(self.counted(seen).sum() / (seen.ends - seen.starts).sum() * YEAR_S)

    def findings(self, seen: Observation, cut: float) -> dict[str, Finding]:
        failures = self.owners[self.failed], self.times[self.failed]
        panel = panel_of(*failures, seen.sure_starts, seen.sure_ends, cut=cut)
        one = (np.random.default_rng(len(self.times)).permutation(self.vehicles) % 2)[:, None]
        halves = (Panel(panel.edges, panel.counts * half, panel.exposures * half) for half in (one, 1 - one))
        return {
            "age": age_trend(panel.of(np.isfinite(seen.age_origins))),
            "calendar": calendar_trend(panel),
            "change": change_at(panel, cut),
            "groups": group_difference(*halves),
        }


def simulate(shape: Shape, seed: int) -> tuple[Log, float]:
    """The log, and the failures per vehicle-year that the whole fleet really had."""
    random, years = np.random.default_rng(seed), shape.years
    life = 1 / max(shape.turnover, 1e-9)
    lives = life * random.uniform(0.5, 1.5, (shape.vehicles, int(2 * years / life) + 3))
    gone = np.cumsum(lives, axis=1) - lives[:, :1] * random.random((shape.vehicles, 1))
    born, gone = ((each[gone - lives < years]) for each in (gone - lives, gone))
    starts, ends = np.maximum(born, 0), np.minimum(gone, years)
    own = shape.spread ** random.random(len(born))
    own *= shape.rate / (1 + shape.bursts) / own.mean() * np.where(born > 0, shape.newcomers, 1)
    own[0] *= shape.worst
    phase, quarters = random.random(), random.normal(0, shape.shocks, int(4 * years) + 1)

    weeks = np.linspace(0, years, int(52 * years) + 1)
    at = (weeks[1:] + weeks[:-1]) / 2
    common = np.exp(shape.season * np.sin(2 * np.pi * (at + phase)) + quarters[(4 * at).astype(int)])
    common *= shape.growth ** (at - years / 2) * np.where(at > years / 2, shape.step, 1)
    edges = np.clip(weeks, starts[:, None], ends[:, None])
    means = own[:, None] * common * np.diff(edges)
    if shape.ageing != 1:
        means *= shape.ageing ** (at - born[:, None] - life / 2)
    owners, week = np.divmod(np.repeat(np.arange(means.size), random.poisson(means).ravel()), len(at))
    times = random.uniform(edges[owners, week], edges[owners, week + 1])
    again = np.repeat(np.arange(len(times)), random.geometric(1 / (1 + shape.bursts), len(times)) - 1)
    delays = random.exponential(2 / 365, len(again)) * (random.random(len(again)) < 0.5)
    owners, times = np.append(owners, owners[again]), np.append(times, times[again] + delays)
    owners, times = owners[times < ends[owners]], times[times < ends[owners]]
    dates = BEGIN + np.floor(times * YEAR_S / DAY_S) * DAY_S
    log = Log(np.unique(owners, return_inverse=True)[1], dates, np.ones(len(dates), bool))
    return log, len(dates) / float((ends - starts).sum())


def rate_errors(shape: Shape, fleets: int) -> tuple[Floats, float]:
    """Each fleet's relative error, and the share of fleets that are warned of too low a pace."""
    runs = [(log, log.observed(), truth) for log, truth in (simulate(shape, seed) for seed in range(fleets))]
    errors = np.array([log.rate(seen) / truth - 1 for log, seen, truth in runs])
    return errors, float(np.mean([seen.pace_too_low for _, seen, _ in runs]))


def claims(shape: Shape, fleets: int) -> dict[str, float]:
    """For each test, the share of fleets in which it says higher or lower."""
    logs = (simulate(shape, seed)[0] for seed in range(fleets))
    runs = [log.findings(log.observed(), BEGIN + shape.years / 2 * YEAR_S) for log in logs]
    claimed = (Verdict.HIGHER, Verdict.LOWER)
    return {test: float(np.mean([run[test].verdict in claimed for run in runs])) for test in runs[0]}


def worst_found(shape: Shape, fleets: int) -> tuple[float, float, float]:
    """The shares of fleets in which the first vehicle ranks first, stands out, and another stands out."""
    runs = []
    for seed in range(fleets):
        log = simulate(shape, seed)[0]
        seen = log.observed()
        counts = np.bincount(log.owners[log.counted(seen)], minlength=log.vehicles).astype(float)
        by_day = np.unique(log.owners * 1e5 + log.times // DAY_S, return_counts=True)[1].astype(float)
        ranked = shrink_rates(
            counts, seen.ends - seen.starts, np.zeros(log.vehicles, int), size=event_size(by_day)
        )
        runs.append((np.nanargmax(ranked.lower) == 0, ranked.stands_out[0], ranked.stands_out[1:].any()))
    first, flagged, others = np.mean(runs, axis=0).tolist()
    return first, flagged, others


def cincinnati(folder: Path, *, failures_alone: bool) -> Log:
    def rows(name: str) -> list[dict[str, str]]:
        with (folder / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file, delimiter=";"))

    failure = {row["job_type_id"]: row["repair_reason_id"] in set("NRFWX") for row in rows("job_types.csv")}
    orders = [row for row in rows("work_orders.csv") if failure[row["job_type_id"]] or not failures_alone]
    return Log(
        np.unique([row["asset_id"] for row in orders], return_inverse=True)[1],
        seconds([f"{day[:4]}-{day[4:6]}-{day[6:]}" for day in (row["date_id"] for row in orders)]),
        np.array([failure[row["job_type_id"]] for row in orders]),
    )


def yearly_errors(log: Log, seen: Observation) -> Floats:
    """The rates of 2010 to 2021, relative to those between each vehicle's first and last job."""
    years = seconds(np.arange("2010", "2023", dtype="datetime64[Y]"))
    first, last = np.full(log.vehicles, np.inf), np.full(log.vehicles, -np.inf)
    np.minimum.at(first, log.owners, log.times)
    np.maximum.at(last, log.owners, log.times)
    plain = np.histogram(log.times[log.failed], years)[0] / overlap_by_bin(first, last, years)
    ours = np.histogram(log.times[log.counted(seen)], years)[0] / overlap_by_bin(
        seen.starts, seen.ends, years
    )
    return np.asarray(ours / plain - 1)


ROUGH = Shape(spread=3, bursts=0.5, season=0.2, shocks=0.1)
BUSES = replace(ROUGH, rate=20, vehicles=300, years=1)
MINE = replace(ROUGH, rate=120, vehicles=5, years=8, turnover=0.1, spread=2)
CITY = replace(ROUGH, rate=6, vehicles=150, years=15, spread=20)
REAL_SHAPES = {"a year of buses": BUSES, "five mining machines": MINE, "a city department": CITY}
WITHOUT_TREND = {
    "like vehicles": Shape(),
    **{f"threefold, {rate:g} a year": Shape(rate=rate, spread=3) for rate in (0.5, 3, 10, 150)},
    "ten vehicles, threefold": Shape(vehicles=10, spread=3),
    "newcomers fail a third as often": Shape(newcomers=1 / 3),
    "bursts, seasons and shocks": ROUGH,
    "the same over three years": replace(ROUGH, years=3),
    **REAL_SHAPES,
}
WITH_TREND = {
    "+10 % a year": Shape(spread=3, growth=1.1),
    "+10 % a year, 3 failures a year": Shape(rate=3, spread=3, growth=1.1),
    "+10 % a year, bursts, seasons and shocks": replace(ROUGH, growth=1.1),
    "+10 % a year, five mining machines": replace(MINE, growth=1.1),
    "+15 % a year of age": Shape(spread=3, ageing=1.15),
    "-30 % at the date": Shape(spread=3, step=0.7),
    "-30 % at the date, bursts, seasons and shocks": replace(ROUGH, step=0.7),
    "-50 % at the date, a year of buses": replace(BUSES, step=0.5),
}


def report_rates(fleets: int) -> None:
    shapes = {
        f"{rate:g} a year, {years} years": Shape(rate=rate, years=years, spread=3)
        for rate in (0.5, 1, 2, 3, 10, 150)
        for years in (2, 6)
    }
    shapes |= {f"{rate:g} a year, nobody leaves": Shape(rate=rate, turnover=0) for rate in (0.5, 1, 3)}
    shapes |= {"3 a year, a quarter leave": Shape(rate=3, turnover=0.25, spread=3)}
    shapes |= {"3 a year, bursts, seasons and shocks": replace(ROUGH, rate=3), **REAL_SHAPES}
    print("| Error of the rate | Mean | Worst | Within 10 % | Warned |")
    for name, shape in shapes.items():
        errors, warned = rate_errors(shape, fleets)
        worst, within = errors[np.abs(errors).argmax()], np.mean(np.abs(errors) <= 0.1)
        print(f"| {name} | {errors.mean():+.1%} | {worst:+.1%} | {within:.0%} | {warned:.0%} |")


def report_claims(title: str, shapes: dict[str, Shape], fleets: int) -> None:
    print(f"\n| {title} | With age | Over time | At the date | Between two like groups |")
    for name, shape in shapes.items():
        print(f"| {name} |", " | ".join(f"{share:.1%}" for share in claims(shape, fleets).values()), "|")


def report_worst(fleets: int) -> None:
    print("\n| One of five machines fails more | Ranks first | Stands out | Another stands out |")
    for worst in (1, 1.3, 1.5, 2):
        shares = worst_found(replace(MINE, spread=1, worst=worst), fleets)
        print(f"| {worst:g} times |", " | ".join(f"{share:.0%}" for share in shares), "|")


def report_cincinnati(folder: Path) -> None:
    for alone in (False, True):
        log = cincinnati(folder, failures_alone=alone)
        seen = log.observed()
        print(f"\nCincinnati, {'failures alone' if alone else 'all jobs'}: {log.rate(seen):.2f} a year")
        print("2010 to 2021:", *(f"{error:+.0%}" for error in yearly_errors(log, seen)))
        for test, found in log.findings(seen, float(seconds("2016-01-01"))).items():
            ratios = {"overall": found.overall, "same vehicles": found.same_vehicles}
            shown = (
                f"{name} {r.ratio:.3f} ({r.lower:.3f} to {r.upper:.3f})" for name, r in ratios.items() if r
            )
            print(f"{test}: {found.verdict};", "; ".join(shown))


def report_speed() -> None:
    log = simulate(Shape(vehicles=6500, years=5, rate=15.5, spread=3), 0)[0]
    order = np.random.default_rng(0).permutation(len(log.times))
    log = Log(log.owners[order], log.times[order], log.failed)
    marks = [time.process_time()]
    np.lexsort((log.times, log.owners))
    marks.append(time.process_time())
    seen = log.observed()
    marks.append(time.process_time())
    log.findings(seen, BEGIN + 2 * YEAR_S)
    sort_s, observe_s, tests_s = np.diff([*marks, time.process_time()])
    print(f"\n{log.vehicles} vehicles, {len(log.times)} jobs; sorting them takes {sort_s:.2f} s of CPU")
    print(f"observation: {observe_s / sort_s:.1f} times that; the four tests: {tests_s / sort_s:.1f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=400)
    parser.add_argument("--cincinnati", type=Path)
    options = parser.parse_args()
    report_rates(options.fleets // 4)
    report_claims("Claimed, with nothing to find", WITHOUT_TREND, options.fleets)
    report_claims("Claimed, with a true", WITH_TREND, options.fleets // 4)
    report_worst(options.fleets // 4)
    if options.cincinnati:
        report_cincinnati(options.cincinnati)
    report_speed()


if __name__ == "__main__":
    main()
