"""Limits of a diagnostic parameter from the scatter among sound vehicles."""

from typing import Annotated, Literal

import numpy as np

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
)
from reliability_core.catalogue.rounding import at_most
from reliability_core.laws import Normal
from reliability_core.text import Label, Plural, Text, sentences

Side = Literal["upper", "lower", "both"]
Zone = Literal["sound", "uncertain", "faulty"]
# Standard deviations to the 85 % and 95 % levels: the book's rounded factors, not exact quantiles.
FACTORS = {"upper": (1.0, 1.7), "lower": (1.0, 1.7), "both": (1.5, 2.0)}
FEW_READINGS = 20
SOUND = Alternatives(
    "sound_given_by",
    "Sound vehicles given by",
    {"readings": "Readings", "moments": "Mean and standard deviation"},
)


class DiagnosticLimits(Result):
    mean: Annotated[float, Output("Mean of sound vehicles")]
    std: Annotated[float, Output("Standard deviation")]
    upper_limit: Annotated[float | None, Output("Upper limit")] = None
    lower_limit: Annotated[float | None, Output("Lower limit")] = None
    zone: Annotated[
        Zone | None, Output("Zone of the reading", help="Uncertain lies between the 85 % and 95 % levels.")
    ] = None
    within_limits: Annotated[bool | None, Output("The reading is within the limits")] = None


def _limits(result: DiagnosticLimits) -> dict[str, float]:
    limits = {"lower": result.lower_limit, "upper": result.upper_limit}
    return {side: limit for side, limit in limits.items() if limit is not None}


def _words(given: Given, result: DiagnosticLimits) -> str:
    limits = {side: number(limit) for side, limit in _limits(result).items()}
    words = [Text("Sound vehicles read {mean} on average.", mean=number(result.mean))]
    if len(limits) == 2:
        words.append(Text("Set the lower limit at {lower} and the upper limit at {upper}.", **limits))
    elif "lower" in limits:
        words.append(Text("Set the lower limit at {lower}.", **limits))
    else:
        words.append(Text("Set the upper limit at {upper}.", **limits))
    if result.zone:
        reading, zone = number(given.value), Label(result.zone)
        words.append(
            Text("The reading {reading} passes: it lies in the {zone} zone.", reading=reading, zone=zone)
            if result.within_limits
            else Text("The reading {reading} fails: it lies in the {zone} zone.", reading=reading, zone=zone)
        )
    return sentences(*words)


def _charts(given: Given, result: DiagnosticLimits) -> list[Chart]:
    law = Normal(result.mean, result.std)
    grid = result.mean + result.std * np.linspace(-4, 4, 161)
    series = [Series("line", "Sound vehicles", grid, law.density(grid))]
    if given.readings is not None:
        series.append(Series("points", "Readings", given.readings, np.zeros(len(given.readings))))
    if given.value is not None:
        series.append(Series("points", "Reading judged", [given.value], [law.density(given.value)]))
    markers = [
        Marker("x", limit, "Lower limit" if side == "lower" else "Upper limit")
        for side, limit in _limits(result).items()
    ]
    return [Chart("Scatter and limits", Axis("Reading"), Axis("Density"), series, markers)]


@method(
    title="Diagnostic limits",
    question="Where should a diagnostic limit lie, given readings from sound vehicles?",
    examples=[
        Example(
            "Hub temperature after a test run, in degrees Celsius",
            {"readings": [52, 58, 55, 61, 49, 57, 54, 63, 56, 53, 59, 51], "value": 61.5},
        ),
        Example(
            "Charging voltage, limited on both sides",
            {"mean": 28.1, "std": 0.3, "side": "both", "safety_critical": True, "value": 27.2},
        ),
    ],
    words=_words,
    charts=_charts,
)
def diagnostic_limits(
    *,
    readings: Annotated[
        FloatArray,
        Field(min_length=2),
        Input("Readings", help="From sound vehicles in similar conditions.", when=SOUND.is_("readings")),
    ],
    mean: Annotated[float, Input("Mean", when=SOUND.is_("moments"))],
    std: Annotated[Positive, Input("Standard deviation", when=SOUND.is_("moments"))],
    side: Annotated[
        Side,
        Input(
            "A fault makes the reading", labels={"upper": "Too high", "lower": "Too low", "both": "Either"}
        ),
    ] = "upper",
    safety_critical: Annotated[
        bool, Input("Safety-critical", help="Tighter limits: fewer missed faults, more false alarms.")
    ] = False,
    value: Annotated[float | None, Input("Reading to judge")] = None,
) -> DiagnosticLimits:
    """Limits at mean + k std, mean - k std or both, and the zone of one reading.

    A safety-critical parameter takes the 85 % level: k = 1 for one side and 1.5 for both. Any other takes
    the 95 % level: k = 1.7 and 2. A reading between the two levels is uncertain.

    The scatter is taken as normal. A statutory limit (brakes, steering play, exhaust) may only be tightened.

    Units: those of the readings.

    Source: Bazhenov 2006, diagnostics, eq. 5.9, 5.10.

    >>> diagnostic_limits(mean=10, std=2, side="both").upper_limit
    14.0
    """
    caveats = []
    if readings is not None:
        mean, std = float(readings.mean()), float(readings.std(ddof=1))
        if std == 0 or readings.min() == readings.max():
            raise InputError("readings", "Must not all be equal: the limits come from their scatter.")
        if len(readings) < FEW_READINGS:
            caveats.append(
                Caveat(
                    "few_readings",
                    Plural("Limits from only {count} readings are rough.", count=len(readings)),
                )
            )
    if safety_critical:
        caveats.append(Caveat("statutory_limit", "Where the law sets a tighter limit, that one applies."))
    tight, wide = FACTORS[side]
    factor = tight if safety_critical else wide
    zone: Zone | None = None
    within_limits = None
    if value is not None:
        score = (value - mean) / std
        score = {"upper": score, "lower": -score, "both": abs(score)}[side]
        zone = "sound" if at_most(score, tight) else "uncertain" if at_most(score, wide) else "faulty"
        within_limits = at_most(score, factor)
    return DiagnosticLimits(
        mean=mean,
        std=std,
        upper_limit=None if side == "lower" else mean + factor * std,
        lower_limit=None if side == "upper" else mean - factor * std,
        zone=zone,
        within_limits=within_limits,
        caveats=tuple(caveats),
    )
