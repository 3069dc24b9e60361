"""Spares and readiness forecasts on fleets with known laws: `python -m benchmarks.known_fleets`."""

from dataclasses import dataclass
from random import Random

import numpy as np

from reliability_core.operations.states import State
from reliability_core.outlook.amounts import BAND
from reliability_core.outlook.outages import Durations, Flow, join_outages
from reliability_core.outlook.readiness import WEEK, Depot, Ongoing, Planned, simulate
from reliability_core.outlook.renewals import count_by_age, fit_replacements


@dataclass(frozen=True)
class Parts:
    """Lives are Weibull, in km. Vehicles run 100 to 300 km a day."""

    shape: float
    scale: float
    places: int = 150
    past_days: int = 1000
    days: int = 365
    worn_out_at: float | None = None  # the median of a lognormal life that ends in planned work
    unknown_share: float = 0.0  # of places whose log starts in the middle of a long run
    unknown_for_days: int = 0  # how long ago it started


def spares_trial(case: Parts, seed: int) -> tuple[bool, bool, float, int]:
    """Whether the 80 % interval and the 95 % stock covered the outcome; the forecast, and the outcome."""
    random, lives, running, watched, outcome = Random(seed), [], [], [], 0
    for place in range(case.places):
        usage, unknown = random.uniform(100, 300), place < case.unknown_share * case.places
        now = usage * (case.unknown_for_days if unknown else case.past_days * random.uniform(0.5, 1))
        fitted = -random.uniform(5, 10) * case.scale if unknown else 0.0
        watched += [now] * unknown
        while fitted < now + usage * case.days:
            breaks = random.weibullvariate(case.scale, case.shape)
            life = min(
                breaks, case.worn_out_at * random.lognormvariate(0, 0.15) if case.worn_out_at else breaks
            )
            if 0 <= fitted < now:
                ended = fitted + life < now
                lives.append((min(life, now - fitted), ended and life == breaks, ended and life < breaks))
            if fitted < now <= fitted + life:
                running.append((now - fitted if fitted >= 0 else np.nan, usage * case.days, now))
            fitted += life
            outcome += now <= fitted < now + usage * case.days
    ages, failed, planned = map(np.array, zip(*lives, strict=True))
    law = fit_replacements(ages, np.zeros(len(ages)), failed, planned)
    ages, stretches, logged = np.array(running).T
    lasted = logged * law.lets_last(int(np.isnan(ages).sum()), np.array(watched))
    count = count_by_age(law, ages, stretches, np.zeros(len(running), int), 1, lasted=lasted)
    lower, upper, stock = (count.quantile(share)[-1] for share in (*BAND, 0.95))
    return lower <= outcome <= upper, outcome <= stock, count.mean[-1], outcome


@dataclass(frozen=True)
class Vehicles:
    """Times are days. Repairs are lognormal, and three in ten are followed by a wait."""

    count: int = 40
    between_failures: float = 60
    median_repair: float = 1.5
    between_services: float = 70
    past_days: int = 365
    weeks: int = 4


def _spans(
    case: Vehicles, random: Random, vehicle: int
) -> tuple[list[tuple[int, float, float, int]], list[float]]:
    """One vehicle's time off, and its services' due dates. Day 0 is the day of the forecast."""
    time, end = -case.past_days - 100.0, (case.weeks + 2) * WEEK
    due = list(np.arange(time + random.uniform(5, case.between_services), end + 200, case.between_services))
    visits, spans, ahead = [each + random.uniform(-3.5, 3.5) for each in due], [], []
    while time < end:
        fails = time + random.expovariate(1 / case.between_failures)
        if visits[0] < fails:
            time, due_at = max(time, visits.pop(0)), due.pop(0)
            ahead += [due_at] if time >= 0 else []
            steps = [(State.MAINTENANCE, random.uniform(0.5, 1.5))]
        else:
            time, steps = fails, [(State.REPAIR, case.median_repair * random.lognormvariate(0, 0.9))]
            steps += [(State.ORG_TECHNICAL, random.uniform(0.5, 3))] * (random.random() < 0.3)
        for state, length in steps:
            spans.append((vehicle, time, time + length, state))
            time += length
    return spans, ahead


