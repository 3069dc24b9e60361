"""The economic life of a vehicle, from typed figures."""

from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
    NonNegatives,
    Output,
    Positive,
    Probability,
    Result,
    Series,
    method,
    number,
)
from reliability_core.economics.annual_cost import AGES, LONGEST_YEARS, MIDDLES, Terms, annual_cost
from reliability_core.ownership import USUAL_VALUE_FALL
from reliability_core.text import Plural

PER_YEAR = "money a year"


class EconomicLife(Result):
    best_age_years: Annotated[float | None, Output("Economic life", "years")]
    annual_cost: Annotated[float, Output("Least annual cost", PER_YEAR)]
    good_from_years: Annotated[float, Output("Within 2 % of the least from", "years")]
    good_to_years: Annotated[float | None, Output("Within 2 % of the least up to", "years")]
    ages_years: Annotated[FloatArray, Output("Age at replacement", "years", table="By age")]
    capital_costs: Annotated[FloatArray, Output("Loss of value and interest", PER_YEAR, table="By age")]
    upkeep_costs: Annotated[FloatArray, Output("Upkeep", PER_YEAR, table="By age")]
    annual_costs: Annotated[FloatArray, Output("Annual cost", PER_YEAR, table="By age")]


def _words(given: Given, result: EconomicLife) -> str:
    if result.best_age_years is None:
        return Plural(
            "The annual cost still falls at {count} years: age alone is no reason to replace it.",
            count=LONGEST_YEARS,
        )
    age, cost = number(result.best_age_years), number(result.annual_cost)
    return Plural("Replace it at {count} years. It then costs {cost} a year.", count=age, cost=cost)


def _charts(given: Given, result: EconomicLife) -> list[Chart]:
    series = [
        Series("line", "Annual cost", result.ages_years, result.annual_costs),
        Series("line", "Loss of value and interest", result.ages_years, result.capital_costs, dashed=True),
        Series("line", "Upkeep", result.ages_years, result.upkeep_costs, dashed=True),
    ]
    markers = [Marker("x", result.best_age_years, "Economic life")] if result.best_age_years else []
    return [
        Chart("Equivalent annual cost", Axis("Age at replacement, years"), Axis("A year"), series, markers)
    ]


@method(
    title="Economic life",
    question="At what age is it cheapest to replace a vehicle?",
    examples=[
        Example(
            "A tipper whose upkeep rises by 1,600 a year",
            {
                "price": 100000,
                "value_fall": 0.2,
                "discount_rate": 0.05,
                "yearly_upkeep": [3800 + 1600 * year for year in range(14)],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def economic_life(
    *,
    price: Annotated[Positive, Input("Price when new", "money")],
    yearly_upkeep: Annotated[
        NonNegatives, Input("Upkeep in each year of age", "money", "From the first year, in today's prices.")
    ],
    value_fall: Annotated[
        Probability, Input("Yearly fall in value", help="0.15 is 15 % of what is left.")
    ] = USUAL_VALUE_FALL,
    discount_rate: Annotated[Probability, Input("Discount rate", help="A year, above inflation.")] = 0.05,
) -> EconomicLife:
    """The age T at which the equivalent annual cost is least. With d(t) = (1 + discount_rate)^-t:

        annual cost = (price - price (1 - value_fall)^T d(T) + integral of upkeep(t) d(t)) / integral of d(t)

    Both integrals run from 0 to T, which is tried from 1 to 40 years. Upkeep is spent evenly within a year.
    After the last year given, it goes on rising by its mean step over the last three, and does not fall.

    Units: years, and any one currency.

    Source: Jardine and Tsang 2013, capital equipment replacement decisions.

    >>> upkeep = [1000, 3000, 5000, 7000]
    >>> economic_life(price=8000, yearly_upkeep=upkeep, value_fall=1, discount_rate=0).best_age_years
    3.0
    """
    count = len(yearly_upkeep)
    if not 2 <= count <= LONGEST_YEARS:
        raise InputError("yearly_upkeep", Plural("Give from 2 to {count} years.", count=LONGEST_YEARS))
    recent, years = np.asarray(yearly_upkeep)[-4:], MIDDLES.astype(int)
    step = max(float(np.diff(recent).mean()), 0)
    rates = np.take(yearly_upkeep, years, mode="clip") + step * np.maximum(years - count + 1, 0)
    cost = annual_cost(rates, Terms(price, value_fall, discount_rate))
    best, caveats = cost.best_age_years, []
    if best is None:
        caveats.append(Caveat("no_best_age", "Upkeep does not rise enough for any age to be the best."))
    elif best > count:
        caveats.append(
            Caveat("beyond_data", "The best age lies beyond the years given, where upkeep is assumed.")
        )
    shown = (AGES % 1 == 0) & (max(count, (best or 0) + 3) >= AGES)
    return EconomicLife(
        best_age_years=best,
        annual_cost=cost.least,
        good_from_years=cost.good_ages[0],
        good_to_years=cost.good_ages[1],
        ages_years=AGES[shown],
        capital_costs=cost.capital[shown],
        upkeep_costs=cost.upkeep[shown],
        annual_costs=cost.total[shown],
        caveats=tuple(caveats),
    )
