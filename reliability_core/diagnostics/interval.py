"""How often to check a unit: for a reliability, or at the least cost."""

from typing import Annotated, Literal

import numpy as np

from reliability_core.catalogue import (
    TIME,
    Axis,
    Caveat,
    Chart,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    LawInput,
    Marker,
    NonNegatives,
    OpenProbability,
    Output,
    Positive,
    Positives,
    Result,
    Series,
    method,
    number,
    option,
    percent,
)
from reliability_core.catalogue.rounding import at_most, floor
from reliability_core.laws import Law
from reliability_core.text import Plural, Text, sentences

TABLE = "Costs by interval"
BY_RELIABILITY, BY_COST = option("criterion", "reliability"), option("criterion", "cost")
COSTS = {
    "maintenance_costs": "Maintenance",
    "planned_repair_costs": "Planned repairs",
    "breakdown_costs": "Breakdowns",
    "unused_life_costs": "Unused life",
    "diagnosis_costs": "Diagnosis",
}
WIDE_CV = 0.5


def _cost_input(name: str) -> Input:
    return Input(
        COSTS[name], help="Give one or more costs, all per the same mileage.", table=TABLE, when=BY_COST
    )


class DiagnosticInterval(Result):
    interval: Annotated[float, Output("Interval between checks", TIME)]
    total_costs: Annotated[FloatArray | None, Output("Total cost", along="candidate_intervals")] = None
    every_nth_service: Annotated[
        int | None, Output("Services per check", help="0 means that services are too far apart.")
    ] = None


def _words(given: Given, result: DiagnosticInterval) -> str:
    interval = number(result.interval)
    if result.total_costs is None:
        words: list[str] = [
            Text(
                "Check the unit at intervals of {interval}: {target_reliability} of units run that long "
                "without a failure.",
                interval=interval,
                target_reliability=percent(given.target_reliability),
            )
        ]
    else:
        words = [
            Text(
                "Check the unit at intervals of {interval}, where the total cost is least, {total_costs}.",
                interval=interval,
                total_costs=number(result.total_costs.min()),
            )
        ]
    if result.every_nth_service == 1:
        words.append(Text("Do it at every planned service."))
    elif result.every_nth_service:
        words.append(
            Plural("Do it once in {count} planned services.", count=number(result.every_nth_service))
        )
    return sentences(*words)


def _charts(given: Given, result: DiagnosticInterval) -> list[Chart]:
    axis, chosen = Axis("Interval between checks"), Marker("x", result.interval, "Interval")
    if result.total_costs is None:
        grid = np.linspace(0, max(given.law.life_at(0.02), 1.2 * result.interval), 201)
        curve = Series("line", "Reliability", grid, given.law.reliability(grid))
        target = Marker("y", given.target_reliability, "Target")
        return [Chart("Reliability between checks", axis, Axis("Reliability"), [curve], [chosen, target])]
    total = Series("line", "Total", given.candidate_intervals, result.total_costs)
    parts = [
        Series("line", label, given.candidate_intervals, costs, dashed=True)
        for name, label in COSTS.items()
        if (costs := getattr(given, name)) is not None
    ]
    return [Chart(TABLE, axis, Axis("Cost"), [total, *parts], [chosen])]


@method(
    title="Diagnostic interval",
    question="How often should a unit be checked?",
    examples=[
        Example(
            "Slack adjusters of air brakes, in km",
            {
                "law": "weibull",
                "shape": 3.1,
                "scale": 85000,
                "target_reliability": 0.95,
                "service_interval": 15000,
            },
        ),
        Example(
            "Wheel alignment at the least cost, in thousand km",
            {
                "criterion": "cost",
                "candidate_intervals": [10, 20, 30, 40, 60],
                "breakdown_costs": [3, 7, 13, 22, 45],
                "diagnosis_costs": [42, 21, 14, 10.5, 7],
                "service_interval": 10,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def diagnostic_interval(
    *,
    criterion: Annotated[
        Literal["reliability", "cost"],
        Input("Criterion", labels={"reliability": "Keep a reliability", "cost": "Least cost"}),
    ] = "reliability",
    law: Annotated[Law, LawInput("Distribution of the time between failures", when=BY_RELIABILITY)],
    target_reliability: Annotated[
        OpenProbability,
        Input(
            "Target reliability",
            help="0.95 for safety systems, 0.85 to 0.9 for the rest.",
            when=BY_RELIABILITY,
        ),
    ] = 0.9,
    candidate_intervals: Annotated[
        Positives, Input("Candidate interval", TIME, table=TABLE, rising=True, when=BY_COST)
    ],
    maintenance_costs: Annotated[NonNegatives | None, _cost_input("maintenance_costs")] = None,
    planned_repair_costs: Annotated[NonNegatives | None, _cost_input("planned_repair_costs")] = None,
    breakdown_costs: Annotated[NonNegatives | None, _cost_input("breakdown_costs")] = None,
    unused_life_costs: Annotated[NonNegatives | None, _cost_input("unused_life_costs")] = None,
    diagnosis_costs: Annotated[NonNegatives | None, _cost_input("diagnosis_costs")] = None,
    service_interval: Annotated[
        Positive | None, Input("Planned service interval", TIME, "To tie checks to services.")
    ] = None,
) -> DiagnosticInterval:
    """The interval between checks that keeps a reliability, or the candidate that costs least.

        by reliability:  R(interval) = target_reliability
        by cost:         the first candidate with the least sum of the costs given
        every_nth_service = floor(interval / service_interval)

    Units: any one unit of operating time; costs in any one currency, all per the same mileage.

    Source: Bazhenov 2006, diagnostics, eq. 5.13, 5.14, 5.17.

    >>> round(diagnostic_interval(law="exponential", mean=1000).interval, 1)
    105.4
    """
    caveats, total_costs = [], None
    if criterion == "reliability":
        interval = law.life_at(target_reliability)
        if interval <= 0:
            raise InputError(
                "target_reliability", "No interval above 0 is this reliable under this distribution."
            )
        if law.cv > WIDE_CV:
            caveats.append(Caveat("wide_scatter", "Lives scatter widely, so most checks will find nothing."))
    else:
        lists = (maintenance_costs, planned_repair_costs, breakdown_costs, unused_life_costs, diagnosis_costs)
        if not (costs := [each for each in lists if each is not None]):
            raise InputError("maintenance_costs", "Give at least one of the five lists of costs.")
        total_costs = np.sum(costs, axis=0)
        best = np.argmax(at_most(total_costs, total_costs.min()))
        interval = candidate_intervals[best]
        if best in (0, len(total_costs) - 1):
            caveats.append(
                Caveat("edge_optimum", "The cheapest candidate is at an end: try others beyond it.")
            )
    every_nth = None if service_interval is None else floor(interval / service_interval)
    if every_nth == 0:
        caveats.append(Caveat("services_too_rare", "Planned services are too far apart: check between them."))
    return DiagnosticInterval(
        interval=interval, total_costs=total_costs, every_nth_service=every_nth, caveats=tuple(caveats)
    )
