"""Whether a cracked part breaks under a load."""

import math
from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    Given,
    Input,
    Marker,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
)
from reliability_core.catalogue.rounding import at_most
from reliability_core.cracks.geometry import MM_PER_M, STRESS_HELP, Crack, CrackedPart, Geometry, Width
from reliability_core.text import Text, sentences

SMALL_ZONE_SHARE = 0.1


class StressIntensity(Result):
    k_mpa_sqrt_m: Annotated[float, Output("Stress intensity K", "MPa√m")]
    geometry_factor: Annotated[float, Output("Geometry factor")]
    safety_factor: Annotated[float | None, Output("Safety factor")] = None
    critical_stress_mpa: Annotated[float | None, Output("Critical stress", "MPa")] = None
    critical_crack_mm: Annotated[float | None, Output("Critical crack", "mm")] = None
    critical_is_lower_bound: Annotated[bool | None, Output("The critical crack is only a lower bound")] = None
    plastic_zone_plane_stress_mm: Annotated[
        float | None, Output("Plastic zone, plane stress", "mm", "In a thin part.")
    ] = None
    plastic_zone_plane_strain_mm: Annotated[
        float | None, Output("Plastic zone, plane strain", "mm", "In a thick part.")
    ] = None


def _words(given: Given, result: StressIntensity) -> str:
    words = Text("The stress intensity is {k_mpa_sqrt_m} MPa√m.", k_mpa_sqrt_m=number(result.k_mpa_sqrt_m))
    if result.safety_factor is None or result.critical_crack_mm is None:
        return words
    factor, size = number(result.safety_factor, 3), number(result.critical_crack_mm)
    return sentences(
        words,
        Text("The part breaks: its safety factor is {factor}.", factor=factor)
        if at_most(result.safety_factor, 1)
        else Text("The part holds: its safety factor is {factor}.", factor=factor),
        Text("At this stress the critical crack is at least {size} mm.", size=size)
        if result.critical_is_lower_bound
        else Text("At this stress the critical crack is {size} mm.", size=size),
    )


def _charts(given: Given, result: StressIntensity) -> list[Chart]:
    part = CrackedPart(given.geometry, given.width_mm, given.stress_mpa)
    low, high = part.range_mm
    grid = np.linspace(
        low, min(high, 1.2 * max(given.crack_mm, result.critical_crack_mm or 2 * given.crack_mm)), 201
    )
    series = [
        Series("line", "Stress intensity", grid, part.intensity(grid)),
        Series("points", "This crack", [given.crack_mm], [result.k_mpa_sqrt_m]),
    ]
    markers = []
    if result.critical_crack_mm is not None:
        markers = [
            Marker("y", given.k_critical_mpa_sqrt_m, "Toughness"),
            Marker("x", result.critical_crack_mm, "Critical crack"),
        ]
    return [
        Chart(
            "Stress intensity against crack size", Axis("Crack size, mm"), Axis("K, MPa√m"), series, markers
        )
    ]


@method(
    title="Stress intensity",
    question="Will a cracked part break under this load, and how large may the crack become?",
    examples=[
        Example(
            "An edge crack in a frame flange",
            {
                "geometry": "edge_strip",
                "width_mm": 90,
                "stress_mpa": 140,
                "crack_mm": 12,
                "k_critical_mpa_sqrt_m": 65,
                "yield_strength_mpa": 600,
            },
        ),
        Example(
            "A through crack in a tank shell", {"stress_mpa": 95, "crack_mm": 18, "k_critical_mpa_sqrt_m": 34}
        ),
    ],
    words=_words,
    charts=_charts,
)
def stress_intensity(
    *,
    geometry: Geometry = "infinite_plate",
    width_mm: Width,
    stress_mpa: Annotated[Positive, Input("Nominal stress", "MPa", STRESS_HELP)],
    crack_mm: Crack,
    k_critical_mpa_sqrt_m: Annotated[
        Positive | None, Input("Fracture toughness", "MPa√m", "Gives the critical crack and stress.")
    ] = None,
    yield_strength_mpa: Annotated[
        Positive | None, Input("Yield strength", "MPa", "Gives the plastic zone.")
    ] = None,
    poisson_ratio: Annotated[float, Field(ge=0, le=0.5), Input("Poisson's ratio")] = 0.3,
) -> StressIntensity:
    """The mode I stress intensity of a crack, its margin against fracture and its plastic zone.

    With the crack a in metres and the geometry factor f, a function of crack over width:

        K = f stress sqrt(pi a)        safety_factor = Kc / K        K(critical crack) = Kc
        plastic zone = (K / yield)^2 / (2 pi), times (1 - 2 poisson)^2 in plane strain

    Valid while the plastic zone is small. Yield of the net section is not checked.

    Units: MPa, mm and MPa sqrt(m).

    Source: Grabar 1999, table 8.1 (with its misprints corrected) and section 8.2.

    >>> round(stress_intensity(stress_mpa=100, crack_mm=10).k_mpa_sqrt_m, 2)
    17.72
    """
    part = CrackedPart(geometry, width_mm, stress_mpa)
    part.check_crack(crack_mm, "crack_mm")
    intensity = part.intensity(crack_mm)
    factor = critical_mm = lower_bound = zone_mm = None
    if k_critical_mpa_sqrt_m is not None:
        factor = k_critical_mpa_sqrt_m / intensity
        critical_mm, lower_bound = part.critical_crack(k_critical_mpa_sqrt_m)
    caveats = part.caveats(max(crack_mm, critical_mm or 0), bool(lower_bound))
    if yield_strength_mpa is not None:
        zone_mm = MM_PER_M * (intensity / yield_strength_mpa) ** 2 / (2 * math.pi)
        if zone_mm > SMALL_ZONE_SHARE * min(crack_mm, (width_mm or math.inf) - crack_mm):
            message = Text(
                "The plastic zone is over a tenth of the crack or ligament, so K understates the risk."
            )
            caveats.append(Caveat("large_plastic_zone", message))
    return StressIntensity(
        geometry_factor=part.factor(crack_mm),
        k_mpa_sqrt_m=intensity,
        safety_factor=factor,
        critical_stress_mpa=None if factor is None else stress_mpa * factor,
        critical_crack_mm=critical_mm,
        critical_is_lower_bound=lower_bound,
        plastic_zone_plane_stress_mm=zone_mm,
        plastic_zone_plane_strain_mm=None if zone_mm is None else zone_mm * (1 - 2 * poisson_ratio) ** 2,
        caveats=tuple(caveats),
    )
