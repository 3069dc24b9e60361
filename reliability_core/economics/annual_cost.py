"""The equivalent annual cost of keeping a vehicle to each age, and the age at which it is least."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.decisions.replacement import NEARLY_BEST
from reliability_core.economics.upkeep import AgeCurve
from reliability_core.errors import InputError
from reliability_core.operations.arrays import Floats

SHORTEST_YEARS = 1  # an even fall in value would make it free to trade a vehicle in at once
LONGEST_YEARS = 40
STEP_YEARS = 0.05
AGES = np.arange(1, round(LONGEST_YEARS / STEP_YEARS) + 1) / round(1 / STEP_YEARS)
MIDDLES = AGES - STEP_YEARS / 2


@dataclass(frozen=True)
class Terms:
    """A new vehicle's price, the share of its value that it loses a year, and the yearly discount rate."""

    price: float
    value_fall: float
    discount_rate: float

    def __post_init__(self) -> None:
        if not 0 < self.price < np.inf:
            raise InputError("price", "Must be greater than 0.")
        for name in ("value_fall", "discount_rate"):
            if not 0 <= getattr(self, name) <= 1:
                raise InputError(name, "Must be from 0 to 1.")

    def resale(self, ages: ArrayLike) -> Floats:
        return self.price * (1 - self.value_fall) ** np.asarray(ages, float)

    def discount(self, years: ArrayLike) -> Floats:
        return (1 + self.discount_rate) ** -np.asarray(years, float)


@dataclass(frozen=True)
class AnnualCost:
    """At each of `AGES`. If the cost still falls at the last, there is no best age and no good ones."""

    capital: Floats
    upkeep: Floats

    @property
    def total(self) -> Floats:
        return self.capital + self.upkeep

    @property
    def choices(self) -> Floats:
        """The total, and infinite at the ages that are too short to advise."""
        return np.where(AGES >= SHORTEST_YEARS, self.total, np.inf)

    @property
    def least(self) -> float:
        return float(self.choices.min())

    @property
    def best_age_years(self) -> float | None:
        return _age_or_none(int(self.choices.argmin()))

    @property
    def good_ages(self) -> tuple[float, float | None]:
        """The ages that cost within 2 % of the least. The last is None if they do not end."""
        good = np.flatnonzero(self.choices <= self.least * (1 + NEARLY_BEST))
        return float(AGES[good[0]]), _age_or_none(int(good[-1]))


@dataclass(frozen=True)
class LifeBounds:
    """An age is None where keeping the vehicle for good may be best."""

    best_age_years: tuple[float | None, float | None]
    least_cost: tuple[float, float]
    costs: tuple[Floats, Floats]  # at each of `AGES`


def annual_cost(upkeep_rates: Floats, terms: Terms) -> AnnualCost:
    """From the yearly upkeep at each of `MIDDLES`, or from a row of them for each of several curves."""
    weights = terms.discount(MIDDLES) * STEP_YEARS
    years = np.cumsum(weights)
    capital = terms.price - terms.resale(AGES) * terms.discount(AGES)
    return AnnualCost(capital / years, np.cumsum(upkeep_rates * weights, axis=-1) / years)


def life_bounds(curve: AgeCurve, terms: Terms, confidence: float = 0.9) -> LifeBounds:
    """From the error of the curve alone: the terms are taken as given."""
    costs, tails = annual_cost(curve.drawn_at(MIDDLES), terms), [(1 - confidence) / 2, (1 + confidence) / 2]
    first, last = np.quantile(costs.choices.argmin(axis=1), tails, method="nearest").tolist()
    least, by_age = (np.quantile(each, tails, axis=0) for each in (costs.choices.min(axis=1), costs.total))
    return LifeBounds(
        (_age_or_none(first), _age_or_none(last)),
        (float(least[0]), float(least[1])),
        (by_age[0], by_age[1]),
    )


def value_fall_of_sales(purchase_prices: Floats, sale_prices: Floats, ages: Floats) -> float | None:
    """The median of what each sale shows, so that a wreck or a mistyped price does not decide."""
    sold = (purchase_prices > 0) & (sale_prices >= 0) & (ages >= 0.5)
    kept = np.minimum(sale_prices[sold] / purchase_prices[sold], 1) ** (1 / ages[sold])
    return float(1 - np.median(kept)) if sold.any() else None


def _age_or_none(index: int) -> float | None:
    return float(AGES[index]) if index < len(AGES) - 1 else None
