"""Whether a law agrees with failures counted by interval."""

import math
from typing import Annotated, Literal

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    LAW_LABELS,
    PER_TIME,
    TIME,
    Axis,
    Caveat,
    Chart,
    Edges,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    NonNegatives,
    OpenProbability,
    Output,
    Positive,
    Result,
    Series,
    edges_input,
    histogram,
    method,
    number,
    option,
    rounding,
)
from reliability_core.laws import Law, from_moments, weibull_with_mean
from reliability_core.life.curves import own_parameters
from reliability_core.life.moments import midpoints, sample_moments
from reliability_core.text import Label, Plural, Text, sentences

TABLE = "By interval"
Verdict = Literal["rejected", "inconclusive", "compatible"]
TAIL_LABELS = {"open": "Add them to the end intervals", "truncated": "Leave them out"}


class GroupedGoodnessOfFit(Result):
    mean: Annotated[float, Output("Mean", TIME)]
    std: Annotated[float, Output("Standard deviation", TIME)]
    cv: Annotated[float, Output("Coefficient of variation")]
    rate: Annotated[float | None, Output("Rate", PER_TIME)] = None
    log_mean: Annotated[float | None, Output("Mean of ln life")] = None
    log_std: Annotated[float | None, Output("Deviation of ln life")] = None
    shape: Annotated[float | None, Output("Shape")] = None
    scale: Annotated[float | None, Output("Scale", TIME)] = None
    expected_counts: Annotated[FloatArray, Output("Failures expected", table=TABLE)]
    cumulative_probability: Annotated[FloatArray, Output("Cumulative probability", table=TABLE)]
    chi_square: Annotated[float, Output("Chi-square")]
    degrees_of_freedom: Annotated[int, Output("Degrees of freedom")]
    chi_square_critical: Annotated[float, Output("Critical chi-square")]
    pearson_accepted: Annotated[
        bool, Output("Accepted by Pearson's test", help="Meaning only: not rejected.")
    ]
    sparse_intervals: Annotated[int, Output("Intervals expecting fewer than 5")]
    kolmogorov_d: Annotated[float, Output("Kolmogorov's distance")]
    kolmogorov_lambda: Annotated[float, Output("Kolmogorov's lambda")]
    kolmogorov_p_value: Annotated[float, Output("Kolmogorov's p-value")]
    kolmogorov_verdict: Annotated[Verdict, Output("Kolmogorov's verdict", help="Lenient with grouped data.")]


def _words(given: Given, result: GroupedGoodnessOfFit) -> str:
    test = {
        "law": LAW_LABELS[given.law],
        "chi_square": number(result.chi_square, 3),
        "limit": number(result.chi_square_critical, 3),
    }
    return sentences(
        Text(
            "Pearson's test does not reject the {law} distribution: chi-square is {chi_square} against a "
            "limit of {limit}.",
            **test,
        )
        if result.pearson_accepted
        else Text(
            "Pearson's test rejects the {law} distribution: chi-square is {chi_square} against a limit of "
            "{limit}.",
            **test,
        ),
        Text("Kolmogorov's verdict is “{verdict}”.", verdict=Label(result.kolmogorov_verdict)),
    )


def _charts(given: Given, result: GroupedGoodnessOfFit) -> list[Chart]:
    edges, seen = given.edges, np.cumsum(given.counts) / given.counts.sum()
    counts = [
        histogram("Seen", edges, given.counts),
        Series("line", "Expected", midpoints(edges), result.expected_counts),
    ]
    shares = [
        Series("points", "Seen", edges[1:], seen),
        Series("line", "Expected", edges, np.r_[0, result.cumulative_probability]),
    ]
    return [
        Chart("Failures by interval", Axis("Life"), Axis("Failures"), counts),
        Chart("Share failed", Axis("Life"), Axis("Share failed"), shares),
    ]


