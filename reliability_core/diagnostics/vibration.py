"""Clearances from the amplitude of impact vibration."""

from typing import Annotated, Any, Literal

import numpy as np

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    Output,
    Positive,
    Positives,
    Result,
    Series,
    method,
    number,
    option,
)
from reliability_core.catalogue.rounding import at_most
from reliability_core.text import Text, sentences

Calibration = Literal[
    "power",
    "linear",
    "piston_full_load",
    "piston_idle",
    "piston_cranking",
    "piston_cranking_decompressed",
    "valve_train",
    "big_end_idle_1000",
    "big_end_idle_1700",
    "big_end_half_1000",
    "big_end_half_1700",
    "big_end_acceleration",
]
LABELS = {
    "power": "Any piston and liner, from one reference",
    "linear": "Any joint, from two references",
    "piston_full_load": "YaMZ-238 piston, full load, 170 rad/s",
    "piston_idle": "YaMZ-238 piston, idle, 100 rad/s",
    "piston_cranking": "YaMZ-238 piston, cranked with compression",
    "piston_cranking_decompressed": "YaMZ-238 piston, cranked without compression",
    "valve_train": "YaMZ-238NB valve train",
    "big_end_idle_1000": "YaMZ-238NB big end, idle, 1000 rpm",
    "big_end_idle_1700": "YaMZ-238NB big end, idle, 1700 rpm",
    "big_end_half_1000": "YaMZ-238NB big end, half the cylinders, 1000 rpm",
    "big_end_half_1700": "YaMZ-238NB big end, half the cylinders, 1700 rpm",
    "big_end_acceleration": "YaMZ-238NB big end, free acceleration",
}
# a, b and c of amplitude = a + b S - c S^2.
PISTON_CURVES = {
    "piston_full_load": (17, 2046, 857),
    "piston_idle": (94, 956, 357),
    "piston_cranking": (62, 923, 429),
    "piston_cranking_decompressed": (46, 270, 22),
}
MAX_PISTON_CLEARANCE_MM = 1.0
VALVE_AMPLITUDE_PER_MM = 1077
# Amplitudes at the nominal and at the limit clearance (table 9.4).
BIG_END_CLEARANCES_MM = (0.15, 0.45)
BIG_END_AMPLITUDES = {
    "big_end_idle_1000": (30, 63),
    "big_end_idle_1700": (36, 75),
    "big_end_half_1000": (60, 134),
    "big_end_half_1700": (78, 175),
    "big_end_acceleration": (180, 550),
}
ALLOWANCE_MM = 1e-9
REFERENCES = "Reference measurements"
OWN = option("calibration", "power", "linear")
HOT = Alternatives("thermal", "Thermal expansion", {"none": "Ignore", "given": "Find the hot clearance"}).is_(
    "given"
)


class VibrationClearance(Result):
    clearances_mm: Annotated[FloatArray, Output("Clearance", "mm", along="amplitudes")]
    hot_clearances_mm: Annotated[
        FloatArray | None, Output("Hot clearance", "mm", "Negative means seizure.", along="amplitudes")
    ] = None
    thermal_closure_mm: Annotated[float | None, Output("Closure when hot", "mm")] = None
    sensitivity: Annotated[
        float | None, Output("Sensitivity", help="Upper over lower reference amplitude.")
    ] = None
    limit_reached: Annotated[bool | None, Output("The limit is reached")] = None
    limit_mm: float | None = None


def _clearances_mm(calibration: str, amplitudes: np.ndarray, known: Any, known_mm: Any) -> np.ndarray:
    if calibration == "power":
        return known_mm[0] * (amplitudes / known[0]) ** 1.5
    if calibration == "valve_train":
        return amplitudes / VALVE_AMPLITUDE_PER_MM
    if calibration in PISTON_CURVES:
        a, b, c = PISTON_CURVES[calibration]
        smaller_root = 2 * (amplitudes - a) / (b + np.sqrt(b * b - 4 * c * (amplitudes - a)))
        if (beyond := ~at_most(smaller_root, MAX_PISTON_CLEARANCE_MM)).any():
            message = Text(
                "{amplitude} is beyond this calibration, which ends at {most} (1 mm).",
                amplitude=number(amplitudes[beyond][0]),
                most=a + b - c,
            )
            raise InputError("amplitudes", message)
        return smaller_root
    return known_mm[0] + (known_mm[1] - known_mm[0]) * (amplitudes - known[0]) / (known[1] - known[0])


