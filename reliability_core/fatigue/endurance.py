"""From the endurance limit of a specimen to that of a part."""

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
    InputError,
    Marker,
    NonNegative,
    OpenProbability,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import at_most
from reliability_core.fatigue.common import DEFAULT_SENSITIVITY, Sensitivity
from reliability_core.laws import Normal
from reliability_core.text import Text

SPECIMEN_SIMILARITY_MM2 = 88.3
# The specimen's limit as (factor, offset in MPa) on the tensile strength.
LIMIT_FROM_STRENGTH = {
    "steel": (0.5, 0),
    "building_steel": (0.765, -123),
    "structural_steel": (0.432, 22),
    "aluminium": (0.325, 0),
}
MATERIALS = {
    "steel": "Steel",
    "building_steel": "Building steel",
    "structural_steel": "Structural steel",
    "aluminium": "Aluminium alloy",
}

GRADIENT = Alternatives(
    "gradient_from", "Stress gradient", {"notch": "From the notch and the section", "given": "Known"}
)
SCATTER = Alternatives(
    "specimen_scatter", "Scatter of the specimens' S-N curve", {"none": "Not known", "given": "Known"}
)
NOTCH, SCATTER_KNOWN = GRADIENT.is_("notch"), SCATTER.is_("given")


class PartEnduranceLimit(Result):
    endurance_limit_mpa: Annotated[float, Output("Endurance limit of the part", "MPa")]
    endurance_limit_std_mpa: Annotated[float, Output("Its standard deviation", "MPa")]
    endurance_limit_cv: Annotated[float, Output("Its coefficient of variation")]
    limit_at_target_mpa: Annotated[float, Output("Limit at the target reliability", "MPa")]
    pulsating_limit_mpa: Annotated[float, Output("Pulsating limit", "MPa", "Peak of a zero-to-peak cycle.")]
    specimen_limit_mpa: Annotated[float, Output("Endurance limit of the specimen", "MPa")]
    reduction_factor: Annotated[float, Output("Reduction factor", help="Specimen's limit over the part's.")]
    surface_factor: Annotated[float, Output("Surface factor")]
    gradient_per_mm: Annotated[float, Output("Relative stress gradient", "1/mm")]
    similarity_mm2: Annotated[float, Output("Similarity criterion L/G", "mm²")]
    within_heat_cv: Annotated[float, Output("Coefficient of variation within a heat")]
    slope_std_mpa: Annotated[float | None, Output("Deviation of the part's slope", "MPa")] = None
    log10_knee_std: Annotated[float | None, Output("Deviation of lg knee cycles")] = None


def _estimated_limit(material: str, strength_mpa: float | None) -> float:
    if strength_mpa is None:
        raise InputError("specimen_limit_mpa", "Give it, or tensile_strength_mpa to estimate it from.")
    factor, offset_mpa = LIMIT_FROM_STRENGTH[material]
    if at_most(factor * strength_mpa, -offset_mpa):
        raise InputError("tensile_strength_mpa", "Is too low to estimate a limit for this material.")
    return factor * strength_mpa + offset_mpa


def _surface_factor(roughness_um: float, strength_mpa: float | None) -> float:
    if at_most(roughness_um, 1):
        return 1.0
    if strength_mpa is None:
        raise InputError("tensile_strength_mpa", "Is required when roughness_rz_um is above 1.")
    return min(1.0, 1 - 0.22 * math.log10(roughness_um) * (math.log10(strength_mpa / 20) - 1))


def _words(given: Given, result: PartEnduranceLimit) -> str:
    return Text(
        "A median part bears a reversed stress of {endurance_limit_mpa} MPa indefinitely, against "
        "{specimen_limit_mpa} MPa for a smooth specimen. {target_reliability} of parts bear "
        "{limit_at_target_mpa} MPa.",
        endurance_limit_mpa=number(result.endurance_limit_mpa),
        specimen_limit_mpa=number(result.specimen_limit_mpa),
        target_reliability=percent(given.target_reliability),
        limit_at_target_mpa=number(result.limit_at_target_mpa),
    )


