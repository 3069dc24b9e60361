"""The time, work and cost of repairs."""

from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    Axis,
    Chart,
    Example,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    NonNegatives,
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
from reliability_core.text import Text, sentences

TABLE = "Repairs"


class MaintainabilityIndicators(Result):
    mean_restore_time_h: Annotated[float, Output("Mean time to restore", "h")]
    mean_restore_labour_man_h: Annotated[float | None, Output("Mean labour to restore", "man-hours")] = None
    restore_probability: Annotated[float | None, Output("Share restored within the limit")] = None
    downtime_h_per_1000km: Annotated[float | None, Output("Downtime", "h per 1000 km")] = None
    labour_man_h_per_1000km: Annotated[float | None, Output("Labour", "man-hours per 1000 km")] = None
    cost_per_1000km: Annotated[float | None, Output("Cost", "per 1000 km")] = None


def _words(given: Given, result: MaintainabilityIndicators) -> str:
    words = [
        Text(
            "A repair takes {mean_restore_time_h} h on average.",
            mean_restore_time_h=number(result.mean_restore_time_h, 3),
        )
    ]
    if result.restore_probability is not None:
        words.append(
            Text(
                "{restore_probability} are done within {time_limit_h} h.",
                restore_probability=percent(result.restore_probability),
                time_limit_h=number(given.time_limit_h),
            )
        )
    if result.downtime_h_per_1000km is not None:
        words.append(
            Text(
                "Upkeep takes {downtime_h_per_1000km} h per 1000 km.",
                downtime_h_per_1000km=number(result.downtime_h_per_1000km, 3),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: MaintainabilityIndicators) -> list[Chart]:
    times = np.r_[0, np.sort(given.restore_times_h)]
    done = Series("steps", "Restored", times, np.linspace(0, 1, len(times)))
    limits = [] if given.time_limit_h is None else [Marker("x", given.time_limit_h, "Limit")]
    return [Chart("Repairs done in time", Axis("Time to restore, h"), Axis("Share restored"), [done], limits)]


@method(
    title="Maintainability",
    question="How much time and work does a repair take, and what does upkeep cost per 1000 km?",
    examples=[
        Example(
            "Eight repairs of tipper trucks",
            {
                "restore_times_h": [1.5, 2, 2.5, 3, 4.5, 6, 9, 16],
                "restore_labour_man_h": [1.5, 3, 2.5, 5, 6, 10, 14, 27],
                "time_limit_h": 8,
                "fleet_mileage_km": 96000,
                "maintenance_time_h": 38,
                "maintenance_labour_man_h": 61,
                "total_cost": 14200,
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def maintainability_indicators(
    *,
    restore_times_h: Annotated[
        Positives, Input("Time to restore", "h", "Fault-finding included.", table=TABLE)
    ],
    restore_labour_man_h: Annotated[NonNegatives | None, Input("Labour", "man-hours", table=TABLE)] = None,
    time_limit_h: Annotated[Positive | None, Input("Time limit for a repair", "h")] = None,
    fleet_mileage_km: Annotated[
        Positive | None, Input("Fleet mileage", "km", "Summed over the vehicles.")
    ] = None,
    maintenance_time_h: Annotated[NonNegative, Input("Time in planned services", "h")] = 0.0,
    maintenance_labour_man_h: Annotated[NonNegative, Input("Labour in planned services", "man-hours")] = 0.0,
    total_cost: Annotated[
        NonNegative | None, Input("Total cost", help="Services and repairs. Needs the fleet mileage.")
    ] = None,
) -> MaintainabilityIndicators:
    """Mean time and labour per repair, and upkeep per distance. Each output appears if its inputs are given.

    With fleet mileage L:

        restore_probability   = share of restore times within the limit
        downtime_h_per_1000km = 1000 (sum of restore times + maintenance_time_h) / L

    and likewise for labour and cost.

    Units: hours, man-hours, km and any one currency.

    Source: Bazhenov 2006, s. 1.3.3, eq. 1.17, 1.18.

    >>> maintainability_indicators(restore_times_h=[1, 2, 3, 10], time_limit_h=3).restore_probability
    0.75
    """
    if total_cost is not None and fleet_mileage_km is None:
        raise InputError("fleet_mileage_km", "Is required with total_cost.")

    def per_1000km(total: float | None) -> float | None:
        return None if total is None or fleet_mileage_km is None else 1000 * total / fleet_mileage_km

    labour = restore_labour_man_h
    in_time = None if time_limit_h is None else rounding.at_most(restore_times_h, time_limit_h).mean()
    return MaintainabilityIndicators(
        mean_restore_time_h=restore_times_h.mean(),
        mean_restore_labour_man_h=None if labour is None else labour.mean(),
        restore_probability=in_time,
        downtime_h_per_1000km=per_1000km(restore_times_h.sum() + maintenance_time_h),
        labour_man_h_per_1000km=per_1000km(
            None if labour is None else labour.sum() + maintenance_labour_man_h
        ),
        cost_per_1000km=per_1000km(total_cost),
    )
