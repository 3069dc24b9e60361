"""Fatigue of a shaft and friction in its plain bearing, acting together."""

import math
from typing import Annotated, Literal

import numpy as np

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    Given,
    Input,
    NonNegative,
    Output,
    Positive,
    Probability,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import ALLOWANCE, at_least
from reliability_core.fatigue.tribo_pair import Bearing, Shaft, pair_outputs
from reliability_core.laws import Values
from reliability_core.text import Text, sentences

PROBABILITY = Alternatives(
    "probability",
    "Failure probability",
    {"none": "Not wanted", "wanted": "From the constants of shaft and bearing"},
)
WANTED = PROBABILITY.is_("wanted")
INTERACTION_SIGNS = {"none": 0, "softening": 1, "hardening": -1}
STATES = {
    "A": Text("The pair is undamaged (state A)."),
    "B": Text("The pair is damaged but within its limit (state B)."),
    "C": Text("The pair is at its limit (state C)."),
    "D": Text("The pair is beyond its limit (state D)."),
    "E": Text("The pair is disintegrating from corrosion (state E)."),
}


class TriboFatigueSystem(Result):
    damage_state: Annotated[
        str,
        Output(
            "Damage state", help="A undamaged, B damaged, C critical, D beyond the limit, E disintegration."
        ),
    ]
    damage: Annotated[float | None, Output("Damage", help="1 is the limit.")] = None
    load_ratio: Annotated[float | None, Output("Friction damage over fatigue damage")] = None
    interaction_factor: Annotated[float, Output("Interaction factor")]
    failure_probability: Annotated[float | None, Output("Failure probability of the pair")] = None
    shaft_failure_probability: Annotated[float | None, Output("Failure probability of the shaft")] = None
    bearing_failure_probability: Annotated[float | None, Output("Failure probability of the bearing")] = None
    shaft_limit_alone_mpa: Annotated[float | None, Output("Shaft's limit alone", "MPa")] = None
    shaft_limit_with_friction_mpa: Annotated[float | None, Output("Shaft's limit with friction", "MPa")] = (
        None
    )
    bearing_limit_alone_mpa: Annotated[float | None, Output("Bearing's limit alone", "MPa")] = None
    bearing_limit_with_stress_mpa: Annotated[
        float | None, Output("Bearing's limit with shaft stress", "MPa")
    ] = None


def _interaction_factor(interaction: str, load_ratio: Values) -> Values:
    return 1 + INTERACTION_SIGNS[interaction] * load_ratio * np.exp(-load_ratio)


def _state(damage: float | None) -> str:
    if damage is None:
        return "E"
    if damage == 0:
        return "A"
    if abs(damage - 1) <= ALLOWANCE:
        return "C"
    return "B" if damage < 1 else "D"


