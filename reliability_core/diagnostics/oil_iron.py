"""Iron in the oil, against what the load explains."""

import statistics
from typing import Annotated, Any, Literal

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
    NonNegatives,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
)
from reliability_core.catalogue.rounding import at_most
from reliability_core.text import Plural, Text, sentences

Assembly = Literal[
    "yamz_238nb_engine",
    "yamz_240b_engine",
    "k700_gearbox",
    "k700_front_axle",
    "k701_gearbox",
    "k701_front_axle",
]
# Grabar 1999, table 9.5: name, slope and offset.
ASSEMBLIES = {
    "yamz_238nb_engine": ("YaMZ-238NB engine", 9.31, 38.86),
    "yamz_240b_engine": ("YaMZ-240B engine", 6.46, 14.32),
    "k700_gearbox": ("K-700 gearbox", 14.33, 71.68),
    "k700_front_axle": ("K-700 front axle", 14.77, 69.35),
    "k701_gearbox": ("K-701 gearbox", 17.03, 87.05),
    "k701_front_axle": ("K-701 front axle", 7.43, 22.28),
}
SAMPLES = "Oil samples"
LINE = Alternatives(
    "line_given_by", "Iron against fuel", {"assembly": "A tabulated assembly", "own": "Own slope"}
)
FUEL = Alternatives("fuel_given_by", "Fuel given as", {"flow": "Mean flow", "total": "Total burnt"})
SAMPLED = Alternatives("samples", SAMPLES, {"none": "None", "given": "From one oil fill"}).is_("given")


class OilIronWear(Result):
    fuel_g_per_s: Annotated[float, Output("Mean fuel flow", "g/s")]
    offset: Annotated[float, Output("Offset", "mg/h")]
    iron_mg_per_h: Annotated[float, Output("Iron expected", "mg/h")]
    iron_total_mg: Annotated[float | None, Output("Iron expected so far", "mg")] = None
    measured_iron_mg_per_h: Annotated[float | None, Output("Iron measured", "mg/h")] = None
    measured_to_expected: Annotated[float | None, Output("Measured over expected")] = None
    wear_rate_um_per_h: Annotated[float | None, Output("Liner wear rate", "µm/h")] = None
    wear_um: Annotated[float | None, Output("Liner wear so far", "µm")] = None
    life_h: Annotated[float | None, Output("Liner life", "h")] = None
    residual_life_h: Annotated[float | None, Output("Residual life", "h")] = None
    slope: float


def _liner_wear(rate_um_per_h: float, elapsed_h: float | None, limit_um: float | None) -> dict[str, float]:
    outputs = {"wear_rate_um_per_h": rate_um_per_h}
    if elapsed_h is not None:
        outputs["wear_um"] = rate_um_per_h * elapsed_h
    if limit_um is not None:
        outputs["life_h"] = limit_um / rate_um_per_h
        if elapsed_h is not None:
            outputs["residual_life_h"] = max(0, outputs["life_h"] - elapsed_h)
    return outputs


def _words(given: Given, result: OilIronWear) -> str:
    words: list[str] = [
        Text(
            "At this load the unit should shed {iron_mg_per_h} mg of iron an hour.",
            iron_mg_per_h=number(result.iron_mg_per_h),
        )
    ]
    if result.measured_to_expected is not None:
        words.append(
            Plural("The samples show {count} times that.", count=number(result.measured_to_expected, 3))
        )
    if result.wear_rate_um_per_h is not None:
        words.append(
            Text(
                "The expected iron means {wear_rate_um_per_h} µm of liner wear per 1000 h.",
                wear_rate_um_per_h=number(1000 * result.wear_rate_um_per_h, 3),
            )
        )
    if result.life_h is not None:
        words.append(Text("The liners reach their limit at {life_h} h.", life_h=number(result.life_h)))
    return sentences(*words)


def _charts(given: Given, result: OilIronWear) -> list[Chart]:
    fuel = np.array([max(0, result.offset / result.slope), 1.5 * result.fuel_g_per_s])
    series = [
        Series("line", "Expected", fuel, result.slope * fuel - result.offset),
        Series("points", "At this load", [result.fuel_g_per_s], [result.iron_mg_per_h]),
    ]
    if result.measured_iron_mg_per_h is not None:
        series.append(Series("points", "Measured", [result.fuel_g_per_s], [result.measured_iron_mg_per_h]))
    charts = [Chart("Iron against load", Axis("Fuel flow, g/s"), Axis("Iron, mg/h"), series)]
    if (hours := given.sample_times_h) is not None:
        expected = given.sample_iron_ppm[0] + result.iron_mg_per_h / given.oil_mass_kg * (hours - hours[0])
        series = [
            Series("points", "Samples", hours, given.sample_iron_ppm),
            Series("line", "Expected", hours, expected, dashed=True),
        ]
        charts.append(Chart("Iron in the oil", Axis("Hours"), Axis("Iron, ppm"), series))
    return charts


