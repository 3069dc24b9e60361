"""Wear from a shrinking mark, or from debris in the oil."""

import math
from typing import Annotated, Any, Literal

import numpy as np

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
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
    option,
)
from reliability_core.text import Text

MARK = option("technique", "indentation", "crescent")
CRESCENT, OIL = option("technique", "crescent"), option("technique", "oil")
CURVED = CRESCENT & option("surface", "convex", "concave")
TECHNIQUES = {"indentation": "Print of a pyramid", "crescent": "Crescent notch", "oil": "Debris in the oil"}
SURFACES = {"flat": "Flat, or along a cylinder's axis", "convex": "Convex", "concave": "Concave"}
MARK_ACCURACY_UM = 2.0


class WearMeasurement(Result):
    wear_um: Annotated[float | None, Output("Wear", "µm")] = None
    wear_rate_um_per_h: Annotated[float | None, Output("Wear rate", "µm/h")] = None
    wear_intensity: Annotated[float | None, Output("Wear intensity", help="Wear per sliding distance.")] = (
        None
    )
    debris_mg_per_h: Annotated[float | None, Output("Debris from the whole unit", "mg/h")] = None
    # A mark of size l is depth_factor * l^depth_power millimetres deep.
    depth_factor: float = 0.0
    depth_power: int = 1


def _wear_um(before_mm: float, after_mm: Any, depth_factor: float, depth_power: int) -> Any:
    return 1000 * depth_factor * (before_mm**depth_power - after_mm**depth_power)


def _words(given: Given, result: WearMeasurement) -> str:
    if result.wear_um is None:
        return Text(
            "The unit sheds {debris_mg_per_h} mg of debris an hour.",
            debris_mg_per_h=number(result.debris_mg_per_h or 0),
        )
    wear = number(result.wear_um, 3)
    if result.wear_rate_um_per_h is None:
        return Text("The surface has worn by {wear} µm.", wear=wear)
    return Text(
        "The surface has worn by {wear} µm, or {wear_rate_um_per_h} µm an hour.",
        wear=wear,
        wear_rate_um_per_h=number(result.wear_rate_um_per_h, 3),
    )


def _charts(given: Given, result: WearMeasurement) -> list[Chart]:
    if result.wear_um is None:
        flows = np.array([given.filter_flow_l_per_h, given.oil_burn_l_per_h])
        bars = Series(
            "bars",
            "Debris",
            [Text("Caught by the filter"), Text("Lost with burnt oil")],
            given.concentration_mg_per_l * flows,
        )
        return [Chart("Where the debris goes", Axis("Route"), Axis("Debris, mg/h"), [bars])]
    sizes = np.linspace(0, given.size_before_mm, 61)
    series = [
        Series(
            "line",
            "Wear",
            sizes,
            _wear_um(given.size_before_mm, sizes, result.depth_factor, result.depth_power),
        ),
        Series("points", "Measured", [given.size_after_mm], [result.wear_um]),
    ]
    return [Chart("Wear as the mark shrinks", Axis("Size of the mark, mm"), Axis("Wear, µm"), series)]


