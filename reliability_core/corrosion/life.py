"""Rate, grade and remaining life of a corroding part."""

from typing import Annotated, Any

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
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
)
from reliability_core.corrosion import scale
from reliability_core.corrosion.metals import HOURS_PER_YEAR, METAL_LABELS, METALS, PASSIVE, Symbol
from reliability_core.text import Label, Plural, Text, sentences

Percent = Annotated[float, Field(ge=0, le=100)]
SOURCE = Alternatives(
    "rate_given_by",
    "Corrosion given by",
    {"rate": "A known rate", "depth": "Depth lost", "mass": "Mass lost", "current": "Corrosion current"},
)
WALL = Alternatives("wall", "Remaining life", {"none": "Not needed", "given": "From the wall thickness"}).is_(
    "given"
)


def _finding(row: scale.Row) -> Input:
    return Input(row.label, "%", "Found at an inspection, from 0 to 100.")


GROUP_NAMES = {
    "very_resistant": Text("very resistant"),
    "resistant": Text("resistant"),
    "fairly_resistant": Text("fairly resistant"),
    "low_resistance": Text("low resistance"),
    "non_resistant": Text("non-resistant"),
    "very_non_resistant": Text("very non-resistant"),
}


class CorrosionLife(Result):
    rate_mm_per_year: Annotated[float, Output("Corrosion rate", "mm/year")]
    mass_rate_g_per_m2_h: Annotated[float, Output("Rate of mass loss", "g/(m² h)")]
    current_density_a_per_m2: Annotated[float, Output("Current density", "A/m²")]
    rate_score: Annotated[int, Output("Score of the rate", help="From 0, the best, to 10.")]
    score: Annotated[int, Output("Score", help="The worst of the rate and the findings.")]
    resistance_group: Annotated[scale.Group, Output("Resistance group")]
    mass_loss_kg_per_year: Annotated[float | None, Output("Mass lost", "kg/year")] = None
    current_a: Annotated[float | None, Output("Corrosion current", "A")] = None
    protection_power_w: Annotated[float | None, Output("Ideal power for protection", "W")] = None
    thickness_now_mm: Annotated[float | None, Output("Thickness now", "mm")] = None
    life_years: Annotated[float | None, Output("Life from new", "years")] = None
    residual_life_years: Annotated[float | None, Output("Residual life", "years")] = None
    potential_difference_v: Annotated[float | None, Output("Potential difference", "V")] = None
    anode: Annotated[str | None, Output("Metal attacked in the contact")] = None
    scores: tuple[tuple[str, int], ...]  # by kind of evidence


def _wall(new_mm: float, least_mm: float, loss_mm_per_year: float, age_years: float) -> dict[str, float]:
    if least_mm >= new_mm:
        raise InputError("min_thickness_mm", "Must be less than the thickness when new.")
    outputs = {"thickness_now_mm": max(0, new_mm - loss_mm_per_year * age_years)}
    if loss_mm_per_year > 0:
        life = (new_mm - least_mm) / loss_mm_per_year
        outputs |= {"life_years": life, "residual_life_years": max(0, life - age_years)}
    return outputs


def _contact(metal: str, other: str) -> dict[str, Any]:
    difference = METALS[metal].potential_v - METALS[other].potential_v
    return {
        "potential_difference_v": abs(difference),
        "anode": Text("none") if metal == other else metal if difference < 0 else other,
    }


def _caveats(metal: str, other: str | None, anode: str | None) -> tuple[Caveat, ...]:
    caveats = [
        Caveat("uniform", "This is for uniform corrosion at a steady rate; a pit goes through sooner.")
    ]
    if anode == metal:
        caveats.append(
            Caveat("galvanic", "The contact speeds up the attack, which the rate here leaves out.")
        )
    if other not in (None, metal) and PASSIVE & {metal, other}:
        caveats.append(Caveat("passive_film", "Aluminium, titanium and chromium act more nobly than listed."))
    return tuple(caveats)


def _words(given: Given, result: CorrosionLife) -> str:
    words: list[str] = [
        Text(
            "The part loses {rate} mm a year and scores {score} on the ten-point scale, where 10 is worst: "
            "{group}.",
            rate=number(result.rate_mm_per_year, 3),
            score=result.score,
            group=GROUP_NAMES[result.resistance_group],
        )
    ]
    if result.residual_life_years:
        words.append(
            Plural(
                "It reaches its least thickness in {count} years.",
                count=number(result.residual_life_years, 3),
            )
        )
    elif result.residual_life_years == 0:
        words.append(Text("It has already reached its least thickness."))
    if result.anode in METALS:
        metal = Label(METALS[result.anode].name, lower_case=True)
        words.append(Text("In the contact, the {metal} is attacked.", metal=metal))
    return sentences(*words)


def _charts(given: Given, result: CorrosionLife) -> list[Chart]:
    evidence, points = zip(*result.scores, strict=True)
    bars = Series("bars", "Score", evidence, points)
    scores = Chart(
        "Scores on the ten-point scale", Axis("Evidence"), Axis("Score"), [bars], [Marker("y", 10, "Worst")]
    )
    if result.life_years is None or result.thickness_now_mm is None:
        return [scores]
    age, loss = given.elapsed_time_years, given.sides * result.rate_mm_per_year
    years = np.linspace(0, 1.15 * max(result.life_years, age), 101)
    series = [
        Series("line", "Thickness", years, np.maximum(given.thickness_mm - loss * years, 0)),
        Series("points", "Now", [age], [result.thickness_now_mm]),
    ]
    markers = [Marker("y", given.min_thickness_mm, "Least thickness"), Marker("x", result.life_years, "Life")]
    return [Chart("Thinning of the wall", Axis("Age, years"), Axis("Thickness, mm"), series, markers), scores]


