"""A first look at recorded lives."""

import math
from typing import Annotated, Literal

import numpy as np

from reliability_core.catalogue import (
    LAW_LABELS,
    TIME,
    Alternatives,
    Axis,
    Chart,
    Counts,
    Edges,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    InputError,
    IntArray,
    Marker,
    Output,
    Positives,
    Result,
    Series,
    histogram,
    method,
    number,
    rounding,
)
from reliability_core.life.moments import midpoints, sample_moments
from reliability_core.text import Joined, Plural, Text, sentences

TABLE = "By interval"
RECORDS = Alternatives("records", "Lives given", {"lives": "One by one", "grouped": "Counted by interval"})
GROUPED = RECORDS.is_("grouped")


class LifeSampleSummary(Result):
    sample_size: Annotated[int, Output("Lives kept")]
    mean: Annotated[float, Output("Mean", TIME)]
    std: Annotated[float, Output("Standard deviation", TIME)]
    cv: Annotated[float, Output("Coefficient of variation")]
    suggested_law: Annotated[Literal["normal", "exponential", "weibull"], Output("Suggested distribution")]
    screen_lower: Annotated[float | None, Output("Outlier screen, lower limit", TIME)] = None
    screen_upper: Annotated[float | None, Output("Outlier screen, upper limit", TIME)] = None
    outliers: Annotated[FloatArray | None, Output("Outliers", TIME)] = None
    edges: Annotated[FloatArray, Output("Interval", TIME, table=TABLE)]
    counts: Annotated[IntArray, Output("Lives", table=TABLE)]
    frequency: Annotated[FloatArray, Output("Frequency", table=TABLE)]
    cumulative_frequency: Annotated[FloatArray, Output("Cumulative frequency", table=TABLE)]


def _words(given: Given, result: LifeSampleSummary) -> str:
    words = Plural(
        "The {count} lives have a mean of {mean} and a coefficient of variation of {cv}, which suggests "
        "the {law} distribution.",
        count=result.sample_size,
        mean=number(result.mean),
        cv=number(result.cv, 2),
        law=LAW_LABELS[result.suggested_law],
    )
    if result.outliers is None:
        return words
    dropped = Joined(", ", map(number, result.outliers[:10]))
    if len(result.outliers) > 10:
        return sentences(words, Text("Dropped as outliers: {dropped} and more.", dropped=dropped))
    return sentences(
        words,
        Text("Dropped as outliers: {dropped}.", dropped=dropped)
        if dropped
        else Text("No suspect is an outlier."),
    )


def _charts(given: Given, result: LifeSampleSummary) -> list[Chart]:
    bars = histogram("Lives", result.edges, result.frequency / np.diff(result.edges))
    total = Series("line", "Share failed", result.edges, np.r_[0, result.cumulative_frequency])
    return [
        Chart("Histogram", Axis("Life"), Axis("Density"), [bars], [Marker("x", result.mean, "Mean")]),
        Chart("Cumulative frequency", Axis("Life"), Axis("Share failed"), [total]),
    ]


