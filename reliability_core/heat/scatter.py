"""The reliability of a hot part whose stress and temperature vary from unit to unit."""

import math
from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    Axis,
    Chart,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    Output,
    Positive,
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.heat import zhurkov
from reliability_core.heat.zhurkov import Metal
from reliability_core.laws import Normal
from reliability_core.text import Text

RANGE_SIGMAS = 6


class RuptureScatterReliability(Result):
    life_min_h: Annotated[float, Output("Shortest life", "h", "At the highest stress and temperature.")]
    life_max_h: Annotated[float, Output("Longest life", "h", "At the lowest stress and temperature.")]
    log10_life_mean: Annotated[float, Output("Mean of lg life in hours")]
    log10_life_std: Annotated[float, Output("Deviation of lg life")]
    reliability: Annotated[FloatArray, Output("Reliability", along="times_h")]


def _words(given: Given, result: RuptureScatterReliability) -> str:
    return Text(
        "{reliability} of parts last {times_h} h. Lives range from about {life_min_h} to {life_max_h} h.",
        reliability=percent(result.reliability[0]),
        times_h=number(given.times_h[0]),
        life_min_h=number(result.life_min_h, 2),
        life_max_h=number(result.life_max_h, 2),
    )


def _charts(given: Given, result: RuptureScatterReliability) -> list[Chart]:
    grid = np.geomspace(
        min(result.life_min_h, given.times_h.min()), max(result.life_max_h, given.times_h.max()), 201
    )
    curve = Normal(result.log10_life_mean, result.log10_life_std).reliability(np.log10(grid))
    series = [
        Series("line", "Reliability", grid, curve),
        Series("points", "Times asked", given.times_h, result.reliability),
    ]
    return [Chart("Reliability against rupture", Axis("Time, h", log=True), Axis("Reliability"), series)]


@method(
    title="Rupture with scattered conditions",
    question="Will a hot part last when stress and temperature vary from unit to unit?",
    examples=[
        Example(
            "Exhaust manifold studs",
            {
                "stress_min_mpa": 215,
                "stress_max_mpa": 245,
                "temperature_min_k": 730,
                "temperature_max_k": 780,
                "tensile_strength_mpa": 370,
                "test_temperature_k": 760,
                "elongation": 0.18,
                "times_h": [10000, 30000, 100000],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def rupture_scatter_reliability(
    *,
    stress_min_mpa: Annotated[Positive, Input("Lowest stress", "MPa", "Among all units.")],
    stress_max_mpa: Annotated[Positive, Input("Highest stress", "MPa")],
    temperature_min_k: Annotated[Positive, Input("Lowest temperature", "K")],
    temperature_max_k: Annotated[Positive, Input("Highest temperature", "K")],
    times_h: Annotated[Positives, Input("Required lives", "h")],
    tensile_strength_mpa: Annotated[Positive, Input("Tensile strength", "MPa", "From a short tensile test.")],
    test_temperature_k: Annotated[Positive, Input("Temperature of that test", "K")],
    elongation: zhurkov.Elongation,
    melting_point_k: zhurkov.MeltingPoint = 1800.0,
    volume_factor: zhurkov.VolumeFactor = 1.03,
) -> RuptureScatterReliability:
    """Read the band between the worst and the best unit's life as a lognormal distribution.

    With the tensile test at T0, melting point Ts, volume factor c and tau0 = 1e-13 s:

        E    = ln(1e13) (Ts - c (Ts - T0) stress / (strength (1 + elongation)))
        life = tau0 exp(E / T)

    lg life is normal, with the two extreme lives three deviations either side of its mean.

    Units: MPa, kelvin and hours.

    Source: Grabar 1999, problem 9.10.

    >>> rupture_scatter_reliability(
    ...     stress_min_mpa=200, stress_max_mpa=240, temperature_min_k=750, temperature_max_k=800,
    ...     tensile_strength_mpa=400, test_temperature_k=775, elongation=0.2, times_h=[100],
    ... ).reliability.round(3).tolist()
    [1.0]
    """
    if stress_min_mpa > stress_max_mpa:
        raise InputError("stress_min_mpa", "Must not exceed stress_max_mpa.")
    if temperature_min_k > temperature_max_k:
        raise InputError("temperature_min_k", "Must not exceed temperature_max_k.")
    if stress_min_mpa == stress_max_mpa and temperature_min_k == temperature_max_k:
        raise InputError(
            "stress_max_mpa", "There is no scatter: the stresses or the temperatures must differ."
        )
    caveats = zhurkov.check_solid(
        melting_point_k,
        temperature_max_k=temperature_max_k,
        temperature_min_k=temperature_min_k,
        test_temperature_k=test_temperature_k,
    )
    metal = Metal.from_tensile_test(
        zhurkov.melting_energy(melting_point_k),
        melting_point_k=melting_point_k,
        temperature_k=test_temperature_k,
        strength_mpa=tensile_strength_mpa,
        elongation=elongation,
        volume_factor=volume_factor,
    )
    metal.check_bears(stress_max_mpa, "stress_max_mpa")
    shortest_h = zhurkov.hours(metal.log_life(stress_max_mpa, temperature_max_k))
    longest_h = zhurkov.hours(metal.log_life(stress_min_mpa, temperature_min_k))
    if math.isinf(longest_h):
        raise InputError("temperature_min_k", "Gives a life too long to compute; is it in kelvin?")
    low, high = math.log10(shortest_h), math.log10(longest_h)
    law = Normal((low + high) / 2, (high - low) / RANGE_SIGMAS)
    return RuptureScatterReliability(
        life_min_h=shortest_h,
        life_max_h=longest_h,
        log10_life_mean=law.mean,
        log10_life_std=law.std,
        reliability=law.reliability(np.log10(times_h)),
        caveats=(zhurkov.FIRST_ESTIMATE, *caveats),
    )
