"""The chance of finding a vehicle operable."""

from typing import Annotated

from reliability_core.catalogue import (
    Axis,
    Chart,
    Example,
    Given,
    Input,
    NonNegative,
    Output,
    Positive,
    Probability,
    Result,
    Series,
    method,
    percent,
)
from reliability_core.text import Text, sentences


class AvailabilityCoefficients(Result):
    availability: Annotated[float, Output("Availability", help="Planned stops are left out.")]
    technical_utilisation: Annotated[float, Output("Technical utilisation", help="Planned stops count.")]
    operational_readiness: Annotated[
        float | None, Output("Operational readiness", help="Operable now, and through the trip.")
    ] = None


def _words(given: Given, result: AvailabilityCoefficients) -> str:
    words = [
        Text(
            "Outside planned services the vehicle is operable {availability} of the time; counting them, "
            "{technical_utilisation}.",
            availability=percent(result.availability),
            technical_utilisation=percent(result.technical_utilisation),
        )
    ]
    if result.operational_readiness is not None:
        words.append(
            Text(
                "It can start and finish the trip with probability {operational_readiness}.",
                operational_readiness=percent(result.operational_readiness),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: AvailabilityCoefficients) -> list[Chart]:
    hours = [given.up_time_h, given.repair_time_h, given.maintenance_time_h]
    bars = Series("bars", "Hours", [Text("Operable"), Text("In repair"), Text("In planned service")], hours)
    return [Chart("Where the time went", Axis("State"), Axis("Hours"), [bars])]


@method(
    title="Availability coefficients",
    question="How likely is a vehicle to be operable at a random moment?",
    examples=[
        Example(
            "A refuse truck over one year",
            {"up_time_h": 3120, "repair_time_h": 190, "maintenance_time_h": 84, "mission_reliability": 0.98},
        )
    ],
    words=_words,
    charts=_charts,
)
def availability_coefficients(
    *,
    up_time_h: Annotated[Positive, Input("Up time", "h", "Time in the operable state.")],
    repair_time_h: Annotated[NonNegative, Input("Repair time", "h", "Downtime after failures.")],
    maintenance_time_h: Annotated[NonNegative, Input("Planned service time", "h")] = 0.0,
    mission_reliability: Annotated[
        Probability | None, Input("Mission reliability", help="Probability of no failure during a trip.")
    ] = None,
) -> AvailabilityCoefficients:
    """Shares of time in the operable state, from totals over one period.

    With up time U, repair time R, planned service time M and mission reliability P:

        availability          = U / (U + R)
        technical_utilisation = U / (U + R + M)
        operational_readiness = availability * P

    Units: hours. Idle time for organisational reasons is not downtime.

    Source: Bazhenov 2006, eq. 1.19, 1.20; GOST 27.002-89.

    >>> availability_coefficients(up_time_h=800, repair_time_h=200).availability
    0.8
    """
    availability = 1 / (1 + repair_time_h / up_time_h)
    return AvailabilityCoefficients(
        availability=availability,
        technical_utilisation=1 / (1 + repair_time_h / up_time_h + maintenance_time_h / up_time_h),
        operational_readiness=None if mission_reliability is None else availability * mission_reliability,
    )
