"""Replacing a part at a set age or at failure, whichever comes first (Barlow and Proschan 1965)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import cumulative_simpson

from reliability_core.errors import InputError
from reliability_core.field_data.estimate import Estimate
from reliability_core.laws import Law

Floats = NDArray[np.float64]

LEAST_SAVING = 0.01  # below this, planned replacement is not worth a plan
NEARLY_BEST = 0.02  # ages that cost within this share of the least are as good in practice
GRID_POINTS = 4001
DRAWS = 100


@dataclass(frozen=True)
class Replacement:
    """Costs are per unit of age. `best_age` and what follows it are None unless planned replacement pays."""

    ages: Floats
    cost_rates: Floats
    run_to_failure_rate: float
    best_age: float | None = None
    best_rate: float | None = None
    saving: float | None = None  # share of the cost of running to failure
    failing_first: float | None = None  # share of parts that fail before the best age
    good_ages: tuple[float, float] | None = None


def best_replacement(law: Law, *, planned_cost: float, failure_cost: float) -> Replacement:
    """The age T with the least long-run cost: (planned R(T) + failure F(T)) / (integral of R from 0 to T)."""
    for name, cost in (("planned_cost", planned_cost), ("failure_cost", failure_cost)):
        if not 0 < cost < np.inf:
            raise InputError(name, "Must be greater than 0.")
    oldest = float(law.life_at(1e-9))
    ages = np.concatenate([[0], np.geomspace(min(oldest, law.mean) * 1e-6, oldest, GRID_POINTS)])
    surviving = law.reliability(ages)
    served = cumulative_simpson(surviving, x=ages)
    ages, surviving = ages[1:], surviving[1:]
    rates = (failure_cost + (planned_cost - failure_cost) * surviving) / served
    # The normal law's mean counts its negative lives, which serve nothing.
    run_to_failure = failure_cost / float(served[-1] if law.name == "normal" else law.mean)
    best = int(rates.argmin())
    saving = 1 - float(rates[best]) / run_to_failure
    if planned_cost >= failure_cost or saving < LEAST_SAVING:
        return Replacement(ages, rates, run_to_failure)
    good = ages[rates <= min(rates[best] * (1 + NEARLY_BEST), (rates[best] + run_to_failure) / 2)]
    return Replacement(
        ages,
        rates,
        run_to_failure,
        best_age=float(ages[best]),
        best_rate=float(rates[best]),
        saving=saving,
        failing_first=float(1 - surviving[best]),
        good_ages=(float(good[0]), float(good[-1])),
    )


def best_age_bounds(
    estimate: Estimate, *, planned_cost: float, failure_cost: float, confidence: float = 0.9
) -> tuple[float | None, float | None]:
    """The best ages of laws scattered as the estimate is. A bound is None if replacing may not pay there."""
    ages = []
    generator = np.random.default_rng(0)
    for _ in range(DRAWS):
        law = estimate.draw(generator, ())
        with np.errstate(all="ignore"):
            ages.append(best_replacement(law, planned_cost=planned_cost, failure_cost=failure_cost).best_age)
    tail = (1 - confidence) / 2
    lower, upper = np.quantile([age or np.inf for age in ages], [tail, 1 - tail], method="nearest")
    return (float(lower) if lower < np.inf else None), (float(upper) if upper < np.inf else None)


def failure_chance(law: Law, ages: ArrayLike, stretch: ArrayLike) -> Floats:
    """The chance that a part which has lasted to its age fails within the next stretch."""
    with np.errstate(invalid="ignore"):
        log_surviving = law.log_reliability(np.add(ages, stretch)) - law.log_reliability(ages)
    beyond_all = np.isnan(log_surviving) & np.isfinite(ages)
    return np.where(beyond_all, 1.0, 0.0 - np.expm1(log_surviving))