@method(
    title="Wear measurement",
    question="How much has worn away, judging by a shrinking mark or by debris in the oil?",
    examples=[
        Example(
            "A notch across a cylinder liner",
            {
                "technique": "crescent",
                "size_before_mm": 2.4,
                "size_after_mm": 1.9,
                "cutter_radius_mm": 10,
                "surface": "concave",
                "surface_radius_mm": 60,
                "time_h": 900,
            },
        ),
        Example(
            "A Vickers print on a guide",
            {
                "technique": "indentation",
                "size_before_mm": 0.5,
                "size_after_mm": 0.33,
                "friction_path_m": 800000,
            },
        ),
        Example(
            "Debris in an engine's oil",
            {
                "technique": "oil",
                "concentration_mg_per_l": 28,
                "filter_flow_l_per_h": 0.8,
                "oil_burn_l_per_h": 0.06,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def wear_measurement(
    *,
    technique: Annotated[Literal["indentation", "crescent", "oil"], Input("Technique", labels=TECHNIQUES)],
    size_before_mm: Annotated[
        Positive, Input("Size before", "mm", "The diagonal of a print, or the length of a notch.", when=MARK)
    ],
    size_after_mm: Annotated[Positive, Input("Size after", "mm", when=MARK)],
    apex_angle_deg: Annotated[
        Positive,
        Field(lt=180),
        Input(
            "Apex angle",
            "degrees",
            "Between opposite faces; 136 for Vickers.",
            when=option("technique", "indentation"),
        ),
    ] = 136.0,
    cutter_radius_mm: Annotated[Positive, Input("Cutter radius", "mm", when=CRESCENT)],
    surface: Annotated[
        Literal["flat", "convex", "concave"], Input("Surface", labels=SURFACES, when=CRESCENT)
    ] = "flat",
    surface_radius_mm: Annotated[Positive, Input("Surface radius", "mm", when=CURVED)],
    time_h: Annotated[
        Positive | None, Input("Time between the measurements", "h", when=MARK, tolerated=True)
    ] = None,
    friction_path_m: Annotated[
        Positive | None, Input("Sliding distance", "m", when=MARK, tolerated=True)
    ] = None,
    concentration_mg_per_l: Annotated[
        NonNegative,
        Input(
            "Concentration",
            "mg/l",
            "Once level. Sample a warm engine within 20 minutes of stopping.",
            when=OIL,
        ),
    ],
    filter_flow_l_per_h: Annotated[
        NonNegative, Input("Filter flow", "l/h", "Oil fully cleaned per hour.", when=OIL)
    ],
    oil_burn_l_per_h: Annotated[NonNegative, Input("Oil burnt", "l/h", when=OIL)] = 0.0,
) -> WearMeasurement:
    """Wear from a mark that shrinks from l0 to l1, or the inflow of debris at a level concentration C.

        print with apex angle a:          wear = (l0 - l1) / (2 sqrt(2) tan(a / 2))
        notch of radius r on radius R:    wear = (l0^2 - l1^2) (1/r + s/R) / 8
        oil:                              debris = C (filter flow + oil burnt)

    s is 0 on a flat surface, +1 on a convex and -1 on a concave one.

    Units: marks in millimetres, wear in micrometres, debris in mg/h.

    Source: Bazhenov 2006, wear, eq. 4.2, 4.3, 4.11-4.14. By geometry, eq. 4.11 gains the sqrt(2) of a
    diagonal, and eq. 4.13 takes R as a radius.

    >>> wear_measurement(technique="crescent", size_before_mm=2, size_after_mm=1, cutter_radius_mm=8).wear_um
    46.875
    """
    if technique == "oil":
        return WearMeasurement(
            debris_mg_per_h=concentration_mg_per_l * (filter_flow_l_per_h + oil_burn_l_per_h)
        )
    if size_after_mm > size_before_mm:
        raise InputError("size_after_mm", "Must not exceed the size before: wear shrinks a mark.")
    caveats = []
    if technique == "indentation":
        factor, power = 1 / (2 * math.sqrt(2) * math.tan(math.radians(apex_angle_deg / 2))), 1
    else:
        if surface == "concave" and surface_radius_mm <= cutter_radius_mm:
            raise InputError(
                "surface_radius_mm", "A concave surface must have a greater radius than the cutter."
            )
        curvature = 0 if surface == "flat" else (1 if surface == "convex" else -1) / surface_radius_mm
        factor, power = (1 / cutter_radius_mm + curvature) / 8, 2
        if size_before_mm > cutter_radius_mm / 2:
            caveats.append(
                Caveat("long_notch", "The formula is for a notch much shorter than the cutter's radius.")
            )
    wear_um = _wear_um(size_before_mm, size_after_mm, factor, power)
    if wear_um < 5 * MARK_ACCURACY_UM:
        caveats.append(
            Caveat(
                "near_accuracy",
                Text(
                    "Marks are good to about {mark_accuracy_um:g} µm, so wear this small is rough.",
                    mark_accuracy_um=MARK_ACCURACY_UM,
                ),
            )
        )
    return WearMeasurement(
        wear_um=wear_um,
        wear_rate_um_per_h=None if time_h is None else wear_um / time_h,
        wear_intensity=None if friction_path_m is None else wear_um * 1e-6 / friction_path_m,
        depth_factor=factor,
        depth_power=power,
        caveats=tuple(caveats),
    )