def _words(given: Given, result: TriboFatigueSystem) -> str:
    words = [STATES[result.damage_state]]
    if result.damage is not None:
        words.append(Text("Its damage is {damage}, where 1 is the limit.", damage=number(result.damage, 3)))
    if result.failure_probability is not None:
        words.append(
            Text(
                "Its failure probability is {failure_probability}.",
                failure_probability=percent(result.failure_probability),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: TriboFatigueSystem) -> list[Chart]:
    angles = np.linspace(0, math.pi / 2, 121)
    across, up = np.cos(angles), np.sin(angles)
    unit_damage = across**2 / (1 - given.corrosion_shaft) + up**2 / (1 - given.corrosion_bearing)
    unit_damage *= _interaction_factor(given.interaction, np.tan(angles) ** 2)
    reach = np.sqrt(max(1 / given.thermal_interaction - given.thermal_damage, 0) / unit_damage)
    stresses, frictions = across * given.endurance_limit_mpa, up * given.friction_limit_mpa
    series = [
        Series("line", "Limit of the pair", reach * stresses, reach * frictions),
        Series("line", "Without interaction, heat or corrosion", stresses, frictions, dashed=True),
        Series("points", "Operating point", [given.stress_mpa], [given.friction_stress_mpa]),
    ]
    return [Chart("Limit states", Axis("Shaft stress amplitude, MPa"), Axis("Friction stress, MPa"), series)]


_PIVOT = {
    "stress_mpa": 150,
    "friction_stress_mpa": 9,
    "endurance_limit_mpa": 230,
    "friction_limit_mpa": 22,
    "interaction": "softening",
}


@method(
    title="Shaft and bearing (tribo-fatigue)",
    question="How do shaft fatigue and bearing friction act together?",
    examples=[
        Example("A pivot shaft in a polymer bush, lightly corroded", {**_PIVOT, "corrosion_shaft": 0.1}),
        Example(
            "The same pair, with constants from tests",
            {
                **_PIVOT,
                "shaft_min_limit_mpa": 130,
                "shaft_scale_mpa": 105,
                "shaft_shape": 5,
                "bearing_destruction_mpa": 38,
                "bearing_stress_mpa_per_k": 0.3,
                "bearing_temperature_rise_k": 50,
                "bearing_shape": 6,
                "target_reliability": 0.9,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def tribo_fatigue_system(
    *,
    stress_mpa: Annotated[NonNegative, Input("Shaft stress amplitude", "MPa", "In reversed bending.")],
    friction_stress_mpa: Annotated[
        NonNegative, Input("Friction stress", "MPa", "Friction coefficient times contact pressure.")
    ],
    endurance_limit_mpa: Annotated[Positive, Input("Shaft's endurance limit", "MPa", "Without friction.")],
    friction_limit_mpa: Annotated[
        Positive, Input("Bearing's friction limit", "MPa", "Without shaft stress.")
    ],
    interaction: Annotated[
        Literal["none", "softening", "hardening"],
        Input("Interaction", labels={"none": "None", "softening": "Softening", "hardening": "Hardening"}),
    ] = "none",
    thermal_damage: Annotated[
        NonNegative, Input("Thermal damage", help="On the scale where 1 is the limit.")
    ] = 0.0,
    thermal_interaction: Annotated[Positive, Input("Thermal interaction factor")] = 1.0,
    corrosion_shaft: Annotated[
        Probability, Input("Corrosion of the shaft", help="0 is none, 1 complete.")
    ] = 0.0,
    corrosion_bearing: Annotated[
        Probability, Input("Corrosion of the bearing", help="0 is none, 1 complete.")
    ] = 0.0,
    shaft_min_limit_mpa: Annotated[
        NonNegative, Input("Shaft's least limit", "MPa", "No shaft fails below it.", when=WANTED)
    ],
    shaft_scale_mpa: Annotated[Positive, Input("Shaft's Weibull scale", "MPa", when=WANTED)],
    shaft_shape: Annotated[Positive, Input("Shaft's Weibull shape", when=WANTED)],
    bearing_destruction_mpa: Annotated[
        Positive, Input("Bearing's destruction stress", "MPa", "Every bearing fails at it.", when=WANTED)
    ],
    bearing_stress_mpa_per_k: Annotated[Positive, Input("Bearing's thermal stress", "MPa/K", when=WANTED)],
    bearing_temperature_rise_k: Annotated[Positive, Input("Bearing's temperature rise", "K", when=WANTED)],
    bearing_shape: Annotated[Positive, Input("Bearing's shape", when=WANTED)],
    shaft_volume_factor: Annotated[
        Positive,
        Input(
            "Shaft's volume factor",
            help="Shape constant times the endangered share of the volume.",
            when=WANTED,
            tolerated=True,
        ),
    ] = 1.0,
    bearing_area_factor: Annotated[
        Positive,
        Input("Bearing's area factor", help="The same for the contact area.", when=WANTED, tolerated=True),
    ] = 1.0,
    temperature_ratio: Annotated[
        Positive,
        Input("Temperature ratio", help="Shaft over reference, in kelvin.", when=WANTED, tolerated=True),
    ] = 1.0,
    temperature_exponent: Annotated[
        NonNegative, Input("Temperature exponent", when=WANTED, tolerated=True)
    ] = 0.0,
    target_reliability: Annotated[
        float,
        Field(ge=0.5, lt=1),
        Input("Target reliability", help="Of the limits.", when=WANTED, tolerated=True),
    ] = 0.5,
) -> TriboFatigueSystem:
    """The joint damage of a steel shaft in a dry polymer bearing, and how each shifts the other's limit.

    With stresses s and f, limits E and F, corrosion Ds and Db, thermal damage wT and its factor LT:

        ws = (s / E)^2     wf = (f / F)^2     rho = wf / ws     L = 1 +- rho exp(-rho)
        damage = LT (wT + L (ws / (1 - Ds) + wf / (1 - Db)))

    With the constants of both elements, each has a cumulative hazard, and each limit inverts the last line:

        Hs = cV Tr^(mT mV) ((s - s0) / sw)^mV        Hf = cS (f1 dT / (fd - f))^mS
        failure_probability = min(1, L (1 - exp(-Hs - Hf)))

    The damage state and the probability are separate criteria and need not agree.

    Units: MPa and kelvin. The constants must come from tests.

    Source: Sosnovsky and Komissarov 2017, lecture 8, in self-consistent form.

    >>> tribo_fatigue_system(
    ...     stress_mpa=100, friction_stress_mpa=10, endurance_limit_mpa=200, friction_limit_mpa=20
    ... ).damage
    0.5
    """
    fatigue, friction = (
        (stress_mpa / endurance_limit_mpa) ** 2,
        (friction_stress_mpa / friction_limit_mpa) ** 2,
    )
    load_ratio = friction / fatigue if stress_mpa else None
    factor = _interaction_factor(interaction, load_ratio or 0.0)
    elements = ((stress_mpa, fatigue, corrosion_shaft), (friction_stress_mpa, friction, corrosion_bearing))
    loaded = [(own_damage, corrosion) for stress, own_damage, corrosion in elements if stress]
    damage = None
    if not any(at_least(corrosion, 1) for _, corrosion in loaded):
        mechanical = sum(own_damage / (1 - corrosion) for own_damage, corrosion in loaded)
        damage = thermal_interaction * (thermal_damage + factor * mechanical)
    pair, caveats = {}, []
    if shaft_shape is not None:
        size_factor = shaft_volume_factor * temperature_ratio ** (temperature_exponent * shaft_shape)
        shaft = Shaft(shaft_min_limit_mpa, shaft_scale_mpa, shaft_shape, size_factor)
        thermal_mpa = bearing_stress_mpa_per_k * bearing_temperature_rise_k
        bearing = Bearing(bearing_destruction_mpa, thermal_mpa, bearing_shape, bearing_area_factor)
        pair = pair_outputs(shaft, bearing, stress_mpa, friction_stress_mpa, factor, target_reliability)
        if not (pair["shaft_limit_with_friction_mpa"] and pair["bearing_limit_with_stress_mpa"]):
            caveats.append(
                Caveat(
                    "no_load_meets_target", "A limit of 0 means that no load meets the target reliability."
                )
            )
    return TriboFatigueSystem(
        load_ratio=load_ratio,
        interaction_factor=factor,
        damage=damage,
        damage_state=_state(damage),
        **pair,
        caveats=tuple(caveats),
    )