@method(
    title="Corrosion rate and life",
    question="How fast is a part corroding, and how many years remain?",
    examples=[
        Example(
            "A frame rail after seven salted winters",
            {
                "depth_loss_mm": 0.56,
                "exposure_time_years": 7,
                "thickness_mm": 8,
                "min_thickness_mm": 6,
                "sides": 2,
                "elapsed_time_years": 7,
                "coating_blister_percent": 8,
            },
        ),
        Example(
            "An aluminium panel bolted to steel",
            {
                "metal": "Al",
                "mass_loss_g": 95,
                "area_m2": 2.4,
                "exposure_time_years": 2,
                "contact_metal": "Fe",
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def corrosion_life(
    *,
    metal: Annotated[Symbol, Input("Metal", labels=METAL_LABELS)] = "Fe",
    density_kg_per_m3: Annotated[
        Positive | None, Input("Density", "kg/m³", "That of the pure metal if left empty.")
    ] = None,
    rate_mm_per_year: Annotated[NonNegative, Input("Corrosion rate", "mm/year", when=SOURCE.is_("rate"))],
    depth_loss_mm: Annotated[
        NonNegative,
        Input(
            "Depth lost", "mm", "Per exposed side. For pitting, the deepest pit.", when=SOURCE.is_("depth")
        ),
    ],
    mass_loss_g: Annotated[NonNegative, Input("Mass lost", "g", when=SOURCE.is_("mass"))],
    exposure_time_years: Annotated[
        Positive, Input("Time exposed", "years", when=SOURCE.is_("depth", "mass"))
    ],
    current_density_a_per_m2: Annotated[
        NonNegative, Input("Current density", "A/m²", when=SOURCE.is_("current"))
    ],
    area_m2: Annotated[
        Positive | None, Input("Whole exposed area", "m²", required_when=SOURCE.is_("mass"))
    ] = None,
    supply_voltage_v: Annotated[
        Positive, Input("Supply voltage", "V", "For electrochemical protection of the area.")
    ] = 12.0,
    thickness_mm: Annotated[Positive, Input("Thickness when new", "mm", when=WALL)],
    min_thickness_mm: Annotated[NonNegative, Input("Least thickness allowed", "mm", when=WALL)],
    sides: Annotated[int, Field(ge=1, le=2), Input("Sides exposed", help="1 or 2.")] = 1,
    elapsed_time_years: Annotated[NonNegative, Input("Age of the part", "years")] = 0.0,
    lustre_loss_percent: Annotated[Percent | None, _finding(scale.LUSTRE)] = None,
    spot_area_percent: Annotated[Percent | None, _finding(scale.SPOTS)] = None,
    general_corrosion_percent: Annotated[Percent | None, _finding(scale.GENERAL)] = None,
    coating_blister_percent: Annotated[Percent | None, _finding(scale.BLISTERS)] = None,
    base_metal_foci_percent: Annotated[Percent | None, _finding(scale.FOCI)] = None,
    contact_metal: Annotated[Symbol | None, Input("Metal in electrical contact", labels=METAL_LABELS)] = None,
) -> CorrosionLife:
    """The rate v of uniform corrosion in its three forms, its score, and the life of a wall.

        v = depth / years = mass / (area * years * density) = current density * K / density
        life_years = (thickness - least thickness) / (sides * v)

    K is the mass that one ampere dissolves in a year, by Faraday's law. The score is the worst of those for
    the rate and the findings. Of two metals in contact, the one with the lower potential is attacked.

    Units: as in each name; a year has 8760 hours, and findings are percentages.

    Source: Grabar 1999, sections 5.2 and 5.5, tables 5.3 and 5.4. The life is the standard allowance rule.

    >>> corrosion_life(rate_mm_per_year=0.25, thickness_mm=5, min_thickness_mm=3).life_years
    8.0
    """
    density = density_kg_per_m3 or METALS[metal].density_kg_per_m3
    rate_per_current_density = METALS[metal].grams_per_ampere_year / density
    if depth_loss_mm is not None:
        rate = depth_loss_mm / exposure_time_years
    elif mass_loss_g is not None and area_m2 is not None:
        rate = mass_loss_g / area_m2 / exposure_time_years / density
    elif current_density_a_per_m2 is not None:
        rate = current_density_a_per_m2 * rate_per_current_density
    else:
        rate = rate_mm_per_year
    current_density = rate / rate_per_current_density
    evidence = {
        scale.RATE: rate,
        scale.LUSTRE: lustre_loss_percent,
        scale.SPOTS: spot_area_percent,
        scale.GENERAL: general_corrosion_percent,
        scale.BLISTERS: coating_blister_percent,
        scale.FOCI: base_metal_foci_percent,
    }
    scores = {row.label: row.score(value) for row, value in evidence.items() if value is not None}

    outputs: dict[str, Any] = {}
    if area_m2 is not None:
        current = current_density * area_m2
        outputs |= {
            "mass_loss_kg_per_year": rate * density * area_m2 / 1000,
            "current_a": current,
            "protection_power_w": current * supply_voltage_v,
        }
    if thickness_mm is not None:
        outputs |= _wall(thickness_mm, min_thickness_mm, sides * rate, elapsed_time_years)
    if contact_metal is not None:
        outputs |= _contact(metal, contact_metal)
    return CorrosionLife(
        rate_mm_per_year=rate,
        mass_rate_g_per_m2_h=rate * density / HOURS_PER_YEAR,
        current_density_a_per_m2=current_density,
        rate_score=scores[scale.RATE.label],
        score=max(scores.values()),
        resistance_group=scale.group_of(max(scores.values())),
        scores=tuple(scores.items()),
        caveats=_caveats(metal, contact_metal, outputs.get("anode")),
        **outputs,
    )