@method(
    title="Goodness of fit",
    question="Does a chosen distribution agree with failures counted by interval?",
    examples=[
        Example(
            "Ninety wheel bearings, in thousand km",
            {"law": "weibull", "edges": [0, 40, 80, 120, 160, 200, 240], "counts": [6, 19, 27, 21, 11, 6]},
        )
    ],
    words=_words,
    charts=_charts,
)
def grouped_goodness_of_fit(
    *,
    law: Annotated[
        Literal["normal", "exponential", "lognormal", "weibull"],
        Input("Life distribution", labels=LAW_LABELS),
    ],
    shape: Annotated[
        Positive | None,
        Input("Shape", help="If left out, it follows from the scatter.", when=option("law", "weibull")),
    ] = None,
    edges: Annotated[Edges, edges_input(TABLE)],
    counts: Annotated[NonNegatives, Input("Failures", help="Fractions are allowed.", table=TABLE)],
    tails: Annotated[
        Literal["open", "truncated"], Input("The distribution's tails beyond the edges", labels=TAIL_LABELS)
    ] = "open",
    significance: Annotated[OpenProbability, Input("Significance")] = 0.05,
) -> GroupedGoodnessOfFit:
    """Pearson's and Kolmogorov's tests of a distribution fitted by moments. Intervals are never merged.

    With m_j of n failures in interval j of k, to which the distribution gives probability p_j:

        chi_square        = sum((m_j - n p_j)^2 / (n p_j)), with k - 1 - parameters degrees of freedom
        kolmogorov_lambda = sqrt(n) * the largest gap between the running sums of m_j / n and p_j

    Units: any one unit of operating time.

    Source: Bazhenov 2006, statistics, s. 4.3.2, eq. 4.47, 4.48.

    >>> grouped_goodness_of_fit(law="exponential", edges=[0, 1, 2, 3], counts=[1, 40, 1]).pearson_accepted
    False
    """
    parameters = 1 if law == "exponential" else 2
    if (freedom := len(counts) - parameters - 1) < 1:
        raise InputError(
            "counts",
            Plural("Testing this distribution needs at least {count} intervals.", count=parameters + 2),
        )
    mean, std = sample_moments(midpoints(edges), counts, "counts")
    fitted = weibull_with_mean(shape, mean) if shape else from_moments(law, mean, std, "counts")
    size, shares = counts.sum(), _interval_probabilities(fitted, edges, tails)
    expected, cumulative = size * shares, np.minimum(np.cumsum(shares), 1)
    chi_square, critical = ((counts - expected) ** 2 / expected).sum(), special.chdtri(freedom, significance)
    distance = np.abs(np.cumsum(counts) / size - cumulative).max()
    score = distance * math.sqrt(size)
    p_value = 1.0 if score < 0.2 else special.kolmogorov(score)
    sparse = int((~rounding.at_least(expected, 5)).sum())
    rough = Caveat(
        "sparse_intervals", "Some intervals expect fewer than 5 failures, so Pearson's test is rough."
    )
    return GroupedGoodnessOfFit(
        mean=mean,
        std=std,
        cv=std / mean,
        **own_parameters(fitted),
        expected_counts=expected,
        cumulative_probability=cumulative,
        chi_square=chi_square,
        degrees_of_freedom=freedom,
        chi_square_critical=critical,
        pearson_accepted=rounding.at_most(chi_square, critical),
        sparse_intervals=sparse,
        kolmogorov_d=distance,
        kolmogorov_lambda=score,
        kolmogorov_p_value=p_value,
        kolmogorov_verdict=_verdict(p_value, significance),
        caveats=(rough,) if sparse else (),
    )


def _interval_probabilities(law: Law, edges: np.ndarray, tails: str) -> np.ndarray:
    failed, surviving = law.failure_probability(edges), law.reliability(edges)
    if tails == "open":
        failed[[0, -1]], surviving[[0, -1]] = (0, 1), (1, 0)
    shares = np.where(failed[:-1] > 0.5, -np.diff(surviving), np.diff(failed))  # accurate in either tail
    if (shares <= 0).any():
        raise InputError(
            "edges",
            Text(
                "The distribution gives interval {number} no probability at all.", number=shares.argmin() + 1
            ),
        )
    return shares / shares.sum()


def _verdict(p_value: float, significance: float) -> Verdict:
    if not rounding.at_least(p_value, significance):
        return "rejected"
    return "compatible" if rounding.at_least(p_value, 0.6) else "inconclusive"
