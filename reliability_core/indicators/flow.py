"""The flow of failures of repaired vehicles, by mileage."""

from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Counts,
    Edges,
    Example,
    FloatArray,
    Given,
    Input,
    Marker,
    Output,
    Positive,
    Positives,
    Result,
    Series,
    edges_input,
    histogram,
    method,
    number,
)
from reliability_core.text import Plural, Text, sentences

TABLE = "By interval"


class FailureFlow(Result):
    flow_per_1000km: Annotated[FloatArray, Output("Failure flow", "per 1000 km", table=TABLE)]
    cumulative_failures_per_vehicle: Annotated[FloatArray, Output("Failures per vehicle so far", table=TABLE)]
    total_mileage_km: Annotated[float, Output("Total mileage", "km")]
    mean_flow_per_1000km: Annotated[float, Output("Mean failure flow", "per 1000 km")]
    mean_km_between_failures: Annotated[float | None, Output("Mean distance between failures", "km")] = None
    expected_failures: Annotated[float | None, Output("Failures expected in the planned mileage")] = None


def _words(given: Given, result: FailureFlow) -> str:
    if result.mean_km_between_failures is None:
        return Text(
            "No failure was seen in {total_mileage_km} km.", total_mileage_km=number(result.total_mileage_km)
        )
    words: list[str] = [
        Plural(
            "The vehicles fail {count} times per 1000 km, or once in {mean_km_between_failures} km.",
            count=number(result.mean_flow_per_1000km, 3),
            mean_km_between_failures=number(result.mean_km_between_failures),
        )
    ]
    if result.expected_failures is not None:
        words.append(
            Plural(
                "Expect {count} failures in {forecast_km} km.",
                count=number(result.expected_failures, 3),
                forecast_km=number(given.forecast_km),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: FailureFlow) -> list[Chart]:
    odometer = Axis("Odometer, km")
    flow = histogram("Failure flow", given.edges_km, result.flow_per_1000km)
    mean = Marker("y", result.mean_flow_per_1000km, "Mean")
    total = Series("line", "Failures", given.edges_km, np.r_[0, result.cumulative_failures_per_vehicle])
    return [
        Chart("Failure flow", odometer, Axis("Failures per 1000 km"), [flow], [mean]),
        Chart("Cumulative failures", odometer, Axis("Failures per vehicle"), [total]),
    ]


@method(
    title="Failure flow",
    question="How often do repaired vehicles fail, and does that change with mileage?",
    examples=[
        Example(
            "Thirty delivery vans from new",
            {
                "edges_km": [0, 20000, 60000, 100000, 140000, 180000],
                "interval_failures": [41, 52, 49, 55, 63],
                "vehicles": [30, 30, 29, 26.5, 18],
                "forecast_km": 900000,
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def failure_flow(
    *,
    edges_km: Annotated[Edges, edges_input(TABLE, "km")],
    interval_failures: Annotated[Counts, Input("Failures", help="Of all vehicles together.", table=TABLE)],
    vehicles: Annotated[
        Positives,
        Input("Vehicles observed", help="One that covered part counts as that fraction.", table=TABLE),
    ],
    forecast_km: Annotated[
        Positive | None, Input("Planned mileage", "km", "Of one vehicle or of the fleet.")
    ] = None,
) -> FailureFlow:
    """Failures per distance driven, by odometer interval and overall.

    In interval j of width w_j, n_j vehicles have m_j failures. With T = sum(n_j w_j) and M = sum(m_j):

        flow_per_1000km = 1000 m_j / (n_j w_j)        expected_failures = forecast_km M / T

    The mean flow and the forecast describe the level stage between running-in and wear-out.

    Units: km.

    Source: Bazhenov 2006, eq. 1.4, 1.11-1.14.

    >>> failure_flow(edges_km=[0, 5000], interval_failures=[4], vehicles=[2]).mean_km_between_failures
    2500.0
    """
    mileage = vehicles * np.diff(edges_km)
    total, failures = mileage.sum(), interval_failures.sum()
    none_seen = Caveat("no_failures", "No failure was seen, which does not show that the true flow is zero.")
    return FailureFlow(
        flow_per_1000km=1000 * interval_failures / mileage,
        cumulative_failures_per_vehicle=np.cumsum(interval_failures / vehicles),
        total_mileage_km=total,
        mean_flow_per_1000km=1000 * failures / total,
        mean_km_between_failures=total / failures if failures else None,
        expected_failures=None if forecast_km is None else forecast_km * failures / total,
        caveats=() if failures else (none_seen,),
    )
