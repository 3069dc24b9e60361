"""The advised age against the true best: `python -m benchmarks.money.economic_life`.

Fleets whose upkeep follows a known law are seen through a short log. Job costs are lognormal, and each
vehicle has its own level. The true cost of an age is integrated here, apart from the engine's sums.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from reliability_core.economics.annual_cost import MIDDLES, Terms, annual_cost, life_bounds
from reliability_core.economics.upkeep import AgeLog, fit_age_curve
from reliability_core.operations.arrays import Floats

TERMS = Terms(price=100_000, value_fall=0.2, discount_rate=0.05)
LAWS: dict[str, Callable[[Floats], Floats]] = {
    "linear": lambda age: 3000 + 1600 * age,
    "power": lambda age: 2000 + 450 * age**1.6,
    "exponential": lambda age: 4000 * np.exp(0.16 * age),
    "bathtub": lambda age: 5000 * np.exp(-age) + 4000 + 120 * age**2,
    "flat": lambda age: 8000 + 0 * age,
}


@dataclass(frozen=True)
class Shape:
    law: str = "linear"
    vehicles: int = 100  # bought evenly over `oldest` years
    oldest: float = 16
    log_years: float = 5
    level_spread: float = 0.3
    job_cost: float = 800
    job_sigma: float = 1.0
    dearer_jobs: bool = False  # half of the rise is in the jobs' size, not their number
    level_in_size: bool = False  # a bad vehicle has dearer jobs, not more of them
    sold: str = (
        ""  # "level": the worst go first; "record": after a dear year; "unlisted": and leave no record
    )
    season: float = 0.0


def simulate(shape: Shape, seed: int) -> AgeLog:
    """The log ends at time 0."""
    generator, law, count = np.random.default_rng(seed), LAWS[shape.law], shape.vehicles
    born = -generator.uniform(0.1, shape.oldest, count)
    badness = generator.standard_normal(count)
    levels = np.exp(shape.level_spread * badness - shape.level_spread**2 / 2)
    step = 1 / 24
    ages = np.arange(0, shape.oldest, step) + step / 2
    sizes = shape.job_cost * (np.sqrt(law(ages) / law(np.array(7.0))) if shape.dearer_jobs else 1 + 0 * ages)
    seasons = 1 + shape.season * np.sin(2 * np.pi * (born[:, None] + ages))
    in_size = levels if shape.level_in_size else np.ones(count)
    counts = generator.poisson((levels / in_size)[:, None] * law(ages) / sizes * seasons * step)
    vehicles, at = (np.repeat(each.ravel(), counts.ravel()) for each in np.indices(counts.shape))
    job_ages = ages[at] + generator.uniform(-step / 2, step / 2, len(at))
    costs = (
        sizes[at]
        * in_size[vehicles]
        * generator.lognormal(-(shape.job_sigma**2) / 2, shape.job_sigma, len(at))
    )
    sold_at = np.full(count, np.inf)
    if shape.sold == "record":
        yearly = np.zeros((count, int(shape.oldest) + 1))
        np.add.at(yearly, (vehicles, job_ages.astype(int)), costs)
        years = np.arange(yearly.shape[1])
        dear = (yearly > 1.5 * law(years + 0.5)) & (years >= 4)
        sold_at = np.where(dear.any(axis=1), dear.argmax(axis=1) + 1, np.inf)
    elif shape.sold:
        sold_at = np.maximum(12 - 3 * badness + generator.normal(0, 1, count), 3)
    starts, ends = np.maximum(-shape.log_years - born, 0), np.minimum(-born, sold_at)
    listed = (starts < ends) & ((sold_at > -born) | (shape.sold != "unlisted"))
    seen = listed[vehicles] & (starts[vehicles] <= job_ages) & (job_ages < ends[vehicles])
    rows = np.flatnonzero(listed)
    return AgeLog(born, rows, starts[rows], ends[rows], vehicles[seen], job_ages[seen], costs[seen])


def true_costs(law: str, terms: Terms = TERMS) -> tuple[Floats, Floats]:
    ages = np.linspace(0, 40, 4001)
    discount = (1 + terms.discount_rate) ** -ages
    upkeep, years = (cumulative_trapezoid(each * discount, ages) for each in (LAWS[law](ages), 1))
    capital = terms.price * (1 - (1 - terms.value_fall) ** ages * discount)[1:]
    return ages[1:], (capital + upkeep) / years


@dataclass(frozen=True)
class Score:
    """Shares of the fleets, but for the excess cost, which is of those that were advised an age."""

    advised: float
    mean_excess: float
    within_1_percent: float
    age_covered: float
    cost_covered: float


def score(shape: Shape, fleets: int) -> Score:
    ages, costs = true_costs(shape.law)
    best, rows = ages[costs.argmin()], []
    for seed in range(fleets):
        curve = fit_age_curve(simulate(shape, seed))
        assert curve is not None
        advised = annual_cost(curve.at(MIDDLES), TERMS).best_age_years if curve.rises else None
        bounds = life_bounds(curve, TERMS)
        lower, upper = (np.inf if each is None else each for each in bounds.best_age_years)
        rows.append(
            (
                np.nan if advised is None else np.interp(advised, ages, costs) / costs.min() - 1,
                upper == np.inf if best == ages[-1] else lower <= best <= upper,
                bounds.least_cost[0] <= costs.min() <= bounds.least_cost[1],
            )
        )
    excess, age_covered, cost_covered = np.array(rows, float).T
    given = excess[np.isfinite(excess)]
    mean, within = (given.mean(), np.mean(given <= 0.01)) if len(given) else (np.nan, np.nan)
    return Score(len(given) / fleets, mean, within, age_covered.mean(), cost_covered.mean())


CASES = {
    **{law: Shape(law) for law in LAWS},
    **{f"{law}, worst sold first": Shape(law, sold="level", level_spread=0.4) for law in LAWS},
    "linear, sold after a dear year": Shape(sold="record"),
    "linear, the sold left no record": Shape(sold="unlisted", level_spread=0.4),
    "linear, jobs grow dearer": Shape(dearer_jobs=True),
    "linear, very skewed costs": Shape(job_sigma=1.5),
    "linear, the worst have dearer jobs and go first": Shape(
        level_in_size=True, sold="level", level_spread=0.4
    ),
    "linear, 30 vehicles": Shape(vehicles=30),
    "linear, 500 vehicles, worst sold first": Shape(vehicles=500, sold="level", level_spread=0.4),
    "linear, one year of log, seasons": Shape(log_years=1, season=0.3),
    "linear, none older than 7": Shape(oldest=7),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=200)
    fleets = parser.parse_args().fleets
    print("| Fleet | Advised an age | Mean excess cost | Within 1 % | Age covered | Cost covered |")
    print("|---|---|---|---|---|---|")
    for name, shape in CASES.items():
        found = score(shape, fleets)
        shares = (found.within_1_percent, found.age_covered, found.cost_covered)
        print(f"| {name} | {found.advised:.0%} | {found.mean_excess:.2%} |", *(f"{s:.0%} |" for s in shares))


if __name__ == "__main__":
    main()
