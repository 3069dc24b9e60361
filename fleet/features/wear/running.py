"""Sums up the measurements of running lives."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fleet.features.wear.layers import WEAR
from fleet.features.wear.models import Parameter
from fleet.results.layers import Rows
from reliability_core.operations.arrays import Floats, group_ends, group_starts
from reliability_core.operations.wear import textbook_remaining
from reliability_core.power_law import used_fraction


def running_rows(
    parameter: Parameter, points: Rows, fitted_at: Any, fitted_day: Any, meter: Mapping[str, Any]
) -> Rows:
    """A row of WEAR for each place in `points`, which are in order.

    The other arguments have a value for each place: the lifetime distance and the day at which the part was
    new, and the `last`, `last_at` and `daily_usage` of its vehicle's good points.
    """
    firsts = group_starts(points["vehicle"], points["position"])
    life, starts, last = np.cumsum(firsts) - 1, np.flatnonzero(firsts), points.compress(group_ends(firsts))
    placed = np.isfinite(points["at"])
    read = placed & ~points["estimated"] & (points["at"] < last["at"][life])
    first, earliest = points.take(np.lexsort((~placed, ~read, life))[starts]), points.take(starts)

    def textbook(first: Rows, along: str, fitted_at: Floats, now_at: Floats) -> Floats:
        return textbook_remaining(
            first_used=used_fraction(first["value"], parameter.nominal, parameter.limit),
            last_used=used_fraction(last["value"], parameter.nominal, parameter.limit),
            first_at=first[along],
            last_at=last[along],
            fitted_at=fitted_at,
            now_at=now_at,
            exponent=np.full(len(last), parameter.exponent or 1.0),
        )

    rows = WEAR.new(len(last))
    for name in ("vehicle", "model", "position", "life", "value"):
        rows[name] = last[name]
    rows["measurements"], rows["without_distance"] = np.bincount(life), np.bincount(life, ~placed)
    rows["estimated"], rows["latest_placed"] = np.bincount(life, points["estimated"]), np.isfinite(last["at"])
    rows["measured_at"], rows["now_at"] = last["time"], np.fmax(meter["last"], last["at"])
    rows["age"] = np.where(meter["last"] >= fitted_at, meter["last"] - fitted_at, np.nan)
    rows["last_point_at"], rows["daily_usage"] = meter["last_at"], meter["daily_usage"]
    rows["textbook_remaining"] = textbook(first, "at", fitted_at, rows["now_at"])
    left_days = textbook(earliest, "day", last["day"] - last["age_days"], last["day"])
    rows["fitted_day"], rows["textbook_limit_day"] = fitted_day, last["day"] + left_days
    return rows