def readiness_trial(case: Vehicles, seed: int, runs: int = 300) -> tuple[bool, float, float]:
    """Whether the whole period's interval covered it, the share of weeks whose did, and the share of
    moments at which the vehicles assured at 90 % were there."""
    random = Random(seed)
    lived = [_spans(case, random, vehicle) for vehicle in range(case.count)]
    vehicles, starts, ends, states = np.array([span for spans, _ in lived for span in spans]).T
    seen = (ends > -case.past_days) & (starts < 0)
    owners, until = vehicles[seen].astype(int), np.minimum(ends[seen], 0)
    past = join_outages(owners, np.maximum(starts[seen], -case.past_days), until, states[seen])
    broke, running = past["repair_share"] > 0, until[past["last"]] == 0
    repairs, services = (
        Durations(past["length"][own], past["repair_share"][own], running[own]) for own in (broke, ~broke)
    )
    fit_days = case.count * case.past_days - past["length"].sum()
    ongoing = [
        Ongoing(owners[past["last"][own]], past["length"][own], np.full(own.sum(), np.nan), broke[own], like)
        for own, like in ((running & broke, repairs), (running & ~broke, services))
    ]
    due = np.array([(vehicle, at) for vehicle, (_, ahead) in enumerate(lived) for at in ahead])
    depot = Depot(
        np.zeros(case.count),
        np.full(case.count, np.inf),
        Flow(len(repairs), fit_days, repairs),
        Flow(0, fit_days, services),
        ongoing,
        [Planned(due[:, 0].astype(int), due[:, 1], services)],
    )
    forecast = simulate(depot, case.weeks, runs, seed)

    edges = np.arange(case.weeks + 1) * WEEK
    lost = np.diff([(np.minimum(ends, edge) - np.minimum(starts, edge)).sum() for edge in edges])
    outcome, weekly, overall = 1 - lost / (case.count * WEEK), forecast.weekly(), forecast.overall()
    noons = np.arange(edges[-1])[:, None] + 0.5
    fit = case.count - ((starts <= noons) & (noons < ends)).sum(axis=1)
    return (
        overall.lower <= outcome.mean() <= overall.upper,
        np.mean((weekly.lower <= outcome) & (outcome <= weekly.upper)),
        np.mean(fit >= np.repeat(forecast.assured(0.9), WEEK)),
    )


PARTS = {
    "wears out": Parts(3.0, 150_000),
    "wears out, 90 days": Parts(3.0, 150_000, places=400, days=90),
    "few failures so far": Parts(2.5, 400_000, places=200),
    "at random": Parts(1.0, 120_000),
    "fails early": Parts(0.65, 190_000),
    "several lives a year": Parts(2.0, 20_000, places=40, past_days=300),
    "mostly replaced when worn": Parts(1.0, 450_000, worn_out_at=110_000),
    "half of unknown age": Parts(2.5, 100_000, unknown_share=0.5),
    "the same, unreplaced in a log of 200 days": Parts(2.5, 100_000, unknown_share=0.5, unknown_for_days=200),
}
VEHICLES = {
    "40 vehicles": Vehicles(),
    "12 vehicles": Vehicles(count=12),
    "two months of records": Vehicles(past_days=60),
    "long repairs": Vehicles(median_repair=8),
    "300 vehicles, 8 weeks": Vehicles(count=300, weeks=8),
}


def main(trials: int = 400) -> None:
    print("| Parts | Coverage of the 80 % interval | 95 % stock sufficed | Mean forecast | Mean outcome |")
    for name, parts in PARTS.items():
        covered, sufficed, *counts = np.mean([spares_trial(parts, 1000 + n) for n in range(trials)], axis=0)
        print(
            f"| {name} | {100 * covered:.0f} % | {100 * sufficed:.0f} % | {counts[0]:.1f} | {counts[1]:.1f} |"
        )
    print("| Depot | Coverage, period | Coverage, week | Vehicles assured at 90 % were there |")
    for name, vehicles in VEHICLES.items():
        shares = np.mean([readiness_trial(vehicles, 1000 + n) for n in range(trials)], axis=0)
        print(f"| {name} | {' | '.join(f'{100 * share:.0f} %' for share in shares)} |")


if __name__ == "__main__":
    main()
