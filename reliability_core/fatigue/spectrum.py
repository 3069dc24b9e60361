"""The shape of a stress histogram, and the stress from which its cycles do damage."""

import math
from typing import Annotated

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    NonNegatives,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
)
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.fatigue.common import stress_histogram
from reliability_core.laws import Normal
from reliability_core.text import Text, sentences

THRESHOLD = Alternatives(
    "threshold", "Damage threshold", {"none": "Not wanted", "wanted": "From the endurance limit"}
)
WANTED = THRESHOLD.is_("wanted")
LEAST_SAMPLE = 4


class LoadSpectrumStatistics(Result):
    mean_mpa: Annotated[float, Output("Mean stress", "MPa")]
    std_mpa: Annotated[float, Output("Standard deviation", "MPa")]
    skewness: Annotated[float, Output("Skewness")]
    skewness_limit: Annotated[float, Output("Limit of the skewness")]
    excess_kurtosis: Annotated[float, Output("Excess kurtosis")]
    kurtosis_limit: Annotated[float, Output("Limit of the kurtosis")]
    normal_accepted: Annotated[bool, Output("May be treated as normal")]
    threshold_ratio: Annotated[
        float | None, Output("Threshold over endurance limit", help="Usually 0.5-1.")
    ] = None
    threshold_mpa: Annotated[float | None, Output("Damage threshold", "MPa")] = None
    threshold_valid: Annotated[bool | None, Output("The mean stress is within the endurance limit")] = None


def _threshold_ratio(stress: Normal, limit: Normal, ratio_std: float, reliability: float) -> float:
    score = -special.ndtri(reliability)
    if at_least(-score * limit.std, limit.mean):
        raise InputError(
            "endurance_limit_std_mpa",
            "With this scatter the limit at the target reliability is not above zero.",
        )
    room = 1 - (score * limit.cv) ** 2
    mean, std = stress.mean / limit.mean, stress.std / limit.mean
    return max(
        (mean + score * math.sqrt(room * (ratio_std**2 + std**2) + (limit.cv * mean) ** 2)) / room, 0.0
    )