@method(
    title="Wear from iron in the oil",
    question="Is a unit shedding more iron than its load explains, and what liner wear does that mean?",
    examples=[
        Example(
            "A tractor engine with four oil samples",
            {
                "assembly": "yamz_238nb_engine",
                "fuel_total_kg": 75600,
                "elapsed_time_h": 3000,
                "sample_times_h": [0, 50, 100, 150],
                "sample_iron_ppm": [6, 59, 118, 170],
                "oil_mass_kg": 29,
                "iron_mg_per_um": 310,
                "limit_wear_um": 300,
            },
        ),
        Example("A gearbox with a slope of its own", {"slope": 13.5, "fuel_g_per_s": 6.8}),
    ],
    words=_words,
    charts=_charts,
)
def oil_iron_wear(
    *,
    assembly: Annotated[
        Assembly,
        Input("Assembly", labels={key: row[0] for key, row in ASSEMBLIES.items()}, when=LINE.is_("assembly")),
    ],
    slope: Annotated[
        Positive, Input("Slope", "mg/h per g/s", "Iron shed per unit of fuel flow.", when=LINE.is_("own"))
    ],
    offset: Annotated[
        float | None, Input("Offset", "mg/h", "6.74 × slope − 27.30 if left empty.", when=LINE.is_("own"))
    ] = None,
    fuel_g_per_s: Annotated[Positive, Input("Mean fuel flow", "g/s", when=FUEL.is_("flow"))],
    fuel_total_kg: Annotated[Positive, Input("Fuel burnt", "kg", when=FUEL.is_("total"))],
    elapsed_time_h: Annotated[
        Positive | None, Input("Engine hours so far", "h", required_when=FUEL.is_("total"))
    ] = None,
    sample_times_h: Annotated[
        NonNegatives, Field(min_length=2), Input("Sample time", "h", table=SAMPLES, rising=True, when=SAMPLED)
    ],
    sample_iron_ppm: Annotated[NonNegatives, Input("Iron", "mg/kg", table=SAMPLES, when=SAMPLED)],
    oil_mass_kg: Annotated[Positive, Input("Oil in the unit", "kg", when=SAMPLED)],
    iron_mg_per_um: Annotated[
        Positive | None,
        Input("Iron per µm of liner wear", "mg/µm", "For all liners. Calibrate it on a stripped engine."),
    ] = None,
    iron_share: Annotated[Positive, Field(le=1), Input("The liners' share of the iron")] = 0.44,
    limit_wear_um: Annotated[Positive | None, Input("Limit of liner wear", "µm")] = None,
) -> OilIronWear:
    """The iron that a unit should shed at a fuel flow G, what samples show, and the liner wear behind it.

        iron_mg_per_h          = q = slope * G - offset
        measured_iron_mg_per_h = oil mass * the least-squares slope of ppm on time
        wear_rate_um_per_h     = iron_share * q / iron_mg_per_um

    Real liners wear mostly at the top, so an `iron_mg_per_um` worked out from even wear overstates life.

    Units: fuel in g/s or kg, iron in mg, wear in micrometres, time in hours.

    Source: Grabar 1999, section 9.3, eq. 9.8, 9.9 and table 9.5.

    >>> oil_iron_wear(slope=10, offset=40, fuel_g_per_s=7).iron_mg_per_h
    30.0
    """
    if assembly is not None:
        _, slope, offset = ASSEMBLIES[assembly]
    elif offset is None:
        offset = 6.74 * slope - 27.30
    if fuel_total_kg is not None and elapsed_time_h is not None:
        fuel_g_per_s = fuel_total_kg / (3.6 * elapsed_time_h)
    if at_most(slope * fuel_g_per_s, offset):
        message = Text(
            "The load is too light for this relation, which needs over {limit} g/s of fuel.",
            limit=number(offset / slope),
        )
        raise InputError("fuel_g_per_s" if fuel_total_kg is None else "fuel_total_kg", message)
    expected = slope * fuel_g_per_s - offset

    caveats = []
    outputs: dict[str, Any] = {}
    if sample_times_h is not None:
        ppm_per_h = statistics.linear_regression(sample_times_h.tolist(), sample_iron_ppm.tolist()).slope
        measured = oil_mass_kg * ppm_per_h
        outputs |= {"measured_iron_mg_per_h": measured, "measured_to_expected": measured / expected}
        caveats.append(
            Caveat("reads_low", "Filters and top-ups remove iron, so the measured rate reads low.")
        )
        if measured < 0:
            caveats.append(
                Caveat("iron_falls", "The iron falls with time: check that the oil was not changed.")
            )
    if iron_mg_per_um is not None:
        outputs |= _liner_wear(iron_share * expected / iron_mg_per_um, elapsed_time_h, limit_wear_um)
    elif limit_wear_um is not None:
        caveats.append(Caveat("no_calibration", "A life needs the iron per µm of liner wear as well."))
    return OilIronWear(
        fuel_g_per_s=fuel_g_per_s,
        slope=slope,
        offset=offset,
        iron_mg_per_h=expected,
        iron_total_mg=None if elapsed_time_h is None else expected * elapsed_time_h,
        caveats=tuple(caveats),
        **outputs,
    )