def _charts(given: Given, result: PartEnduranceLimit) -> list[Chart]:
    names = [
        Text("Smooth specimen"),
        Text("Median part"),
        Text("{target_reliability} of parts", target_reliability=percent(given.target_reliability)),
    ]
    limits = [result.specimen_limit_mpa, result.endurance_limit_mpa, result.limit_at_target_mpa]
    law = Normal(result.endurance_limit_mpa, result.endurance_limit_std_mpa)
    grid = np.linspace(max(0, law.mean - 4 * law.std), law.mean + 4 * law.std, 161)
    return [
        Chart(
            "From specimen to part",
            Axis("Limit of"),
            Axis("Reversed stress, MPa"),
            [Series("bars", "Endurance limit", names, limits)],
        ),
        Chart(
            "Scatter of the part's limit",
            Axis("Reversed stress, MPa"),
            Axis("Share of parts that bear it"),
            [Series("line", "Reliability", grid, law.reliability(grid))],
            [Marker("x", result.limit_at_target_mpa, names[2])],
        ),
    ]


@method(
    title="Endurance limit of a part",
    question="What reversed stress can this real part bear indefinitely?",
    examples=[
        Example(
            "A turned stub axle with a shoulder fillet",
            {
                "tensile_strength_mpa": 780,
                "stress_concentration": 1.75,
                "perimeter_mm": 188,
                "notch_radius_mm": 4,
                "section_height_mm": 60,
                "roughness_rz_um": 10,
            },
        ),
        Example(
            "A spring hanger, from tested specimens",
            {
                "specimen_limit_mpa": 245,
                "stress_concentration": 2.2,
                "perimeter_mm": 90,
                "gradient_per_mm": 0.45,
                "specimen_limit_std_mpa": 11,
                "specimen_slope_std_mpa": 8,
                "specimen_log10_knee_std": 0.09,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def part_endurance_limit(
    *,
    specimen_limit_mpa: Annotated[
        Positive | None,
        Input("Specimen's endurance limit", "MPa", "Smooth, 7.5-10 mm. Leave empty to estimate it."),
    ] = None,
    tensile_strength_mpa: Annotated[
        float | None,
        Field(ge=100, le=2500),
        Input("Tensile strength", "MPa", "Needed without a specimen's limit, or if Rz is above 1."),
    ] = None,
    material: Annotated[
        Literal["steel", "building_steel", "structural_steel", "aluminium"],
        Input("Material", help="Used to estimate the specimen's limit.", labels=MATERIALS),
    ] = "steel",
    stress_concentration: Annotated[
        float,
        Field(ge=1),
        Input("Stress concentration factor", help="Theoretical; multiply those of coinciding notches."),
    ],
    perimeter_mm: Annotated[
        Positive, Input("Stressed perimeter", "mm", "The part of the perimeter next to the peak stress.")
    ],
    notch_radius_mm: Annotated[
        Positive, Input("Notch radius", "mm", "Of a filleted flat section in bending.", when=NOTCH)
    ],
    section_height_mm: Annotated[Positive, Input("Section height", "mm", when=NOTCH)],
    gradient_per_mm: Annotated[
        Positive, Input("Relative stress gradient", "1/mm", when=GRADIENT.is_("given"))
    ],
    size_sensitivity: Annotated[
        float,
        Field(ge=0, le=0.3),
        Input(
            "Size sensitivity", help="Structural steels: 0.211 - 0.000143 × tensile strength, at least 0.025."
        ),
    ] = 0.06,
    similarity_std: Annotated[
        float,
        Field(ge=0, le=0.2),
        Input("Deviation of the similarity law", help="Cast carbon steel: 0.045-0.050."),
    ] = 0.045,
    roughness_rz_um: Annotated[
        float, Field(ge=0, le=200), Input("Roughness Rz", "µm", "Up to 1 counts as polished.")
    ] = 1.0,
    hardening_factor: Annotated[
        float,
        Field(ge=0.5, le=3),
        Input("Surface hardening factor", help="Rolling of gear steels: 1.13-1.44."),
    ] = 1.0,
    between_heats_cv: Annotated[
        float, Field(ge=0, le=0.3), Input("Variation between heats", help="Usually 0.05-0.10.")
    ] = 0.05,
    geometry_cv: Annotated[
        float, Field(ge=0, le=0.3), Input("Variation from geometry", help="From the tolerance of the notch.")
    ] = 0.0,
    mean_stress_sensitivity: Sensitivity = DEFAULT_SENSITIVITY,
    target_reliability: Annotated[OpenProbability, Input("Target reliability")] = 0.99,
    specimen_limit_std_mpa: Annotated[
        Positive, Input("Deviation of the specimens' limit", "MPa", when=SCATTER_KNOWN)
    ],
    specimen_slope_std_mpa: Annotated[
        NonNegative, Input("Deviation of their slope", "MPa", when=SCATTER_KNOWN)
    ],
    specimen_log10_knee_std: Annotated[
        NonNegative, Input("Deviation of their lg knee cycles", when=SCATTER_KNOWN)
    ],
) -> PartEnduranceLimit:
    """The endurance limit of a part and its scatter, from notch, size and finish.

    With specimen limit s, tensile strength sB, concentration alpha, perimeter L, gradient G (or
    2.3/r + 2/h), size sensitivity nu, hardening factor Kv and similarity deviation S:

        x                   = (L / G / 88.3)^(-nu)
        surface_factor KF   = min(1, 1 - 0.22 lg Rz (lg(sB / 20) - 1)), or 1 if Rz <= 1
        reduction_factor    = (2 alpha / (1 + x) + 1 / KF - 1) / Kv
        endurance_limit_mpa = s / reduction_factor
        within_heat_cv      = (1 - 10^(-2 S)) x / (2 (1 + x))

    The three coefficients of variation add in squares, and the limit is normal. Not for crack-like notches.

    Units: MPa and mm; roughness in micrometres.

    Source: Tolstikov et al. 2025, eq. 1.12, 1.15-1.19, 6.1; Grabar 1999, eq. 7.2-7.8; GOST 25.504-82.

    >>> part_endurance_limit(
    ...     specimen_limit_mpa=300, stress_concentration=2, perimeter_mm=88.3, gradient_per_mm=1
    ... ).endurance_limit_mpa
    150.0
    """
    caveats = []
    if specimen_limit_mpa is None:
        specimen_limit_mpa = _estimated_limit(material, tensile_strength_mpa)
        caveats.append(
            Caveat("estimated_limit", "The specimen's limit is estimated from strength and may be 20 % off.")
        )
    if material == "aluminium" and roughness_rz_um > 1:
        caveats.append(
            Caveat("steel_surface_factor", "The surface factor is for steels; aluminium loses more.")
        )
    if gradient_per_mm is None:
        gradient_per_mm = 2.3 / notch_radius_mm + 2 / section_height_mm
    similarity_mm2 = perimeter_mm / gradient_per_mm
    size_effect = (similarity_mm2 / SPECIMEN_SIMILARITY_MM2) ** -size_sensitivity
    surface_factor = _surface_factor(roughness_rz_um, tensile_strength_mpa)
    reduction = (2 * stress_concentration / (1 + size_effect) + (1 / surface_factor - 1)) / hardening_factor
    limit_mpa = specimen_limit_mpa / reduction
    within_heat_cv = (1 - 10 ** (-2 * similarity_std)) * size_effect / (2 * (1 + size_effect))
    cv = math.hypot(within_heat_cv, between_heats_cv, geometry_cv)
    std_mpa = limit_mpa * cv
    scatter_ratio = None if specimen_limit_std_mpa is None else std_mpa / specimen_limit_std_mpa
    return PartEnduranceLimit(
        specimen_limit_mpa=specimen_limit_mpa,
        gradient_per_mm=gradient_per_mm,
        similarity_mm2=similarity_mm2,
        surface_factor=surface_factor,
        reduction_factor=reduction,
        endurance_limit_mpa=limit_mpa,
        within_heat_cv=within_heat_cv,
        endurance_limit_cv=cv,
        endurance_limit_std_mpa=std_mpa,
        limit_at_target_mpa=max(Normal(limit_mpa, std_mpa).life_at(target_reliability), 0.0),
        pulsating_limit_mpa=2 * limit_mpa / (1 + mean_stress_sensitivity),
        slope_std_mpa=None if scatter_ratio is None else specimen_slope_std_mpa * scatter_ratio,
        log10_knee_std=None if scatter_ratio is None else specimen_log10_knee_std * scatter_ratio,
        caveats=tuple(caveats),
    )
