"""The life of a part under a duty of stress and temperature."""

from typing import Annotated

import numpy as np
from scipy import special

from reliability_core.catalogue import (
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
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.heat import zhurkov
from reliability_core.heat.zhurkov import Metal
from reliability_core.text import Text, sentences

LARGEST_EXPONENT = 700
LOW_STRESS_SHARE = 0.05  # of the stress at which the metal breaks at once


class RuptureLife(Result):
    life_h: Annotated[float, Output("Life", "h")]
    life_cycles: Annotated[float | None, Output("Life", "cycles")] = None
    equivalent_stress_mpa: Annotated[
        float, Output("Equivalent stress", "MPa", "Steady, at the highest temperature.")
    ]
    allowable_stress_mpa: Annotated[
        float | None,
        Output("Stress for the target life", "MPa", "At the highest temperature; no safety factor."),
    ] = None
    damage_at_target: Annotated[float | None, Output("Damage at the target life", help="Rupture at 1.")] = (
        None
    )
    step_lives_h: Annotated[FloatArray, Output("Life at this step alone", "h", along="stresses_mpa")]
    damage_shares: Annotated[FloatArray, Output("Share of damage", along="stresses_mpa")]
    time_shares: np.ndarray


def _words(given: Given, result: RuptureLife) -> str:
    words = [Text("The part lasts about {life_h} h.", life_h=number(result.life_h, 3))]
    if len(result.damage_shares) > 1:
        worst = result.damage_shares.argmax()
        words.append(
            Text(
                "Step {step} takes {time_share} of the time and does {damage_share} of the damage.",
                step=worst + 1,
                time_share=percent(result.time_shares[worst]),
                damage_share=percent(result.damage_shares[worst]),
            )
        )
    if result.allowable_stress_mpa is not None:
        life, temperature = number(given.target_life_h), number(given.temperatures_k.max())
        stress = number(result.allowable_stress_mpa, 3)
        words.append(
            Text(
                "A steady {stress} MPa gives {life} h at {temperature} K.",
                stress=stress,
                life=life,
                temperature=temperature,
            )
            if result.allowable_stress_mpa
            else Text(
                "No stress is low enough for {life} h at {temperature} K.", life=life, temperature=temperature
            )
        )
    return sentences(*words)


def _charts(given: Given, result: RuptureLife) -> list[Chart]:
    metal = Metal(given.activation_energy_kj_per_mol, given.activation_volume_kj_per_mol_mpa)
    lives_h = [result.life_h, given.target_life_h or result.life_h]
    series = [
        metal.strength_curve(given.temperatures_k.max(), min(lives_h) / 100, max(lives_h) * 100),
        Series("points", "This duty", [result.life_h], [result.equivalent_stress_mpa]),
    ]
    markers = [Marker("x", given.target_life_h, "Target life")] if given.target_life_h else []
    return [
        zhurkov.rupture_chart(series, markers),
        zhurkov.step_shares_chart(result.time_shares, result.damage_shares),
    ]


@method(
    title="Rupture life",
    question="How long does a part last under its duty of stress and temperature?",
    examples=[
        Example(
            "A turbocharger bolt at cruise, climb and full load",
            {
                "activation_energy_kj_per_mol": 440,
                "activation_volume_kj_per_mol_mpa": 0.52,
                "stresses_mpa": [130, 150, 165],
                "temperatures_k": [860, 900, 930],
                "time_shares": [75, 20, 5],
                "target_life_h": 12000,
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def rupture_life(
    *,
    activation_energy_kj_per_mol: Annotated[
        Positive, Input("Activation energy", "kJ/mol", "From the activation parameters method.")
    ],
    activation_volume_kj_per_mol_mpa: Annotated[Positive, Input("Activation volume", "kJ/(mol MPa)")],
    stresses_mpa: Annotated[
        NonNegatives, Input("Stress", "MPa", "A row for each step of the duty.", table="Duty")
    ],
    temperatures_k: Annotated[Positives, Input("Temperature", "K", table="Duty")],
    time_shares: Annotated[
        NonNegatives | None, Input("Share of time", help="In any unit; equal if left out.", table="Duty")
    ] = None,
    target_life_h: Annotated[
        Positive | None, Input("Target life", "h", "Gives the stress that reaches it.")
    ] = None,
    frequency_hz: Annotated[
        Positive | None,
        Input("Load frequency", "Hz", "With constants from fatigue tests, gives the life in cycles."),
    ] = None,
) -> RuptureLife:
    """Sum the damage of a duty's steps by Zhurkov's equation.

    With tau0 = 1e-13 s, R = 0.00831 kJ/(mol K) and the time shares w:

        step life t = tau0 exp((U0 - g stress) / (R T))        life = 1 / sum(w / t)

    The equivalent and allowable stresses invert the equation at the highest temperature.
    The duty is taken to repeat many times within the life.

    Units: kJ/mol, MPa, kelvin and hours.

    Source: Grabar 1999, eq. 4.2, 4.12, 4.20; Bailey's (Robinson's) rule.

    >>> steel = {"activation_energy_kj_per_mol": 450, "activation_volume_kj_per_mol_mpa": 0.6}
    >>> round(rupture_life(**steel, stresses_mpa=[100], temperatures_k=[1000]).life_h, -2)
    6700.0
    """
    metal = Metal(activation_energy_kj_per_mol, activation_volume_kj_per_mol_mpa)
    shares = zhurkov.normalised(np.ones_like(stresses_mpa) if time_shares is None else time_shares)
    log_lives = metal.log_life(stresses_mpa, temperatures_k)
    if not at_most(log_lives.max(), LARGEST_EXPONENT):
        raise InputError(
            f"temperatures_k[{log_lives.argmax()}]", "Gives a life too long to compute; is it in kelvin?"
        )
    if not at_least(log_lives.min(), -LARGEST_EXPONENT):
        raise InputError(f"stresses_mpa[{log_lives.argmin()}]", "Gives a life too short to compute.")
    log_life = -zhurkov.log_mean_exp(-log_lives, shares)
    life_h, hottest_k = zhurkov.hours(log_life), temperatures_k.max()
    damage_shares = special.softmax(np.log(shares) - log_lives)
    caveats = [zhurkov.FIRST_ESTIMATE]
    if damage_shares[metal.volume * stresses_mpa < LOW_STRESS_SHARE * metal.energy].sum() > 0.1:
        caveats.append(
            Caveat(
                "near_zero_stress",
                "Steps at almost no stress add damage here, but the equation fails for them.",
            )
        )
    if log_lives.min() <= 0:
        caveats.append(
            Caveat("breaks_at_once", "A step's stress is so high that the part breaks as it is applied.")
        )
    return RuptureLife(
        step_lives_h=zhurkov.hours(log_lives),
        life_h=life_h,
        damage_shares=damage_shares,
        equivalent_stress_mpa=metal.strength_mpa(log_life, hottest_k),
        allowable_stress_mpa=None
        if target_life_h is None
        else metal.strength_mpa(zhurkov.log_periods(target_life_h), hottest_k),
        damage_at_target=None if target_life_h is None else target_life_h / life_h,
        life_cycles=None if frequency_hz is None else zhurkov.SECONDS_PER_HOUR * frequency_hz * life_h,
        time_shares=shares,
        caveats=tuple(caveats),
    )
