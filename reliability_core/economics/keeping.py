"""Keeping a vehicle that is in service, against replacing it with a line of new ones.

A new vehicle and its successors cost their least annual cost for good. So keeping the old one for some years
costs what its upkeep exceeds that by, less what it sells for at their end, all discounted to today.
"""

from dataclasses import dataclass

import numpy as np

from reliability_core.economics.annual_cost import LONGEST_YEARS, MIDDLES, Terms, annual_cost
from reliability_core.economics.upkeep import OLDEST_YEARS, AgeCurve
from reliability_core.operations.arrays import Floats, Integers

YEARS = np.arange(LONGEST_YEARS + 1)
# A nearly new vehicle is on a par with a new one, so any bad luck would tip the scales against it.
YOUNGEST_YEARS = 2
_WITHIN_YEAR = 0.5 + np.array([-1, 1]) / np.sqrt(12)  # Gauss's two points
_TIMES = YEARS[:-1, None] + _WITHIN_YEAR
_GRID_STEP = 0.1
_GRID = np.arange(0, OLDEST_YEARS + LONGEST_YEARS + 1, _GRID_STEP)


@dataclass(frozen=True)
class Keeping:
    """A row for each vehicle."""

    costs: Floats  # of replacing it after each of `YEARS`; only differences within a row mean something
    next_upkeep: Floats  # in the next twelve months
    next_year: Floats  # the annual cost of keeping it for them: upkeep, loss of value and interest
    new_year: float  # the least annual cost of a new one

    def savings(self, years: int) -> Floats:
        """Of replacing it at the start of each of those years, against the best time after them."""
        return self.costs[:, years:].min(axis=1, keepdims=True) - self.costs[:, :years]


@dataclass(frozen=True)
class RepairLimit:
    """Unrepaired, a vehicle sells for its resale value less the repair, or for nothing."""

    limit: float  # the dearest repair that pays: what the repaired vehicle is worth, kept or sold
    lower: float
    upper: float
    resale: float
    due: bool  # for replacement, even without a repair
    surely_due: bool  # and by more than the errors of the curve and of its level


def yearly_amounts(curve: AgeCurve, ages: Floats, years: int) -> Floats:
    """Of an average vehicle in each of the years after each age."""
    return _after(curve.at(_GRID), ages, years).mean(axis=2)


def keeping(curve: AgeCurve, terms: Terms, ages: Floats, levels: Floats) -> Keeping:
    rates = _after(curve.at(_GRID), ages, LONGEST_YEARS) * levels[:, None, None]
    new_year = annual_cost(curve.at(MIDDLES), terms).least
    costs = _costs(rates - new_year, terms, ages)
    first_year = terms.discount(_WITHIN_YEAR).mean()
    return Keeping(
        costs, rates[:, 0].mean(axis=1), new_year + (costs[:, 1] - costs[:, 0]) / first_year, new_year
    )


def repair_limit(
    curve: AgeCurve, terms: Terms, age: float, level: float, level_error: float, confidence: float = 0.8
) -> RepairLimit:
    ages = np.array([age])
    costs = keeping(curve, terms, ages, np.array([level])).costs[0]
    rates = curve.drawn_at(age + _TIMES.ravel()).reshape(-1, *_TIMES.shape)
    levels = level * np.random.default_rng(0).gamma(level_error**-2, level_error**2, len(rates))
    drawn = _costs(rates * levels[:, None, None] - _drawn_new_years(curve, terms)[:, None, None], terms, ages)
    resale, kept = float(terms.resale(age)), float(-costs[1:].min())
    lower, upper = np.quantile(
        -drawn[:, 1:].min(axis=1), [(1 - confidence) / 2, (1 + confidence) / 2]
    ).tolist()
    due = kept < resale and age >= YOUNGEST_YEARS
    return RepairLimit(
        max(kept, resale), max(lower, resale), max(upper, resale), resale, due, due and upper < resale
    )


def saving_errors(
    curve: AgeCurve,
    terms: Terms,
    ages: Floats,
    levels: Floats,
    level_errors: Floats,
    sooner: Integers,
    later: Integers,
) -> Floats:
    """Draws of the error in the summed saving of replacing vehicles after `sooner` years and not `later`."""
    spared = (sooner[:, None] <= YEARS[:-1]) & (YEARS[:-1] < later[:, None])
    weights = spared[:, :, None] * terms.discount(_TIMES) / len(_WITHIN_YEAR)
    points = np.rint((ages[:, None, None] + _TIMES) / _GRID_STEP).astype(int).clip(0, len(_GRID) - 1)
    by_age = np.bincount(points.ravel(), (weights * levels[:, None, None]).ravel(), len(_GRID))
    used, rates = np.flatnonzero(by_age), curve.at(_GRID)
    of_upkeep = (curve.drawn_at(_GRID[used]) - rates[used]) @ by_age[used]
    of_new = (_drawn_new_years(curve, terms) - annual_cost(curve.at(MIDDLES), terms).least) * weights.sum()
    of_levels = np.linalg.norm((weights * rates[points]).sum(axis=(1, 2)) * levels * level_errors)
    return of_upkeep - of_new + np.random.default_rng(0).normal(0, of_levels, len(of_new))


def planned_amounts(curve: AgeCurve, ages: Floats, levels: Floats, replaced: Integers, years: int) -> Floats:
    """The sum in each year, if each gives way to a new one after `replaced` years (-1: it stays)."""
    since = np.where(replaced[:, None] < 0, -1, np.arange(years) - replaced[:, None])
    new = yearly_amounts(curve, np.zeros(1), years)[0]
    return np.where(since < 0, yearly_amounts(curve, ages, years) * levels[:, None], new[since.clip(0)]).sum(
        axis=0
    )


def _after(rates: Floats, ages: Floats, years: int) -> Floats:
    return np.interp(ages[:, None, None] + _TIMES[:years], _GRID, rates)


def _costs(excess: Floats, terms: Terms, ages: Floats) -> Floats:
    yearly = (excess * terms.discount(_TIMES)).mean(axis=2)
    sale = terms.resale(ages[:, None] + YEARS) * terms.discount(YEARS)
    return np.pad(yearly.cumsum(axis=1), ((0, 0), (1, 0))) - sale


def _drawn_new_years(curve: AgeCurve, terms: Terms) -> Floats:
    return annual_cost(curve.drawn_at(MIDDLES), terms).choices.min(axis=1)
