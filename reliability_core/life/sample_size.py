"""How many units a trial needs."""

import math
from typing import Annotated

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    TIME,
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    Given,
    Input,
    Marker,
    OpenProbability,
    Output,
    Positive,
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
    rounding,
)
from reliability_core.laws import Values
from reliability_core.text import Plural, Text, sentences

KNOWN = Alternatives(
    "known",
    "What is known of the lives",
    {"nothing": "Nothing yet", "pilot": "A pilot sample", "moments": "Mean and deviation"},
)
ROUGH = Caveat(
    "rough_guide",
    "The size for an unknown distribution is the number that must all survive to show a reliability of one "
    "minus the error. It does not bound the error of the mean.",
)


class SampleSizePlan(Result):
    size: Annotated[int | None, Output("Units needed")] = None
    size_exact: Annotated[float | None, Output("Units needed, unrounded")] = None
    mean: Annotated[float | None, Output("Mean life", TIME)] = None
    mean_lower: Annotated[float | None, Output("Mean life, lower bound", TIME)] = None
    mean_upper: Annotated[float | None, Output("Mean life, upper bound", TIME)] = None
    std: Annotated[float | None, Output("Standard deviation", TIME)] = None
    size_unknown_law: Annotated[int, Output("Units needed if the distribution is unknown")]
    size_unknown_law_exact: Annotated[float, Output("Units needed if the distribution is unknown, unrounded")]


def _size_for_mean(cv: float, confidence: float, relative_error: Values) -> Values:
    return (math.sqrt(2) * special.erfinv(confidence) * cv / relative_error) ** 2


def _size_for_unknown_law(confidence: float, relative_error: Values) -> Values:
    return np.log1p(-confidence) / np.log1p(-relative_error)


def _words(given: Given, result: SampleSizePlan) -> str:
    confidence = percent(given.confidence)
    if result.size is None:
        return Plural(
            "With nothing known, watch about {count} units for {confidence} confidence.",
            count=number(result.size_unknown_law),
            confidence=confidence,
        )
    words: list[str] = [
        Plural(
            "Watch {count} units to know the mean life within {relative_error} at {confidence} confidence.",
            count=number(result.size, 9),
            relative_error=percent(given.relative_error),
            confidence=confidence,
        )
    ]
    if result.mean_lower is not None and result.mean_upper is not None:
        words.append(
            Text(
                "So far it lies between {mean_lower} and {mean_upper}.",
                mean_lower=number(result.mean_lower),
                mean_upper=number(result.mean_upper),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: SampleSizePlan) -> list[Chart]:
    errors = np.geomspace(given.relative_error / 3, min(3 * given.relative_error, 0.999), 60)
    series = [
        Series(
            "line",
            "Unknown distribution",
            errors,
            _size_for_unknown_law(given.confidence, errors),
            dashed=True,
        )
    ]
    if result.mean and result.std:
        sizes = _size_for_mean(result.std / result.mean, given.confidence, errors)
        series.insert(0, Series("line", "With this scatter", errors, sizes))
    asked = Marker("x", given.relative_error, "Asked for")
    return [Chart("The price of precision", Axis("Relative error"), Axis("Units needed"), series, [asked])]


@method(
    title="Sample size",
    question="How many vehicles must be watched, and how well is the mean life known so far?",
    examples=[
        Example(
            "Seven worn-out clutches, in thousand km",
            {"pilot_lives": [96, 118, 131, 142, 157, 173, 204], "confidence": 0.9},
        )
    ],
    words=_words,
    charts=_charts,
)
def sample_size_plan(
    *,
    pilot_lives: Annotated[
        Positives | None, Field(min_length=2), Input("Pilot lives", TIME, when=KNOWN.is_("pilot"))
    ],
    mean: Annotated[Positive | None, Input("Mean life", TIME, when=KNOWN.is_("moments"))],
    std: Annotated[Positive | None, Input("Standard deviation", TIME, when=KNOWN.is_("moments"))],
    confidence: Annotated[OpenProbability, Input("Confidence")] = 0.95,
    relative_error: Annotated[OpenProbability, Input("Relative error", help="Usually 0.05 to 0.1.")] = 0.1,
) -> SampleSizePlan:
    """The number of lives that gives their mean to a relative error d at confidence c.

    With u the normal and t Student's quantile at (1 + c) / 2, and a pilot of n:

        size = (u std / (d mean))^2        bounds = mean -+ t std / sqrt(n)
        size_unknown_law = ln(1 - c) / ln(1 - d)

    Sizes are rounded up. Lives are taken to be roughly normal.

    Units: any one unit of operating time.

    Source: Bazhenov 2006, statistics, eq. 4.1-4.6.

    >>> sample_size_plan(mean=100, std=30).size
    35
    """
    lower = upper = size = None
    caveats = [] if mean or pilot_lives is not None else [ROUGH]
    if pilot_lives is not None:
        count, mean = len(pilot_lives), float(pilot_lives.mean())
        std = mean * float(((pilot_lives - pilot_lives[0]) / mean).std(ddof=1))
        margin = -special.stdtrit(count - 1, (1 - confidence) / 2) * std / math.sqrt(count)
        lower, upper = mean - margin, mean + margin
        if not std:
            caveats.append(
                Caveat("no_scatter", "The pilot lives are all equal, so they say nothing of the size.")
            )
    if mean is not None and std is not None:
        size = _size_for_mean(std / mean, confidence, relative_error)
    unknown_law = _size_for_unknown_law(confidence, relative_error)
    return SampleSizePlan(
        size=None if size is None else rounding.ceil(size),
        size_exact=size,
        mean=mean,
        mean_lower=lower,
        mean_upper=upper,
        std=std,
        size_unknown_law=rounding.ceil(unknown_law),
        size_unknown_law_exact=unknown_law,
        caveats=tuple(caveats),
    )
