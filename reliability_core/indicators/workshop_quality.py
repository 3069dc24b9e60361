"""How well a workshop keeps its vehicles running."""

from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    Axis,
    Chart,
    Counts,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
    NonNegatives,
    Output,
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.text import Plural, Text

TABLE = "Vehicles"


class MaintenanceQuality(Result):
    vehicle_requests_per_1000km: Annotated[FloatArray, Output("Requests", "per 1000 km", table=TABLE)]
    vehicle_readiness: Annotated[FloatArray, Output("Readiness", table=TABLE)]
    requests_per_1000km: Annotated[float, Output("Repair requests of the fleet", "per 1000 km")]
    mean_km_between_failures: Annotated[float | None, Output("Mean distance between failures", "km")] = None
    technical_readiness: Annotated[float, Output("Technical readiness", help="By vehicle-days.")]


def _words(given: Given, result: MaintenanceQuality) -> str:
    return Plural(
        "The fleet is in service on {technical_readiness} of its days and needs {count} repairs per 1000 "
        "km. Vehicle {number} is the least ready, at {vehicle_readiness}.",
        technical_readiness=percent(result.technical_readiness),
        count=number(result.requests_per_1000km, 3),
        number=result.vehicle_readiness.argmin() + 1,
        vehicle_readiness=percent(result.vehicle_readiness.min()),
    )


def _charts(given: Given, result: MaintenanceQuality) -> list[Chart]:
    names = [str(index + 1) for index in range(len(given.mileage_km))]
    figures = (
        (
            Text("Repair requests"),
            Text("Per 1000 km"),
            result.vehicle_requests_per_1000km,
            result.requests_per_1000km,
        ),
        (
            Text("Readiness"),
            Text("Share of days in service"),
            result.vehicle_readiness,
            result.technical_readiness,
        ),
    )
    return [
        Chart(
            title,
            Axis("Vehicle"),
            Axis(label),
            [Series("bars", title, names, each)],
            [Marker("y", all_, "Fleet")],
        )
        for title, label, each, all_ in figures
    ]


@method(
    title="Quality of maintenance",
    question="How well does the workshop keep each vehicle, and the fleet, running?",
    examples=[
        Example(
            "Five trucks over half a year",
            {
                "mileage_km": [41000, 38500, 44200, 29800, 40100],
                "repair_requests": [5, 7, 3, 12, 6],
                "days_in_service": [174, 170, 178, 151, 172],
                "days_in_repair": [8, 12, 4, 31, 10],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def maintenance_quality(
    *,
    mileage_km: Annotated[Positives, Input("Mileage", "km", table=TABLE)],
    repair_requests: Annotated[Counts, Input("Repair requests", table=TABLE)],
    days_in_service: Annotated[NonNegatives, Input("In service", "days", table=TABLE)],
    days_in_repair: Annotated[NonNegatives, Input("In repair", "days", table=TABLE)],
) -> MaintenanceQuality:
    """Repair requests per distance and readiness by days, for each vehicle and for all over one period.

        requests_per_1000km = 1000 requests / mileage
        readiness           = days in service / (days in service + days in repair)

    The fleet's figures are ratios of the totals.

    Units: km and days.

    Source: Bazhenov 2006, s. 5.3.2, eq. 5.4-5.7.

    >>> maintenance_quality(mileage_km=[8000], repair_requests=[2], days_in_service=[27],
    ...     days_in_repair=[3]).technical_readiness
    0.9
    """
    days = days_in_service + days_in_repair
    if not days.all():
        raise InputError(
            f"days_in_service[{days.argmin()}]", "This vehicle has no days in service or in repair."
        )
    requests, mileage = repair_requests.sum(), mileage_km.sum()
    if not np.isfinite([days.sum(), mileage]).all():
        raise OverflowError
    return MaintenanceQuality(
        vehicle_requests_per_1000km=1000 * repair_requests / mileage_km,
        vehicle_readiness=days_in_service / days,
        requests_per_1000km=1000 * requests / mileage,
        mean_km_between_failures=mileage / requests if requests else None,
        technical_readiness=days_in_service.sum() / days.sum(),
    )
