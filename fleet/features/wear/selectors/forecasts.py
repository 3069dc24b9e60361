"""Each running life's forecast, on its meter or in days, from its stored row and what has been learned."""

import numpy as np

from fleet.features.wear.forecasting.paths import place_keys
from fleet.features.wear.models import Parameter
from fleet.results.layers import Rows
from reliability_core.operations.arrays import DAY_S, Flags, Floats, matches
from reliability_core.operations.wear import due_time
from reliability_core.power_law import used_fraction

FORECAST = np.dtype(
    [
        *((name, "f8") for name in ("remaining", "lower", "upper", "exponent", "textbook", "age", "due_s")),
        ("now_at", "f8"),  # the lifetime distance, or the day since 1970, from which the rest counts
        ("learned_from", "i4"),
        ("by_days", "?"),
    ]
)


def textbook_by_meter(rows: Rows) -> Rows:
    forecasts = np.zeros(len(rows), FORECAST)
    forecasts["now_at"], forecasts["age"] = rows["now_at"], rows["age"]
    forecasts["textbook"] = rows["textbook_remaining"]
    return forecasts


def textbook_by_days(rows: Rows, now_s: Floats) -> Rows:
    forecasts, today = np.zeros(len(rows), FORECAST), now_s / DAY_S
    forecasts["by_days"], forecasts["now_at"] = True, today
    forecasts["age"] = np.maximum(today - rows["fitted_day"], 0.0)
    forecasts["textbook"] = np.maximum(rows["textbook_limit_day"] - today, 0.0)
    return forecasts


def with_learned(forecasts: Rows, parameter: Parameter, rows: Rows, learned: Rows) -> Rows:
    """Fills in each running life's learned forecast; the textbook's until a worker has made one."""
    forecasts["remaining"], forecasts["exponent"] = forecasts["textbook"], parameter.exponent or 1.0
    forecasts["lower"] = forecasts["upper"] = np.nan
    own, other = matches(place_keys(rows), place_keys(learned))
    # A forecast that the latest measurement had no part in may contradict it.
    valid = (rows["life"][own] == learned["life"][other]) & (rows["latest_placed"] | forecasts["by_days"])[
        own
    ]
    own, learned = own[valid], learned.take(other[valid])
    for name, end in (("remaining", "limit_at"), ("lower", "lower_at"), ("upper", "upper_at")):
        forecasts[name][own] = np.maximum(learned[end] - forecasts["now_at"][own], 0.0)
    for name in ("exponent", "learned_from"):
        forecasts[name][own] = learned[name]

    reached = used_fraction(rows["value"], parameter.nominal, parameter.limit) >= 1
    for name in ("remaining", "lower", "upper"):
        forecasts[name][reached] = 0.0
    limit_day = rows["textbook_limit_day"].copy()
    limit_day[own] = learned["limit_at"]
    forecasts["due_s"] = np.where(
        forecasts["by_days"],
        np.where(reached, rows["measured_at"], limit_day * DAY_S),
        due_time(forecasts["remaining"], _counted_from_s(rows), rows["daily_usage"]),
    )
    return forecasts


def at_recent_usage(metered: Rows, dated: Rows, rows: Rows) -> Rows:
    """Wear goes with use, so a forecast on the meter is the better one, where usage turns it into days."""
    better = np.isfinite(metered["due_s"]) & (rows["daily_usage"] > 0) & (rows["without_distance"] == 0)
    for name in ("remaining", "lower", "upper"):
        days = due_time(metered[name], _counted_from_s(rows), rows["daily_usage"]) / DAY_S - dated["now_at"]
        dated[name][better] = np.maximum(days, 0.0)[better]
    for name in ("exponent", "learned_from", "due_s"):
        dated[name][better] = metered[name][better]
    return dated


def _counted_from_s(rows: Rows) -> Floats:
    return np.asarray(np.fmax(rows["last_point_at"], rows["measured_at"]))


def lacks_distance(rows: Rows, forecasts: Rows) -> Flags:
    return np.asarray(np.isnan(forecasts["remaining"]) & (rows["without_distance"] > 0))