@method(
    title="Summary of a sample of lives",
    question="What do the recorded lives look like, and is an odd record an outlier?",
    examples=[
        Example(
            "Tyre lives with one odd record, in thousand km",
            {"lives": [58, 64, 67, 71, 73, 74, 77, 79, 80, 82, 85, 88, 91, 96, 103, 12], "suspects": [12]},
        ),
        Example(
            "Injectors counted by interval, in thousand km",
            {"edges": [0, 50, 100, 150, 200, 250], "counts": [4, 13, 17, 9, 3]},
        ),
    ],
    words=_words,
    charts=_charts,
)
def life_sample_summary(
    *,
    lives: Annotated[Positives | None, Input("Lives", TIME, when=RECORDS.is_("lives"))],
    edges: Annotated[
        Edges | None,
        Input(
            "Interval edges",
            TIME,
            "In rising order, one more than there are intervals. For single lives they may be left out.",
            required_when=GROUPED,
            table=TABLE,
            extra_rows=1,
            rising=True,
        ),
    ] = None,
    counts: Annotated[Counts | None, Input("Lives in the interval", when=GROUPED, table=TABLE)],
    suspects: Annotated[
        Positives | None,
        Field(min_length=0),
        Input("Suspected outliers", TIME, "Lives, or midpoints of intervals, to test."),
    ] = None,
) -> LifeSampleSummary:
    """Moments and a histogram of complete lives, after a three-sigma test of the suspects.

    A suspect is dropped if it lies outside mean -+ 3 std of the lives without any suspect. Without edges,
    n lives get intervals (max - min) / (1 + 3.32 lg n) wide. A life on an edge belongs to the interval below.
    The suggested distribution is normal up to a cv of 0.3, exponential from 0.8 to 1.2, and otherwise
    Weibull.

    Units: any one unit of operating time.

    Source: Bazhenov 2006, statistics, eq. 4.42-4.46.

    >>> life_sample_summary(lives=[9, 10, 11, 40], suspects=[40]).outliers.tolist()
    [40.0]
    """
    if lives is not None:
        field, (values, weights) = "lives", np.unique(lives, return_counts=True)
    else:
        assert edges is not None
        assert counts is not None
        field, values, weights = "counts", midpoints(edges), counts.copy()
    mean, std = sample_moments(values, weights, field)
    lower = upper = outliers = None
    if suspects is not None and len(suspects):
        suspected = _find_suspects(suspects, values, weights)
        refusal = Text("Needs two or more observations with some scatter besides the suspects.")
        mean, std = sample_moments(values, weights * ~suspected, "suspects", refusal)
        lower, upper = mean - 3 * std, mean + 3 * std
        dropped = suspected & ~(rounding.at_least(values, lower) & rounding.at_most(values, upper))
        outliers, weights = values[dropped], weights * ~dropped
        mean, std = sample_moments(values, weights, field)
    size, kept = int(weights.sum()), weights > 0
    if edges is None:
        edges = _automatic_edges(values[kept][0], values[kept][-1], size)
    grouped = weights if lives is None else _group(values[kept], weights[kept], edges)
    return LifeSampleSummary(
        sample_size=size,
        mean=mean,
        std=std,
        cv=std / mean,
        suggested_law=_suggest_law(std / mean),
        screen_lower=lower,
        screen_upper=upper,
        outliers=outliers,
        edges=edges,
        counts=grouped,
        frequency=grouped / size,
        cumulative_frequency=np.cumsum(grouped) / size,
    )


def _find_suspects(suspects: np.ndarray, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Which of the rising values are suspected. A midpoint need not be typed to its last bit."""
    nearest = np.searchsorted(midpoints(values), suspects)
    absent = ~np.isclose(values[nearest], suspects, rtol=rounding.ALLOWANCE, atol=0) | (weights[nearest] == 0)
    if absent.any():
        message = Text("Must be one of the lives, or the midpoint of an interval that holds some.")
        raise InputError(f"suspects[{absent.argmax()}]", message)
    return np.isin(np.arange(len(values)), nearest)


def _automatic_edges(least: float, most: float, size: int) -> np.ndarray:
    intervals = rounding.floor(1 + 3.32 * math.log10(size) + 0.5)
    width = (most - least) / intervals
    first = max(0.0, least - width / 2)
    return first + width * np.arange(rounding.ceil((most - first) / width) + 1)


def _group(values: np.ndarray, weights: np.ndarray, edges: np.ndarray) -> np.ndarray:
    if not (rounding.at_least(values[0], edges[0]) and rounding.at_most(values[-1], edges[-1])):
        raise InputError(
            "edges",
            Text("Must cover the lives, from {least:g} to {most:g}.", least=values[0], most=values[-1]),
        )
    slots = np.searchsorted(edges[1:-1] * (1 + rounding.ALLOWANCE), values)
    return np.bincount(slots, weights, len(edges) - 1)


def _suggest_law(cv: float) -> Literal["normal", "exponential", "weibull"]:
    if rounding.at_most(cv, 0.3):
        return "normal"
    return "exponential" if rounding.at_least(cv, 0.8) and rounding.at_most(cv, 1.2) else "weibull"
