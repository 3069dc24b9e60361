"""Where a fleet's vehicles are, from repeated counts."""

from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    Axis,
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
from reliability_core.text import Plural, Text

COUNTS, BY_STATE = "Counts", "By state"
STATES = ("On the line", "In planned service", "In repair", "Idle, not fit", "Idle, but fit")
StateCounts = Annotated[Counts, Field(min_length=2)]


class FleetStateStatistics(Result):
    mean_listed: Annotated[float, Output("Mean vehicles listed")]
    state_mean: Annotated[FloatArray, Output("Mean vehicles", table=BY_STATE, rows=STATES)]
    state_share: Annotated[FloatArray, Output("Share", table=BY_STATE, rows=STATES)]
    state_std: Annotated[FloatArray, Output("Standard deviation", table=BY_STATE, rows=STATES)]
    state_cv: Annotated[FloatArray, Output("Coefficient of variation", table=BY_STATE, rows=STATES)]
    release_coefficient: Annotated[float, Output("Release coefficient", help="The share out working.")]
    technical_readiness: Annotated[float, Output("Technical readiness", help="The share fit to work.")]
    release_series: Annotated[FloatArray, Output("Share released", table=COUNTS)]
    readiness_series: Annotated[FloatArray, Output("Share fit", table=COUNTS)]


def _words(given: Given, result: FleetStateStatistics) -> str:
    return Plural(
        "Of {count} vehicles on average, {release_coefficient} are out working and {technical_readiness} "
        "are technically fit.",
        count=number(result.mean_listed),
        release_coefficient=percent(result.release_coefficient),
        technical_readiness=percent(result.technical_readiness),
    )


def _charts(given: Given, result: FleetStateStatistics) -> list[Chart]:
    counts, share = np.arange(len(given.on_line)) + 1, Axis("Share of the fleet")
    trends = [
        Series("line", "Technically fit", counts, result.readiness_series),
        Series("line", "Out working", counts, result.release_series),
    ]
    return [
        Chart(
            "Where the fleet is", Axis("State"), share, [Series("bars", "Share", STATES, result.state_share)]
        ),
        Chart("From count to count", Axis("Count"), share, trends),
    ]


@method(
    title="Fleet states",
    question="What share of the fleet is working, what share is fit, and where is the rest?",
    examples=[
        Example(
            "Six morning counts at a depot of 80 buses",
            {
                "on_line": [64, 66, 63, 61, 65, 67],
                "in_maintenance": [4, 3, 4, 5, 4, 3],
                "in_repair": [7, 6, 8, 9, 6, 5],
                "idle_technical": [2, 2, 3, 3, 2, 2],
                "idle_organisational": [3, 3, 2, 2, 3, 3],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def fleet_state_statistics(
    *,
    on_line: Annotated[StateCounts, Input(STATES[0], table=COUNTS)],
    in_maintenance: Annotated[StateCounts, Input(STATES[1], table=COUNTS)],
    in_repair: Annotated[StateCounts, Input(STATES[2], table=COUNTS)],
    idle_technical: Annotated[
        StateCounts, Input(STATES[3], help="Waiting for a bay or write-off, or running in.", table=COUNTS)
    ],
    idle_organisational: Annotated[
        StateCounts, Input(STATES[4], help="No driver, order or fuel.", table=COUNTS)
    ],
    listed: Annotated[
        Counts | None, Input("Listed", help="Checked against each total.", table=COUNTS)
    ] = None,
) -> FleetStateStatistics:
    """Shares of the five states of a fleet, as ratios of means and not as means of ratios.

        state_share         = mean count in the state / mean listed
        release_coefficient = share on the line
        technical_readiness = share on the line + share idle but fit

    The counts should be spread evenly over a period of steady operation.

    Units: vehicles.

    Source: Bazhenov 2006, s. 1.4, tables 1.2, 1.3.

    >>> fleet_state_statistics(on_line=[7, 8], in_maintenance=[1, 1], in_repair=[2, 1],
    ...     idle_technical=[0, 0], idle_organisational=[0, 0]).release_coefficient
    0.75
    """
    states = np.array([on_line, in_maintenance, in_repair, idle_technical, idle_organisational])
    totals = states.sum(axis=0)
    if not totals.all():
        raise InputError(f"on_line[{totals.argmin()}]", "This count has no vehicle in any state.")
    if listed is not None and (wrong := listed != totals).any():
        raise InputError(
            f"listed[{wrong.argmax()}]",
            Text("The five states add up to {totals}.", totals=totals[wrong.argmax()]),
        )
    means, deviations = states.mean(axis=1), states.std(axis=1, ddof=1)
    shares = means / totals.mean()
    return FleetStateStatistics(
        mean_listed=totals.mean(),
        state_mean=means,
        state_share=shares,
        state_std=deviations,
        state_cv=np.where(means > 0, deviations / means, 0),
        release_coefficient=shares[0],
        technical_readiness=shares[0] + shares[4],
        release_series=on_line / totals,
        readiness_series=(on_line + idle_organisational) / totals,
    )
