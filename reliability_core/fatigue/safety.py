"""The margin of a steady cyclic load below the endurance limit."""

import math
from typing import Annotated

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    Given,
    Input,
    InputError,
    NonNegative,
    Number,
    Output,
    Positive,
    Probability,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import at_least
from reliability_core.fatigue.common import DEFAULT_SENSITIVITY, PartLimit, Sensitivity, reduced_amplitude
from reliability_core.safety_margin import reliability_index_at, safety_factor_for
from reliability_core.text import Text, sentences

Variation = Annotated[float, Field(ge=0, le=0.5)]


class FatigueSafetyFactor(Result):
    safety_factor: Annotated[float, Output("Safety factor")]
    required_safety_factor: Annotated[float, Output("Safety factor that the target needs")]
    adequate: Annotated[bool, Output("Adequate")]
    reliability_index: Annotated[float, Output("Reliability index")]
    failure_probability: Annotated[float, Output("Chance that life is finite")]
    reduced_amplitude_mpa: Annotated[float, Output("Reduced amplitude", "MPa")]
    normal_utilisation: Annotated[float, Output("Utilisation by normal stress")]
    shear_utilisation: Annotated[float, Output("Utilisation by shear")]


def _words(given: Given, result: FatigueSafetyFactor) -> str:
    factors = {
        "factor": number(result.safety_factor, 3),
        "needed": number(result.required_safety_factor, 3),
        "reliability": percent(given.target_reliability),
    }
    return sentences(
        Text(
            "The safety factor is {factor}, which meets the {needed} needed for a reliability of "
            "{reliability}.",
            **factors,
        )
        if result.adequate
        else Text(
            "The safety factor is {factor}, which falls short of the {needed} needed for a reliability of "
            "{reliability}.",
            **factors,
        ),
        Text(
            "{failure_probability} of parts will have a finite life.",
            failure_probability=percent(result.failure_probability),
        ),
    )


def _charts(given: Given, result: FatigueSafetyFactor) -> list[Chart]:
    angles = np.linspace(0, math.pi / 2, 61)
    across, up, allowed = np.cos(angles), np.sin(angles), 1 / result.required_safety_factor
    series = [
        Series("line", "Endurance limit", across, up),
        Series(
            "line",
            Text("Allowed at {target_reliability}", target_reliability=percent(given.target_reliability)),
            allowed * across,
            allowed * up,
            dashed=True,
        ),
        Series("points", "This load", [result.normal_utilisation], [result.shear_utilisation]),
    ]
    return [
        Chart(
            "The load within the limit ellipse",
            Axis("Utilisation by normal stress"),
            Axis("Utilisation by shear"),
            series,
        )
    ]


@method(
    title="Safety factor in fatigue",
    question="Is a steady cyclic load far enough below the endurance limit?",
    examples=[
        Example(
            "A half shaft in bending and torsion",
            {
                "endurance_limit_mpa": 165,
                "amplitude_mpa": 70,
                "mean_mpa": 30,
                "shear_amplitude_mpa": 35,
                "shear_mean_mpa": 50,
                "shear_sensitivity": 0.05,
                "shear_limit_mpa": 110,
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def fatigue_safety_factor(
    *,
    endurance_limit_mpa: PartLimit,
    amplitude_mpa: Annotated[NonNegative, Input("Stress amplitude", "MPa", "Half of maximum minus minimum.")],
    mean_mpa: Annotated[
        Number, Input("Mean stress", "MPa", "A compressive, negative one counts as zero.")
    ] = 0.0,
    mean_stress_sensitivity: Sensitivity = DEFAULT_SENSITIVITY,
    shear_amplitude_mpa: Annotated[
        NonNegative, Input("Shear amplitude", "MPa", "In phase with the normal stress.")
    ] = 0.0,
    shear_mean_mpa: Annotated[Number, Input("Mean shear", "MPa")] = 0.0,
    shear_sensitivity: Annotated[Probability, Input("Mean shear sensitivity", help="Of the part.")] = 0.0,
    shear_limit_mpa: Annotated[
        Positive | None, Input("Endurance limit in shear", "MPa", "Of the part; needed if there is shear.")
    ] = None,
    endurance_limit_cv: Annotated[Variation, Input("Coefficient of variation of the limit")] = 0.1,
    stress_cv: Annotated[Variation, Input("Coefficient of variation of the stress")] = 0.1,
    target_reliability: Annotated[float, Field(ge=0.5, lt=1), Input("Target reliability")] = 0.99,
) -> FatigueSafetyFactor:
    """The safety factor against finite life under in-phase bending and torsion, and the one required.

    With v and w the coefficients of variation of the normal limit and stress:

        normal_utilisation = (amplitude + psi max(mean, 0)) / endurance_limit
        shear_utilisation  = (shear_amplitude + shear_sensitivity |shear_mean|) / shear_limit
        safety_factor n    = 1 / sqrt(normal_utilisation^2 + shear_utilisation^2)
        reliability_index  = (n - 1) / sqrt(n^2 v^2 + w^2)

    The required factor is the n at which the index meets the target. Yielding is not checked.

    Units: MPa.

    Source: Tolstikov et al. 2025, eq. 3.4, 5.1-5.5; Serensen-Kinasoshvili and the Gough-Pollard ellipse.

    >>> fatigue_safety_factor(endurance_limit_mpa=150, amplitude_mpa=75).safety_factor
    2.0
    """
    if endurance_limit_cv == stress_cv == 0:
        raise InputError("stress_cv", "This and endurance_limit_cv must not both be 0.")
    target_index = special.ndtri(target_reliability)
    if at_least(target_index * endurance_limit_cv, 1):
        raise InputError("target_reliability", "No safety factor reaches it with this endurance_limit_cv.")
    reduced_mpa = reduced_amplitude(amplitude_mpa, mean_mpa, mean_stress_sensitivity)
    shear_mpa = reduced_amplitude(shear_amplitude_mpa, abs(shear_mean_mpa), shear_sensitivity)
    if shear_mpa and shear_limit_mpa is None:
        raise InputError("shear_limit_mpa", "Is required when there is shear.")
    if reduced_mpa == shear_mpa == 0:
        raise InputError("amplitude_mpa", "There is no cyclic load, so there is no safety factor.")
    normal = reduced_mpa / endurance_limit_mpa
    shear = 0.0 if shear_limit_mpa is None else shear_mpa / shear_limit_mpa
    factor = 1 / math.hypot(normal, shear)
    index = reliability_index_at(factor, endurance_limit_cv, stress_cv)
    required = safety_factor_for(target_index, endurance_limit_cv, stress_cv)
    caveats = []
    if shear_mean_mpa and not shear_sensitivity:
        caveats.append(Caveat("mean_shear_ignored", "The mean shear has no effect at a sensitivity of 0."))
    if factor < 1:
        caveats.append(
            Caveat("finite_life", "The load is above the limit; the fatigue damage method gives the life.")
        )
    if (
        mean_mpa + amplitude_mpa > 2 * endurance_limit_mpa
        or mean_mpa - amplitude_mpa < -2 * endurance_limit_mpa
    ):
        caveats.append(
            Caveat("yield_unchecked", "The peak stress is over twice the limit; check it against yield.")
        )
    return FatigueSafetyFactor(
        reduced_amplitude_mpa=reduced_mpa,
        normal_utilisation=normal,
        shear_utilisation=shear,
        safety_factor=factor,
        reliability_index=index,
        failure_probability=special.ndtr(-index),
        required_safety_factor=required,
        adequate=at_least(factor, required),
        caveats=tuple(caveats),
    )
