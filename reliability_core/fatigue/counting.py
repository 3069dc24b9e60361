"""The stress cycles in a load history."""

from collections import defaultdict
from typing import Annotated

import numpy as np
import rainflow

from reliability_core.catalogue import (
    Axis,
    Chart,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    NonNegative,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
)
from reliability_core.catalogue.rounding import at_least
from reliability_core.fatigue.common import stress_histogram
from reliability_core.text import Plural, Text

DECIMALS = 6
SHOWN_POINTS = 500


class RainflowCount(Result):
    total_cycles: Annotated[float, Output("Cycles counted")]
    max_range_mpa: Annotated[float, Output("Largest range", "MPa")]
    turning_points: Annotated[int, Output("Turning points", help="The first and last readings included.")]
    amplitudes_mpa: Annotated[FloatArray, Output("Amplitude", "MPa", table="Cycles")]
    means_mpa: Annotated[FloatArray, Output("Mean", "MPa", table="Cycles")]
    counts: Annotated[FloatArray, Output("Count", "cycles", table="Cycles")]


def turning_points(stresses_mpa: np.ndarray) -> np.ndarray:
    if not np.isfinite(np.ptp(stresses_mpa)):
        raise OverflowError("the range of the history")
    distinct = stresses_mpa[np.append(True, np.diff(stresses_mpa) != 0)]
    rising = np.diff(distinct) > 0
    kept = np.ones(len(distinct), dtype=bool)
    kept[1:-1] = rising[:-1] != rising[1:]
    return distinct[kept]


def _words(given: Given, result: RainflowCount) -> str:
    if not result.total_cycles:
        return (
            Text("The history holds no cycle above the noise gate.")
            if result.turning_points > 1
            else Text("The history holds no cycle: it is constant.")
        )
    return Plural(
        "The history has {count:,} turning points and a cycle count of {total_cycles}. The largest range "
        "is {max_range_mpa} MPa.",
        count=result.turning_points,
        total_cycles=number(result.total_cycles, 7),
        max_range_mpa=number(result.max_range_mpa),
    )


def _charts(given: Given, result: RainflowCount) -> list[Chart]:
    points = turning_points(given.history * given.scale_mpa_per_unit)
    shown = points[:SHOWN_POINTS]  # thinning would drop peaks
    title = (
        Text("Peaks and valleys")
        if len(shown) == len(points)
        else Plural("The first {count} peaks and valleys", count=len(shown))
    )
    line = Series("line", "Stress", np.arange(1, len(shown) + 1), shown)
    history = Chart(title, Axis("Turning point"), Axis("Stress, MPa"), [line])
    if not result.total_cycles:
        return [history]
    bars = stress_histogram(Text("Cycles"), result.amplitudes_mpa, result.counts, classes=12)
    cycles = Series("points", "Cycles", result.means_mpa, result.amplitudes_mpa)
    return [
        Chart("Rainflow histogram", Axis("Amplitude, MPa"), Axis("Cycles"), [bars]),
        Chart("Amplitude against mean", Axis("Mean stress, MPa"), Axis("Amplitude, MPa"), [cycles]),
        history,
    ]


_MICROSTRAIN = (
    "120 310 95 260 180 540 -60 330 210 290 40 415 150 235 -140 620 75 300 190 200 110 365 20 280 130"
)


@method(
    title="Rainflow count",
    question="Which stress cycles does a recorded load history contain?",
    examples=[
        Example(
            "A strain gauge on a chassis rail, in microstrain",
            {
                "history": [int(each) for each in _MICROSTRAIN.split()],
                "scale_mpa_per_unit": 0.21,
                "min_range_mpa": 4,
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def rainflow_count(
    *,
    history: Annotated[
        FloatArray,
        Field(min_length=2),
        Input(
            "Load history",
            help="Readings in time order, in any unit, sampled fast enough to catch the peaks.",
        ),
    ],
    scale_mpa_per_unit: Annotated[
        Positive, Input("Scale", "MPa per unit", "0.21 turns microstrain in steel into MPa.")
    ] = 1.0,
    min_range_mpa: Annotated[
        NonNegative, Input("Noise gate", "MPa", "Cycles of a smaller range are dropped.")
    ] = 0.0,
) -> RainflowCount:
    """Count the cycles of a load history by amplitude and mean.

    Of three successive peaks and valleys, the earlier range is a cycle if the later one is at least as large.
    A range that holds the starting point, and each range left at the end, is half a cycle.

        amplitude = (max - min) / 2        mean = (max + min) / 2

    Ranges and means are rounded to 6 decimals, and equal pairs merged. Sparse readings understate damage.

    Units: the history times the scale is in MPa.

    Source: ASTM E1049-85, 5.4.4.

    >>> rainflow_count(history=[0, 100, 40, 60, 0]).amplitudes_mpa.tolist()
    [10.0, 50.0]
    """
    points = turning_points(history * scale_mpa_per_unit)
    counts: dict[tuple[float, float], float] = defaultdict(float)
    for range_mpa, mean_mpa, count, _, _ in rainflow.extract_cycles(points.tolist()):
        range_mpa = round(range_mpa, DECIMALS)
        if at_least(range_mpa, min_range_mpa):
            counts[range_mpa, round(mean_mpa, DECIMALS) + 0.0] += count  # adding 0 turns -0 into 0
    rows = np.array([(*cycle, count) for cycle, count in sorted(counts.items())]).reshape(-1, 3)
    return RainflowCount(
        amplitudes_mpa=rows[:, 0] / 2,
        means_mpa=rows[:, 1],
        counts=rows[:, 2],
        total_cycles=rows[:, 2].sum(),
        max_range_mpa=rows[:, 0].max(initial=0),
        turning_points=len(points),
    )
