"""The lognormal law of fatigue life about its median."""

import math
from typing import Annotated, Literal

import numpy as np

from reliability_core.catalogue import (
    TIME,
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    OpenProbabilities,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.fatigue.common import LN10, SLOPE_HELP
from reliability_core.laws import Lognormal
from reliability_core.text import Text, sentences

SCATTER = Alternatives(
    "scatter_from", "Scatter of life", {"given": "Known", "curve": "From the scatter of curve and load"}
)
CURVE = SCATTER.is_("curve")
LEAST_RELIABILITY = 1e-12


class FatigueLifeDistribution(Result):
    log10_life_std: Annotated[float, Output("Deviation of lg life")]
    mean_life: Annotated[float, Output("Mean life", TIME)]
    elapsed_failure_probability: Annotated[float, Output("Share failed by the elapsed time")]
    horizon_failure_probability: Annotated[float, Output("Chance that a survivor fails within the horizon")]
    lives_at_target: Annotated[FloatArray, Output("Life of a new part", TIME, along="target_reliabilities")]
    residual_lives_at_target: Annotated[
        FloatArray, Output("Residual life of a survivor", TIME, along="target_reliabilities")
    ]
    law: Lognormal


def _words(given: Given, result: FatigueLifeDistribution) -> str:
    share = percent(given.target_reliabilities[0])
    words = [
        Text(
            "For a reliability of {share}, replace the part by {lives_at_target}.",
            share=share,
            lives_at_target=number(result.lives_at_target[0]),
        )
    ]
    if given.elapsed_time:
        words.append(
            Text(
                "Of the parts that have lasted to {elapsed_time}, {share} run a further "
                "{residual_lives_at_target}.",
                elapsed_time=number(given.elapsed_time),
                share=share,
                residual_lives_at_target=number(result.residual_lives_at_target[0]),
            )
        )
    if given.horizon_time:
        words.append(
            Text(
                "The chance of fracture in the next {horizon_time} is {horizon_failure_probability}.",
                horizon_time=number(given.horizon_time),
                horizon_failure_probability=percent(result.horizon_failure_probability),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: FatigueLifeDistribution) -> list[Chart]:
    law, elapsed = result.law, given.elapsed_time
    end = max(law.life_at(0.02 * law.reliability(elapsed)), elapsed + given.horizon_time)
    grid, later = np.linspace(0, end, 301), np.linspace(elapsed, end, 201)
    series = [
        Series("line", "New part", grid, law.reliability(grid)),
        Series("points", "Targets", result.lives_at_target, given.target_reliabilities),
    ]
    markers = []
    if elapsed:
        series.append(
            Series("line", "Survivor", later, law.reliability(later) / law.reliability(elapsed), dashed=True)
        )
        markers.append(Marker("x", elapsed, "Now"))
    return [Chart("Reliability in fatigue", Axis("Operating time"), Axis("Reliability"), series, markers)]


@method(
    title="Distribution of fatigue life",
    question="By when must the part be replaced for a given reliability, and what is left of it?",
    examples=[
        Example(
            "Leaf springs, in thousand km",
            {"median_life": 380, "log10_life_std": 0.18, "elapsed_time": 250, "horizon_time": 40},
        ),
        Example(
            "A bracket with a known scatter of its S-N curve, in years",
            {
                "median_life": 7.5,
                "endurance_limit_mpa": 90,
                "slope_mpa": 45,
                "endurance_limit_std_mpa": 6,
                "slope_std_mpa": 3,
                "log10_knee_std": 0.06,
                "equivalent_stress_mpa": 65,
                "slope_term": "first_order",
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def fatigue_life_distribution(
    *,
    median_life: Annotated[Positive, Input("Median life", TIME, "As the fatigue damage method gives it.")],
    log10_life_std: Annotated[Positive, Input("Deviation of lg life", when=SCATTER.is_("given"))],
    endurance_limit_mpa: Annotated[Positive, Input("Endurance limit", "MPa", "Of the part.", when=CURVE)],
    slope_mpa: Annotated[Positive, Input("Slope", "MPa", SLOPE_HELP, when=CURVE)],
    endurance_limit_std_mpa: Annotated[NonNegative, Input("Deviation of the limit", "MPa", when=CURVE)] = 0.0,
    slope_std_mpa: Annotated[NonNegative, Input("Deviation of the slope", "MPa", when=CURVE)] = 0.0,
    log10_knee_std: Annotated[NonNegative, Input("Deviation of lg knee cycles", when=CURVE)] = 0.0,
    equivalent_stress_mpa: Annotated[
        NonNegative, Input("Equivalent stress", "MPa", "The first-order term needs it.", when=CURVE)
    ] = 0.0,
    equivalent_stress_std_mpa: Annotated[
        NonNegative, Input("Deviation of that stress", "MPa", when=CURVE)
    ] = 0.0,
    log10_load_std: Annotated[
        NonNegative,
        Input("Deviation of lg load", help="Of cycle count and severity, between units of time.", when=CURVE),
    ] = 0.0,
    slope_term: Annotated[
        Literal["published", "first_order"],
        Input(
            "Slope term",
            help="The published one overstates the scatter.",
            labels={"published": "As published", "first_order": "First order"},
            when=CURVE,
        ),
    ] = "published",
    target_reliabilities: Annotated[
        OpenProbabilities, Input("Target reliabilities", default=[0.99, 0.9, 0.8, 0.5])
    ],
    elapsed_time: Annotated[
        NonNegative, Input("Elapsed time", TIME, "What the part has already survived.")
    ] = 0.0,
    horizon_time: Annotated[
        NonNegative, Input("Horizon", TIME, "Further time beyond the elapsed time.")
    ] = 0.0,
) -> FatigueLifeDistribution:
    """Lives at given reliabilities, for a new part and for one that has survived so far.

    Life is lognormal with median T. Unless given, the deviation S of lg life follows from those of the knee
    (SN), load (SL), limit (SE), equivalent stress (Ss) and slope (SK):

        S^2 = SN^2 + SL^2 + (SE^2 + Ss^2) / K^2 + W SK^2 / K^4
        W   = E^2 + s^2 (published)   or   (E - s)^2 (first order)
        life(r) = T 10^(-Phi_inv(r) S)        residual life = life(r R(t0)) - t0

    Units: MPa, and any one unit of operating time.

    Source: Tolstikov et al. 2025, eq. 2.8-2.12, 3.7.

    >>> fatigue_life_distribution(median_life=100, log10_life_std=0.2).lives_at_target.round().tolist()
    [34.0, 55.0, 68.0, 100.0]
    """
    if log10_life_std is None:
        lever_mpa = endurance_limit_mpa - equivalent_stress_mpa
        if slope_term == "published":
            lever_mpa = math.hypot(endurance_limit_mpa, equivalent_stress_mpa)
        std_mpa = math.hypot(
            endurance_limit_std_mpa, equivalent_stress_std_mpa, lever_mpa * slope_std_mpa / slope_mpa
        )
        log10_life_std = math.hypot(log10_knee_std, log10_load_std, std_mpa / slope_mpa)
        if log10_life_std == 0:
            raise InputError(
                "endurance_limit_std_mpa", "Life has no scatter: give this or another deviation above 0."
            )
    law = Lognormal(math.log(median_life), log10_life_std * LN10)
    survived = law.reliability(elapsed_time)
    if survived < LEAST_RELIABILITY:
        raise InputError("elapsed_time", "Practically no part lasts this long; check it and the median life.")
    caveats = []
    if slope_term == "first_order" and not equivalent_stress_mpa:
        caveats.append(
            Caveat("no_stress", "Without an equivalent stress the first-order term is the published one.")
        )
    if elapsed_time > median_life:
        caveats.append(
            Caveat(
                "beyond_median",
                "The part has outlived the median; its residual life rests on the distribution's tail.",
            )
        )
    log_conditional = law.log_reliability(elapsed_time + horizon_time) - law.log_reliability(elapsed_time)
    return FatigueLifeDistribution(
        log10_life_std=log10_life_std,
        mean_life=law.mean,
        lives_at_target=law.life_at(target_reliabilities),
        elapsed_failure_probability=law.failure_probability(elapsed_time),
        horizon_failure_probability=0.0 - np.expm1(log_conditional),
        residual_lives_at_target=np.maximum(law.life_at(target_reliabilities * survived) - elapsed_time, 0),
        law=law,
        caveats=tuple(caveats),
    )
