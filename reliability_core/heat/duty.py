"""One safety factor for a hot duty of several steps."""

from typing import Annotated, Literal

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    Given,
    Input,
    InputError,
    Marker,
    NonNegatives,
    Output,
    Positive,
    Positives,
    Probability,
    Result,
    Series,
    method,
    number,
    option,
    percent,
)
from reliability_core.heat import zhurkov
from reliability_core.heat.zhurkov import GAS_CONSTANT, Metal
from reliability_core.safety_margin import reliability_index_at
from reliability_core.text import Text, sentences

LOAD, TEMPERATURE = option("varying", "load"), option("varying", "temperature")


class RuptureDutyReliability(Result):
    equivalent_safety_factor: Annotated[float, Output("Equivalent safety factor")]
    reliability: Annotated[float, Output("Reliability")]
    reliability_index: Annotated[float, Output("Reliability index")]
    load_sensitivity: Annotated[float | None, Output("Load sensitivity beta")] = None
    equivalent_temperature_k: Annotated[float | None, Output("Equivalent temperature", "K")] = None
    equivalent_strength_mpa: Annotated[float | None, Output("Strength at that temperature", "MPa")] = None
    time_shares: np.ndarray
    damage_shares: np.ndarray


def _words(given: Given, result: RuptureDutyReliability) -> str:
    worst = result.damage_shares.argmax()
    return sentences(
        Text(
            "The duty amounts to a safety factor of {equivalent_safety_factor} and a reliability of "
            "{reliability}.",
            equivalent_safety_factor=number(result.equivalent_safety_factor, 3),
            reliability=percent(result.reliability),
        ),
        Text(
            "Step {step} takes {time_share} of the time and does {damage_share} of the damage.",
            step=worst + 1,
            time_share=percent(result.time_shares[worst]),
            damage_share=percent(result.damage_shares[worst]),
        ),
    )


def _charts(given: Given, result: RuptureDutyReliability) -> list[Chart]:
    charts = [zhurkov.step_shares_chart(result.time_shares, result.damage_shares)]
    if result.equivalent_temperature_k is not None:
        order = np.argsort(given.temperatures_k)
        series = [
            Series(
                "line", "Tensile strength", given.temperatures_k[order], given.tensile_strengths_mpa[order]
            ),
            Series(
                "points",
                "Equivalent step",
                [result.equivalent_temperature_k],
                np.array([result.equivalent_strength_mpa]),
            ),
        ]
        charts.append(
            Chart(
                "Strength against temperature",
                Axis("Temperature, K"),
                Axis("Stress, MPa"),
                series,
                [Marker("y", given.stress_mpa, "Working stress")],
            )
        )
    return charts


_STEEL = {"elongation": 0.22, "strength_cv": 0.08, "load_cv": 0.12}


