"""The plan against every plan, and its time and gap: `python -m benchmarks.money.replacement_plan`."""

import time
from itertools import product

import numpy as np

from benchmarks.money.economic_life import TERMS, Shape, simulate
from reliability_core.economics.annual_cost import Terms
from reliability_core.economics.keeping import keeping
from reliability_core.economics.schedule import KEPT, best_schedule
from reliability_core.economics.upkeep import fit_age_curve
from reliability_core.operations.arrays import Floats


def best_of_all(savings: Floats, prices: Floats, cap: float, fixed: dict[int, int]) -> float | None:
    """None if no plan fits."""
    count, horizon = savings.shape
    plans = np.array(
        list(product(*([fixed[row]] if row in fixed else range(KEPT, horizon) for row in range(count))))
    )
    bought = plans[:, :, None] == np.arange(horizon)
    fits = ((bought * prices[:, None]).sum(axis=1) <= cap + 1e-6).all(axis=1)
    return float((bought * savings).sum(axis=(1, 2))[fits].max()) if fits.any() else None


def small_problem(seed: int) -> tuple[Floats, Floats, float, dict[int, int]]:
    generator = np.random.default_rng(seed)
    count, horizon = generator.integers(2, 8), generator.integers(1, 4)
    prices = generator.choice(generator.uniform(20_000, 150_000, 4).round(2), count)
    # Every third cap is a cent short of two of the prices.
    cap = round(prices[:2].sum() - 0.01, 2) if seed % 3 == 0 else generator.uniform(0, prices.sum() / 1.5)
    fixed = {0: int(generator.integers(KEPT, horizon))} if seed % 2 else {}
    return generator.normal(5000, 8000, (count, horizon)), prices, cap, fixed


def main() -> None:
    problems = [
        (each, best) for each in map(small_problem, range(500)) if (best := best_of_all(*each)) is not None
    ]
    equal = sum(abs(best_schedule(*each).saving - best) < 0.005 for each, best in problems)
    print(f"Equal to the best of all plans: {equal} of {len(problems)}\n")
    print("| Vehicles | Years | Cap, of the wanted | Fit, s | Plan, s | Gap |\n|---|---|---|---|---|---|")
    for count in (30, 300, 10_000):
        log = simulate(Shape(vehicles=count), 0)
        started = time.process_time()
        curve = fit_age_curve(log)
        assert curve is not None
        fit_s = time.process_time() - started
        prices = TERMS.price * np.random.default_rng(0).uniform(0.6, 1.4, 12).round(4)
        models = np.arange(count) % len(prices)
        for years, share in ((5, 0.3), (5, 0.9), (15, 0.6)):
            started, savings = time.process_time(), np.empty((count, years))
            for model, price in enumerate(prices):
                own, terms = models == model, Terms(price, TERMS.value_fall, TERMS.discount_rate)
                savings[own] = keeping(curve, terms, -log.born[own], curve.levels[own]).savings(years)
            cap = share * prices[models][savings.max(axis=1) > 0].sum() / years
            plan = best_schedule(savings, prices[models], cap)
            plan_s = time.process_time() - started
            print(f"| {count} | {years} | {share:.0%} | {fit_s:.2f} | {plan_s:.2f} | {plan.gap:.4%} |")


if __name__ == "__main__":
    main()