def _words(given: Given, result: VibrationClearance) -> str:
    clearance = number(result.clearances_mm[-1], 3)
    if result.limit_mm is None:
        words = [Text("The last amplitude indicates a clearance of {clearance} mm.", clearance=clearance)]
    elif result.limit_reached:
        words = [
            Text(
                "The last amplitude indicates a clearance of {clearance} mm, which has reached the limit "
                "of {limit_mm} mm.",
                clearance=clearance,
                limit_mm=number(result.limit_mm),
            )
        ]
    else:
        words = [
            Text(
                "The last amplitude indicates a clearance of {clearance} mm, which is within the limit of "
                "{limit_mm} mm.",
                clearance=clearance,
                limit_mm=number(result.limit_mm),
            )
        ]
    if result.hot_clearances_mm is not None:
        words.append(
            Text(
                "When hot it is {hot_clearances_mm} mm.",
                hot_clearances_mm=number(result.hot_clearances_mm[-1], 3),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: VibrationClearance) -> list[Chart]:
    order = np.argsort(given.amplitudes)
    amplitudes, cold = given.amplitudes[order], result.clearances_mm[order]
    series = [Series("line", "Calibration", amplitudes, cold), Series("points", "Measured", amplitudes, cold)]
    if result.hot_clearances_mm is not None:
        series.append(Series("points", "When hot", amplitudes, result.hot_clearances_mm[order]))
    if given.reference_amplitudes is not None:
        series.append(
            Series("points", "Reference", given.reference_amplitudes, given.reference_clearances_mm)
        )
    markers = [] if result.limit_mm is None else [Marker("y", result.limit_mm, "Limit")]
    return [Chart("Clearance against vibration", Axis("Amplitude"), Axis("Clearance, mm"), series, markers)]


@method(
    title="Clearance from vibration",
    question="What clearance does a measured vibration indicate?",
    examples=[
        Example(
            "A big end at four successive checks",
            {"calibration": "big_end_acceleration", "amplitudes": [205, 270, 345, 440]},
        ),
        Example(
            "Piston slap against a new engine, cold and hot",
            {
                "calibration": "power",
                "amplitudes": [95, 118, 140],
                "reference_amplitudes": [80],
                "reference_clearances_mm": [0.18],
                "limit_clearance_mm": 0.5,
                "bore_mm": 120,
                "piston_expansion_per_k": 2e-5,
                "liner_expansion_per_k": 1.1e-5,
                "piston_heating_k": 105,
                "liner_heating_k": 80,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def vibration_clearance(
    *,
    calibration: Annotated[Calibration, Input("Calibration", labels=LABELS)],
    amplitudes: Annotated[
        Positives,
        Input("Amplitudes", help="Oldest first. In m/s² for big ends, otherwise in the calibration's unit."),
    ],
    reference_amplitudes: Annotated[
        Positives, Input("Reference amplitude", table=REFERENCES, rising=True, when=OWN)
    ],
    reference_clearances_mm: Annotated[
        Positives, Input("Reference clearance", "mm", table=REFERENCES, rising=True, when=OWN)
    ],
    limit_clearance_mm: Annotated[
        Positive | None, Input("Limit clearance", "mm", "For big ends, 0.45 if left empty.")
    ] = None,
    bore_mm: Annotated[Positive, Input("Bore", "mm", when=HOT)],
    piston_expansion_per_k: Annotated[
        Positive, Input("Expansion of the piston", "1/K", "About 0.000021 for aluminium alloy.", when=HOT)
    ],
    liner_expansion_per_k: Annotated[
        Positive, Input("Expansion of the liner", "1/K", "About 0.000011 for cast iron.", when=HOT)
    ],
    piston_heating_k: Annotated[
        NonNegative, Input("Heating of the piston", "K", "The rise from cold.", when=HOT)
    ],
    liner_heating_k: Annotated[
        NonNegative, Input("Heating of the liner", "K", "The rise from cold.", when=HOT)
    ],
) -> VibrationClearance:
    """Solve a calibration for the clearance S at each amplitude A, without stripping the engine.

        power:              S = S_ref (A / A_ref)^1.5
        linear, big ends:   the straight line through two pairs of A and S
        YaMZ-238 pistons:   the smaller root of A = a + b S - c S^2, up to 1 mm
        valve train:        A = 1077 S
        thermal_closure_mm = bore (piston expansion * piston heating - liner expansion * liner heating)

    The clearances of a calibration are taken as cold, and can be passed to `residual_life`.

    Units: millimetres and kelvin; amplitudes in m/s^2 for big ends, otherwise as in the calibration.

    Source: Grabar 1999, section 9.2, eq. 9.4, 9.5, 9.7 and table 9.4.

    >>> vibration_clearance(calibration="valve_train", amplitudes=[538.5]).clearances_mm.tolist()
    [0.5]
    """
    known: Any = reference_amplitudes
    known_mm: Any = reference_clearances_mm
    if known is not None and len(known) != (pairs := 1 if calibration == "power" else 2):
        raise InputError(
            "reference_amplitudes",
            Text("This calibration takes exactly {needed}, not {found}.", needed=pairs, found=len(known)),
        )
    if calibration in BIG_END_AMPLITUDES:
        known, known_mm = BIG_END_AMPLITUDES[calibration], BIG_END_CLEARANCES_MM
        limit_clearance_mm = limit_clearance_mm or BIG_END_CLEARANCES_MM[1]
    clearances = _clearances_mm(calibration, amplitudes, known, known_mm)
    if clearances.min() < -ALLOWANCE_MM:
        message = Text(
            "{amplitudes} is too small for this calibration: the clearance would be negative.",
            amplitudes=number(amplitudes.min()),
        )
        raise InputError("amplitudes", message)
    clearances = np.maximum(clearances, 0)

    caveats = [
        Caveat(
            "calibration", "A calibration holds only for its engine, sensor position, regime and temperature."
        )
    ]
    is_line = known is not None and len(known) == 2
    if is_line and (amplitudes.min() < known[0] or amplitudes.max() > known[1]):
        caveats.append(Caveat("extrapolated", "Some amplitudes lie outside the two calibration points."))
    closure = None
    if bore_mm is not None:
        closure = bore_mm * (
            piston_expansion_per_k * piston_heating_k - liner_expansion_per_k * liner_heating_k
        )
        if clearances.min() < closure:
            caveats.append(Caveat("seizure", "A hot clearance is negative: the piston would seize."))
    return VibrationClearance(
        clearances_mm=clearances,
        sensitivity=known[1] / known[0] if is_line else None,
        limit_reached=None
        if limit_clearance_mm is None
        else clearances[-1] >= limit_clearance_mm - ALLOWANCE_MM,
        limit_mm=limit_clearance_mm,
        thermal_closure_mm=closure,
        hot_clearances_mm=None if closure is None else clearances - closure,
        caveats=tuple(caveats),
    )
