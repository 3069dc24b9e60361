"""How many failures occur, or how many vehicles are ready."""

import math
from bisect import bisect_left
from typing import Annotated, Any, Literal

import numpy as np

from reliability_core.catalogue import (
    PER_TIME,
    TIME,
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Count,
    Example,
    Field,
    Given,
    Input,
    InputError,
    Marker,
    OpenProbability,
    Output,
    Positive,
    PositiveCount,
    Result,
    Series,
    method,
    number,
    option,
    percent,
)
from reliability_core.text import Text

# Beyond these the laws lose accuracy or take long to sum.
MAX_COUNT = 10**9
MAX_LOT = 10**7
LAWS = {
    "binomial": "Binomial: similar units, each with the same chance",
    "poisson": "Poisson: failures at a constant rate",
    "hypergeometric": "Hypergeometric: a sample from a lot",
}
LOT = option("law", "hypergeometric")
MEAN = Alternatives(
    "mean_given_by",
    "Failures given by",
    {"count": "Expected count", "rate": "Rate and time"},
    when=option("law", "poisson"),
)


class FailureCounts(Result):
    probability_exactly: Annotated[float, Output("Probability of exactly this count")]
    probability_at_most: Annotated[float, Output("Probability of at most this count")]
    probability_at_least: Annotated[float, Output("Probability of at least this count")]
    mean_count: Annotated[float, Output("Mean count")]
    variance: Annotated[float, Output("Variance")]
    stock_needed: Annotated[int, Output("Spares to hold", help="The count is no greater, at the confidence.")]
    assured_count: Annotated[
        int, Output("Number to count on", help="The count is no smaller, at the confidence.")
    ]
    distribution: Any


def _words(given: Given, result: FailureCounts) -> str:
    return Text(
        "Expect {mean_count} on average. The chance of exactly {amount:,} is {probability_exactly}, and of "
        "at least that {probability_at_least}. With {confidence} confidence the count is at most "
        "{stock_needed:,} (spares to hold), and with the same confidence at least {assured_count:,} "
        "(vehicles to count on).",
        mean_count=number(result.mean_count),
        amount=given.count,
        probability_exactly=percent(result.probability_exactly),
        probability_at_least=percent(result.probability_at_least),
        confidence=percent(given.confidence),
        stock_needed=result.stock_needed,
        assured_count=result.assured_count,
    )


def _charts(given: Given, result: FailureCounts) -> list[Chart]:
    reach = 4 * math.sqrt(result.variance) + 2
    low, high = max(0, result.mean_count - reach), min(given.trials or math.inf, result.mean_count + reach)
    counts = np.arange(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 120))
    bars = Series("bars", "Probability", counts, result.distribution.pmf(counts))
    markers = [Marker("x", result.assured_count, "To count on"), Marker("x", result.stock_needed, "To hold")]
    return [Chart("Chance of each count", Axis("Count"), Axis("Probability"), [bars], markers)]


@method(
    title="Failure counts and spares",
    question="How many failures will occur, how many spares cover them, how many vehicles will be ready?",
    examples=[
        Example(
            "Alternators for 60 buses over 20,000 km",
            {"law": "poisson", "rate": 5e-6, "time": 20000, "unit_count": 60, "count": 8},
        ),
        Example(
            "At least 27 of 32 trucks ready in the morning",
            {"law": "binomial", "trials": 32, "probability": 0.91, "count": 27},
        ),
        Example(
            "Ten filters drawn from 200, of which 12 are faulty",
            {"law": "hypergeometric", "lot_size": 200, "lot_marked": 12, "trials": 10, "count": 1},
        ),
    ],
    words=_words,
    charts=_charts,
)
def failure_counts(
    *,
    law: Annotated[Literal["binomial", "poisson", "hypergeometric"], Input("Distribution", labels=LAWS)],
    lot_size: Annotated[int, Field(ge=2, le=MAX_LOT), Input("Size of the lot", when=LOT)],
    lot_marked: Annotated[Count, Input("Marked items in the lot", help="Such as the faulty ones.", when=LOT)],
    trials: Annotated[
        PositiveCount,
        Field(le=MAX_COUNT),
        Input("Units, or items drawn", when=option("law", "binomial", "hypergeometric")),
    ],
    probability: Annotated[
        OpenProbability,
        Input(
            "Probability for one unit", help="Of failing, or of being ready.", when=option("law", "binomial")
        ),
    ],
    expected_count: Annotated[Positive, Field(le=MAX_COUNT), Input("Expected count", when=MEAN.is_("count"))],
    rate: Annotated[Positive, Input("Failure rate of one unit", PER_TIME, when=MEAN.is_("rate"))],
    time: Annotated[Positive, Input("Operating time of one unit", TIME, when=MEAN.is_("rate"))],
    unit_count: Annotated[Positive, Input("Units", when=MEAN.is_("rate"))] = 1.0,
    count: Annotated[Count, Input("Count to ask about")] = 0,
    confidence: Annotated[
        OpenProbability, Input("Confidence", help="For the spares and the assured count.")
    ] = 0.95,
) -> FailureCounts:
    """Probabilities of a count X of independent events: failures, or vehicles that are ready.

        binomial:        P(X = k) = C(n, k) p^k (1 - p)^(n - k)
        poisson:         P(X = k) = a^k exp(-a) / k!,   a = rate * time * unit_count
        hypergeometric:  P(X = k) = C(M, k) C(N - M, n - k) / C(N, n)

    `stock_needed` is the least s with P(X <= s) >= confidence, and `assured_count` the greatest s with
    P(X >= s) >= confidence.

    Units: any one unit of operating time, with the rate per that unit.

    Source: Grabar 1999, eq. 2.56-2.60 and problems 2.7-2.9.

    >>> failure_counts(law="poisson", expected_count=3).stock_needed
    6
    """
    from scipy import stats  # slow to import

    caveats = []
    if law == "poisson":
        mean = variance = expected_count or rate * time * unit_count
        if not 0 < mean <= MAX_COUNT:
            raise InputError(
                "rate",
                Text("Rate × time × units must be above 0 and at most {max_count:,}.", max_count=MAX_COUNT),
            )
        distribution, most = stats.poisson(mean), math.ceil(mean + 50 * math.sqrt(mean) + 1000)
        caveats.append(
            Caveat("constant_hazard", "This holds for a constant hazard, not for parts that wear out.")
        )
    elif law == "binomial":
        distribution, most = stats.binom(trials, probability), trials
        mean = trials * probability
        variance = mean * (1 - probability)
    else:
        for name, value in (("lot_marked", lot_marked), ("trials", trials)):
            if value > lot_size:
                raise InputError(
                    name, Text("Must be at most the size of the lot, {lot_size:,}.", lot_size=lot_size)
                )
        distribution, most = stats.hypergeom(lot_size, lot_marked, trials), min(trials, lot_marked)
        mean = trials * lot_marked / lot_size
        variance = mean * (1 - lot_marked / lot_size) * (lot_size - trials) / (lot_size - 1)
    needed = max(confidence - 1e-12, confidence / 2)  # the allowance must leave it above 0
    return FailureCounts(
        probability_exactly=distribution.pmf(count),
        probability_at_most=distribution.cdf(count),
        probability_at_least=distribution.sf(count - 1),
        mean_count=mean,
        variance=variance,
        stock_needed=bisect_left(range(most), True, key=lambda s: distribution.cdf(s) >= needed),
        assured_count=bisect_left(range(most), True, key=lambda s: distribution.sf(s) < needed),
        distribution=distribution,
        caveats=tuple(caveats),
    )