def _words(given: Given, result: LoadSpectrumStatistics) -> str:
    mean, std = number(result.mean_mpa), number(result.std_mpa)
    words = [
        Text(
            "The stresses have a mean of {mean} MPa and a deviation of {std} MPa, and may be treated as "
            "normal.",
            mean=mean,
            std=std,
        )
        if result.normal_accepted
        else Text(
            "The stresses have a mean of {mean} MPa and a deviation of {std} MPa, and should not be "
            "treated as normal.",
            mean=mean,
            std=std,
        )
    ]
    if result.threshold_mpa is not None:
        words.append(
            Text(
                "Count cycles from {threshold_mpa} MPa up as damaging.",
                threshold_mpa=number(result.threshold_mpa),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: LoadSpectrumStatistics) -> list[Chart]:
    bars = stress_histogram(Text("Recorded"), given.stresses_mpa, given.counts)
    law = Normal(result.mean_mpa, result.std_mpa)
    grid = np.linspace(max(0, law.mean - 3.5 * law.std), law.mean + 3.5 * law.std, 141)
    expected = law.density(grid) * given.counts.sum() * np.asarray(bars.widths)[0]
    markers = []
    if result.threshold_mpa is not None:
        markers = [
            Marker("x", result.threshold_mpa, "Threshold"),
            Marker("x", given.endurance_limit_mpa, "Endurance limit"),
        ]
    return [
        Chart(
            "Stress spectrum",
            Axis("Stress, MPa"),
            Axis("Count"),
            [bars, Series("line", "Normal distribution", grid, expected)],
            markers,
        )
    ]


@method(
    title="Statistics of a load spectrum",
    question="Is a stress histogram normal, and from which stress up do cycles do damage?",
    examples=[
        Example(
            "Stress peaks in a drawbar",
            {
                "stresses_mpa": [50, 60, 70, 80, 90, 100, 110],
                "counts": [3, 12, 30, 41, 28, 13, 4],
                "endurance_limit_mpa": 115,
                "endurance_limit_std_mpa": 8,
                "target_reliability": 0.75,
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def load_spectrum_statistics(
    *,
    stresses_mpa: Annotated[
        NonNegatives, Input("Stress", "MPa", "Class centres or single readings.", table="Spectrum")
    ],
    counts: Annotated[NonNegatives, Input("Count", table="Spectrum")],
    test_sample_size: Annotated[
        float | None,
        Field(ge=LEAST_SAMPLE),
        Input("Sample size for the test", help="Leave empty for the sum of the counts."),
    ] = None,
    endurance_limit_mpa: Annotated[
        Positive, Input("Endurance limit", "MPa", "For the same kind of cycle as the stresses.", when=WANTED)
    ],
    endurance_limit_std_mpa: Annotated[
        NonNegative, Input("Deviation of the limit", "MPa", when=WANTED, tolerated=True)
    ] = 0.0,
    threshold_ratio_std: Annotated[
        NonNegative, Input("Deviation of the threshold ratio", when=WANTED, tolerated=True)
    ] = 0.0,
    target_reliability: Annotated[
        float,
        Field(ge=0.5, le=0.99),
        Input("Target reliability", help="A higher one lowers the threshold.", when=WANTED, tolerated=True),
    ] = 0.5,
) -> LoadSpectrumStatistics:
    """Test a stress histogram for normality by its moments, and find the damage threshold.

    It passes if skewness and excess kurtosis are within 1.5 standard errors of what a normal sample gives.
    With mean d, variance m2, limit E, its deviation SE, the ratio's deviation Sq,
    u = Phi_inv(1 - target_reliability) and c = E^2 - u^2 SE^2:

        threshold_ratio = max(0, (E d + u sqrt(c (E^2 Sq^2 + m2) + SE^2 d^2)) / c)

    Units: MPa. Moments are divided by the sum of the counts.

    Source: Tolstikov et al. 2025, section 6 and eq. 5.6.

    >>> load_spectrum_statistics(stresses_mpa=[40, 50, 60], counts=[1, 2, 1]).mean_mpa
    50.0
    """
    seen = counts > 0
    stresses_mpa, counts = stresses_mpa[seen], counts[seen]
    if len(np.unique(stresses_mpa)) < 2:
        raise InputError("counts", "At least two different stresses must have a count above 0.")
    n = float(counts.sum()) if test_sample_size is None else test_sample_size
    if not at_least(n, LEAST_SAMPLE):
        raise InputError(
            "test_sample_size",
            Text(
                "Is required when the counts add up to less than {least_sample}.", least_sample=LEAST_SAMPLE
            ),
        )
    mean_mpa = np.average(stresses_mpa, weights=counts)
    std_mpa = np.sqrt(np.average((stresses_mpa - mean_mpa) ** 2, weights=counts))
    scores = (stresses_mpa - mean_mpa) / std_mpa
    skewness, kurtosis = np.average(scores**3, weights=counts), np.average(scores**4, weights=counts) - 3
    skewness_limit = 1.5 * math.sqrt(6 * (n - 2) / ((n + 1) * (n + 3)))
    kurtosis_limit = 1.5 * math.sqrt(24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5)))
    rejected = at_least(abs(skewness), skewness_limit) or at_least(
        abs(kurtosis + 6 / (n + 1)), kurtosis_limit
    )
    ratio = valid = None
    caveats = []
    if endurance_limit_mpa is not None:
        limit = Normal(endurance_limit_mpa, endurance_limit_std_mpa)
        ratio = _threshold_ratio(Normal(mean_mpa, std_mpa), limit, threshold_ratio_std, target_reliability)
        valid = at_most(mean_mpa, endurance_limit_mpa)
        if not valid:
            caveats.append(
                Caveat(
                    "mean_above_limit", "The mean stress is above the limit, so the threshold does not hold."
                )
            )
        if rejected:
            caveats.append(
                Caveat("not_normal", "The threshold assumes a normal spectrum, which this is not.")
            )
    return LoadSpectrumStatistics(
        mean_mpa=mean_mpa,
        std_mpa=std_mpa,
        skewness=skewness,
        excess_kurtosis=kurtosis,
        skewness_limit=skewness_limit,
        kurtosis_limit=kurtosis_limit,
        normal_accepted=not rejected,
        threshold_ratio=ratio,
        threshold_mpa=None if ratio is None else ratio * endurance_limit_mpa,
        threshold_valid=valid,
        caveats=tuple(caveats),
    )