@method(
    title="Reliability of a hot duty",
    question="What safety factor and reliability does a hot duty cycle amount to?",
    examples=[
        Example(
            "A retarder housing at three loads",
            {
                "varying": "load",
                "safety_factors": [1.3, 1.45, 1.8],
                "time_shares": [3, 22, 75],
                "temperature_k": 680,
                **_STEEL,
            },
        ),
        Example(
            "A brake drum at three temperatures",
            {
                "varying": "temperature",
                "temperatures_k": [520, 660, 740],
                "tensile_strengths_mpa": [540, 450, 360],
                "time_shares": [85, 13, 2],
                "stress_mpa": 290,
                **_STEEL,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def rupture_duty_reliability(
    *,
    varying: Annotated[
        Literal["load", "temperature"],
        Input("What varies between steps", labels={"load": "Load", "temperature": "Temperature"}),
    ],
    time_shares: Annotated[NonNegatives, Input("Share of time", help="In any unit.", table="Duty")],
    safety_factors: Annotated[
        Positives, Input("Safety factor", help="Strength over the step's stress.", table="Duty", when=LOAD)
    ],
    temperatures_k: Annotated[
        Positives, Input("Temperature", "K", "All different.", table="Duty", when=TEMPERATURE)
    ],
    tensile_strengths_mpa: Annotated[
        Positives, Input("Tensile strength", "MPa", table="Duty", when=TEMPERATURE)
    ],
    temperature_k: Annotated[Positive, Input("Temperature", "K", when=LOAD)],
    stress_mpa: Annotated[Positive, Input("Stress", "MPa", when=TEMPERATURE)],
    strength_cv: Annotated[Probability, Input("Coefficient of variation of strength")],
    load_cv: Annotated[Probability, Input("Coefficient of variation of load")],
    elongation: zhurkov.Elongation,
    melting_point_k: zhurkov.MeltingPoint = 1800.0,
    volume_factor: zhurkov.VolumeFactor = 1.03,
) -> RuptureDutyReliability:
    """The steady load or temperature that does a duty's damage, and the reliability at it.

    With time shares w, melting point Ts and volume factor c:

        load:         b = c ln(1e13) (Ts - T) / ((1 + elongation) T)        n = b / ln(sum(w exp(b / n_i)))
        temperature:  Te = -E / ln(sum(w exp(-E / T_i)))                    n = strength(Te) / stress
        reliability = Phi((n - 1) / sqrt((n strength_cv)^2 + load_cv^2))

    E = (U0 - g stress) / R comes from the strength and elongation at the hottest step.

    Units: MPa and kelvin.

    Source: Grabar 1999, problems 9.14-9.17, corrected.

    >>> round(rupture_duty_reliability(
    ...     varying="load", safety_factors=[1.5, 2], time_shares=[1, 9], temperature_k=700,
    ...     elongation=0.2, strength_cv=0.1, load_cv=0.1,
    ... ).equivalent_safety_factor, 2)
    1.64
    """
    if strength_cv == load_cv == 0:
        raise InputError("load_cv", "This and strength_cv must not both be 0.")
    shares = zhurkov.normalised(time_shares)

    def metal_with(strength_mpa: float, at_k: float) -> Metal:
        return Metal.from_tensile_test(
            zhurkov.melting_energy(melting_point_k),
            melting_point_k=melting_point_k,
            temperature_k=at_k,
            strength_mpa=strength_mpa,
            elongation=elongation,
            volume_factor=volume_factor,
        )

    sensitivity = equivalent_k = strength_mpa = None
    if varying == "load":
        caveats = zhurkov.check_solid(melting_point_k, temperature_k=temperature_k)
        sensitivity = metal_with(1, temperature_k).volume / (
            GAS_CONSTANT * temperature_k
        )  # stress in strengths
        log_rates = sensitivity / safety_factors
        if np.isinf(log_rates).any():
            raise InputError("safety_factors", "One of them is too small to compute with.")
        factor = sensitivity / zhurkov.log_mean_exp(log_rates, shares)
        step_factors = safety_factors
    else:
        caveats = zhurkov.check_solid(melting_point_k, temperatures_k=temperatures_k)
        rising_k, order = np.unique(temperatures_k, return_index=True)
        if len(rising_k) < len(temperatures_k):
            raise InputError("temperatures_k", "Must all be different; merge steps of the same temperature.")
        metal = metal_with(tensile_strengths_mpa[order[-1]], rising_k[-1])
        metal.check_bears(stress_mpa, "stress_mpa")
        log_rates = -metal.log_life(stress_mpa, temperatures_k)
        equivalent_k = -metal.barrier(stress_mpa) / (GAS_CONSTANT * zhurkov.log_mean_exp(log_rates, shares))
        strength_mpa = float(np.interp(equivalent_k, rising_k, tensile_strengths_mpa[order]))
        factor, step_factors = strength_mpa / stress_mpa, tensile_strengths_mpa / stress_mpa
    if step_factors[shares > 0].min() < 1:
        caveats.append(
            Caveat(
                "step_above_strength", "In one step the stress exceeds the strength, which the average hides."
            )
        )
    index = reliability_index_at(factor, strength_cv, load_cv)
    return RuptureDutyReliability(
        load_sensitivity=sensitivity,
        equivalent_temperature_k=equivalent_k,
        equivalent_strength_mpa=strength_mpa,
        equivalent_safety_factor=factor,
        reliability_index=index,
        reliability=special.ndtr(index),
        time_shares=shares,
        damage_shares=special.softmax(np.log(shares) + log_rates),
        caveats=(zhurkov.FIRST_ESTIMATE, *caveats),
    )
