"""Survival of a batch whose failures are counted by interval."""

from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    PER_TIME,
    TIME,
    Axis,
    Caveat,
    Chart,
    Counts,
    Edges,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    IntArray,
    Marker,
    OpenProbability,
    Output,
    PositiveCount,
    Result,
    Series,
    edges_input,
    histogram,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import at_most
from reliability_core.text import Plural, Text, sentences

TABLE = "By interval"


class SurvivalTable(Result):
    survivors: Annotated[IntArray, Output("Survivors", table=TABLE)]
    reliability: Annotated[FloatArray, Output("Reliability at the end", table=TABLE)]
    failure_probability: Annotated[FloatArray, Output("Failure probability", table=TABLE)]
    density: Annotated[FloatArray, Output("Density", PER_TIME, table=TABLE)]
    hazard: Annotated[FloatArray, Output("Hazard", PER_TIME, table=TABLE)]
    complete: Annotated[bool, Output("All units have failed")]
    mean_life: Annotated[float | None, Output("Mean life", TIME)] = None
    target_reached: Annotated[bool, Output("Reliability fell to the target")]
    life_at_target: Annotated[float | None, Output("Life at the target", TIME)] = None


def _words(given: Given, result: SurvivalTable) -> str:
    share, time = percent(result.reliability[-1]), number(given.edges[-1])
    if result.life_at_target is None:
        words = [Text("{share} of the batch survive to {time}.", share=share, time=time)]
    else:
        words = [
            Text(
                "{share} of the batch survive to {time}, and {target_reliability} reach {life_at_target}.",
                share=share,
                time=time,
                target_reliability=percent(given.target_reliability),
                life_at_target=number(result.life_at_target),
            )
        ]
    if result.mean_life is not None:
        words.append(Text("The mean life is {mean_life}.", mean_life=number(result.mean_life)))
    return sentences(*words)


def _charts(given: Given, result: SurvivalTable) -> list[Chart]:
    time = Axis("Operating time")
    curve = Series("line", "Reliability", given.edges, np.r_[1, result.reliability])
    target = Marker("y", given.target_reliability, "Target")
    return [
        Chart("Reliability", time, Axis("Share surviving"), [curve], [target]),
        Chart("Hazard", time, Axis("Hazard"), [histogram("Hazard", given.edges, result.hazard)]),
    ]


@method(
    title="Survival table",
    question="What share of a batch survives to each operating time, and what life can be promised?",
    examples=[
        Example(
            "Sixty sets of brake pads, in thousand km",
            {"unit_count": 60, "edges": [20, 30, 40, 50, 60, 70], "interval_failures": [3, 12, 24, 16, 5]},
        )
    ],
    words=_words,
    charts=_charts,
)
def survival_table(
    *,
    unit_count: Annotated[PositiveCount, Input("Units in the batch", help="All working at the first edge.")],
    edges: Annotated[Edges, edges_input(TABLE)],
    interval_failures: Annotated[Counts, Input("Failures", table=TABLE)],
    target_reliability: Annotated[OpenProbability, Input("Target reliability")] = 0.9,
) -> SurvivalTable:
    """Empirical reliability of a batch in which nothing is replaced or withdrawn.

    Of N units, m_j fail in interval j of width w_j, and N_j are left at its end:

        reliability = N_j / N      density = m_j / (N w_j)      hazard = m_j / (N_(j-1) w_j)

    The life at the target is read off straight segments between the edges.

    Units: any one unit of operating time, or of storage time for shelf life.

    Source: Bazhenov 2006, eq. 1.1-1.16.

    >>> survival_table(unit_count=10, edges=[0, 10, 20], interval_failures=[2, 8]).life_at_target
    5.0
    """
    failed = np.cumsum(interval_failures)
    if failed[-1] > unit_count:
        raise InputError(
            "interval_failures",
            Plural("Add up to {failed}, more than the {count} units.", failed=failed[-1], count=unit_count),
        )
    survivors, widths = unit_count - failed, np.diff(edges)
    at_start = survivors + interval_failures
    complete = survivors[-1] == 0
    goal = unit_count * target_reliability
    reached = np.flatnonzero(at_most(survivors, goal) & (interval_failures > 0))
    life_at_target = None
    if reached.size:
        j = reached[0]
        life_at_target = edges[j] + widths[j] * min(1, (at_start[j] - goal) / interval_failures[j])
    unfinished = Caveat("incomplete", "Some units still work, so the mean life is not known.")
    return SurvivalTable(
        survivors=survivors,
        reliability=survivors / unit_count,
        failure_probability=failed / unit_count,
        density=interval_failures / unit_count / widths,
        hazard=interval_failures / np.maximum(at_start, 1) / widths,
        complete=complete,
        mean_life=float(interval_failures @ (edges[:-1] + widths / 2)) / unit_count if complete else None,
        target_reached=reached.size > 0,
        life_at_target=life_at_target,
        caveats=() if complete else (unfinished,),
    )
