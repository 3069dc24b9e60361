"""How well a symptom stands in for an inner quantity."""

import math
from typing import Annotated, Any

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Counts,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    InputError,
    Output,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.text import Text, sentences

CALIBRATION, CLASSES = "Symptom against the inner quantity", "Objects by class of reading"
STATES = Alternatives(
    "known_states", "Objects of known state", {"none": "None", "counted": "Counted by class of reading"}
)


class ParameterChoice(Result):
    segment_sensitivity: Annotated[FloatArray, Output("Sensitivity between neighbouring values")]
    sensitivity: Annotated[
        float, Output("Sensitivity", help="Change of the symptom per unit of the quantity.")
    ]
    unambiguous: Annotated[bool, Output("Each reading points to one state")]
    max_deviation: Annotated[float | None, Output("Largest deviation of a repeated reading")] = None
    entropy_before_bits: Annotated[float | None, Output("Uncertainty before the reading", "bits")] = None
    entropy_after_bits: Annotated[float | None, Output("Uncertainty after the reading", "bits")] = None
    information_bits: Annotated[float | None, Output("Information in a reading", "bits")] = None


def _entropy_bits(sound: Any, faulty: Any) -> Any:
    total = np.maximum(sound + faulty, 1)
    return (special.entr(sound / total) + special.entr(faulty / total)) / math.log(2) + 0.0


def _information(sound: np.ndarray, faulty: np.ndarray) -> dict[str, Any]:
    objects = sound + faulty
    if not objects.any():
        raise InputError("sound_counts", "There must be at least one object, sound or faulty.")
    before = _entropy_bits(sound.sum(), faulty.sum())
    after = objects / objects.sum() @ _entropy_bits(sound, faulty)
    return {
        "entropy_before_bits": before,
        "entropy_after_bits": after,
        "information_bits": max(0, before - after),
    }


def _words(given: Given, result: ParameterChoice) -> str:
    change = number(result.sensitivity)
    words = [
        Text(
            "The symptom changes by {change} per unit of the inner quantity, always in one direction.",
            change=change,
        )
        if result.unambiguous
        else Text(
            "The symptom changes by {change} per unit of the inner quantity, but one reading can mean "
            "several states.",
            change=change,
        )
    ]
    if result.max_deviation is not None:
        words.append(
            Text(
                "Repeated readings stray up to {max_deviation} from their mean.",
                max_deviation=number(result.max_deviation),
            )
        )
    if result.information_bits is not None and result.entropy_before_bits:
        share = percent(result.information_bits / result.entropy_before_bits)
        words.append(
            Text("A reading removes {share} of the uncertainty whether an object is faulty.", share=share)
        )
    return sentences(*words)


def _charts(given: Given, result: ParameterChoice) -> list[Chart]:
    x, y = given.structural_values, given.diagnostic_values
    curve = [Series("line", "Symptom", x, y), Series("points", "Measured", x, y)]
    charts = [Chart(CALIBRATION, Axis("Inner quantity"), Axis("Symptom"), curve)]
    if given.sound_counts is not None:
        names = [Text("Class {number}", number=index + 1) for index in range(len(given.sound_counts))]
        bars = [
            Series("bars", "Sound", names, given.sound_counts),
            Series("bars", "Faulty", names, given.faulty_counts),
        ]
        charts.append(Chart(CLASSES, Axis("Class of reading"), Axis("Objects"), bars))
    return charts


@method(
    title="Choice of a diagnostic parameter",
    question="Is an outside symptom a good stand-in for an inner quantity?",
    examples=[
        Example(
            "Free play of a steering wheel, in degrees, against wear of the joints, in mm",
            {
                "structural_values": [0.1, 0.4, 0.7, 1.0, 1.3],
                "diagnostic_values": [4, 7.5, 12, 17.5, 25],
                "repeat_readings": [12, 12.5, 11, 12.5, 13],
                "sound_counts": [34, 12, 2],
                "faulty_counts": [1, 6, 19],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def diagnostic_parameter_choice(
    *,
    structural_values: Annotated[
        FloatArray,
        Field(min_length=2),
        Input(
            "Inner quantity",
            help="Wear or clearance, rising from nominal to limit.",
            table=CALIBRATION,
            rising=True,
        ),
    ],
    diagnostic_values: Annotated[
        FloatArray, Input("Symptom", help="Blow-by, play or noise at each value.", table=CALIBRATION)
    ],
    repeat_readings: Annotated[
        FloatArray | None,
        Field(min_length=2),
        Input("Repeated readings", help="Of one object, under the same conditions."),
    ] = None,
    sound_counts: Annotated[Counts, Input("Sound objects", table=CLASSES, when=STATES.is_("counted"))],
    faulty_counts: Annotated[Counts, Input("Faulty objects", table=CLASSES, when=STATES.is_("counted"))],
) -> ParameterChoice:
    """Sensitivity, unambiguity, stability and information of a symptom S of an inner quantity X.

        sensitivity      = |S_last - S_first| / (X_last - X_first)
        max_deviation    = the largest |repeated reading - their mean|
        information_bits = H(sound, faulty) - the mean of H within the classes of reading

    H = -sum(p log2 p) is Shannon's entropy. There are no pass marks: compare candidate symptoms.

    Units: any; sensitivity is in units of S per unit of X.

    Source: Bazhenov 2006, diagnostics, s. 5.4.2, eq. 5.8.

    >>> diagnostic_parameter_choice(structural_values=[0, 2], diagnostic_values=[10, 40]).sensitivity
    15.0
    """
    steps = np.diff(diagnostic_values)
    span = structural_values[-1] - structural_values[0]
    if not math.isfinite(span):
        raise InputError("structural_values", "Span too wide a range to compute with.")
    unambiguous = (steps > 0).all() or (steps < 0).all()
    ambiguous = Caveat("ambiguous", "The symptom stalls or turns back, so it cannot be read as a state.")
    return ParameterChoice(
        segment_sensitivity=steps / np.diff(structural_values),
        sensitivity=abs(diagnostic_values[-1] - diagnostic_values[0]) / span,
        unambiguous=bool(unambiguous),
        max_deviation=None
        if repeat_readings is None
        else np.abs(repeat_readings - repeat_readings.mean()).max(),
        **({} if sound_counts is None else _information(sound_counts, faulty_counts)),
        caveats=() if unambiguous else (ambiguous,),
    )
