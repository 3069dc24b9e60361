"""When planned work falls due, on a meter or on the calendar. Days are numbered from 1 January 1970."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.operations.arrays import DAY_S, Floats
from reliability_core.operations.consistency import ROUNDING
from reliability_core.operations.line import Line

_EARLIEST_SHARE = 0.5  # of the interval: work done further ahead of a grid point is extra
LEAST_LIKE_JOBS = 5


@dataclass(frozen=True)
class Interval:
    """So many km, hours or days; or so many months, on a scale of days."""

    length: float
    in_months: bool = False

    def after(self, origin: ArrayLike, count: ArrayLike = 1) -> Floats:
        steps = np.multiply(count, self.length)
        return add_months(origin, steps) if self.in_months else np.asarray(np.add(origin, steps), float)

    def passed(self, origin: float, values: Floats) -> Floats:
        """How many intervals lie between the origin and each value: the inverse of `after`."""
        if not self.in_months:
            return (values - origin) / self.length
        months = (_month_of(values) - _month_of(origin)).astype(int)
        months -= add_months(origin, months) > values
        low, high = add_months(origin, months), add_months(origin, months + 1)
        return np.asarray((months + (values - low) / (high - low)) / self.length)


def add_months(days: ArrayLike, months: ArrayLike) -> Floats:
    """The same day of a later month, or its last day if it is shorter."""
    month = _month_of(days)
    target = month + np.asarray(months).astype(int)
    return np.minimum(np.add(days, _first_day(target) - _first_day(month)), _first_day(target + 1) - 1)


def _month_of(days: ArrayLike) -> np.ndarray:
    return np.asarray(days).astype(int).astype("datetime64[D]").astype("datetime64[M]")


def _first_day(months: np.ndarray) -> Floats:
    return months.astype("datetime64[D]").astype(int).astype(float)


def due_after_each(interval: Interval, start: float, done: Floats) -> Floats:
    """The due point before each completion and after the last, when every completion restarts the count."""
    return interval.after(np.append(start, done))


def due_on_grid(interval: Interval, start: float, done: Floats, *, origin: float, margin: float) -> Floats:
    """The same on a grid of whole intervals from the origin, beginning with the first point after `start`.

    A completion settles the pending point unless it is over half an interval early, and with it every point
    that has been missed or is within the margin.
    """
    positions = interval.passed(origin, np.append(start, done)) + ROUNDING / interval.length
    reaches = interval.passed(origin, done + margin) + ROUNDING / interval.length
    pending = [math.floor(positions[0]) + 1]
    for position, reach in zip(positions[1:].tolist(), reaches.tolist(), strict=True):
        settled = pending[-1] if position >= pending[-1] - _EARLIEST_SHARE else pending[-1] - 1
        pending.append(max(settled, math.floor(reach)) + 1)
    return interval.after(origin, pending)


def projected(line: Line, times: Floats) -> Floats:
    """The meter at those times: level before its first point, and at the recent usage after its last."""
    beyond_days = np.maximum(times - line.times[-1], 0.0) / DAY_S
    return np.asarray(line.reached(times) + beyond_days * np.nan_to_num(line.recent_daily_usage()))


def time_reached(line: Line, value: float) -> float:
    """When the meter first showed the value; NaN if it has not yet."""
    after = int(np.searchsorted(line.values, value - ROUNDING))
    if after == len(line):
        return math.nan
    step = slice(max(after - 1, 0), after + 1)
    return float(np.interp(value, line.values[step], line.times[step]))


def usual_duration(durations: Floats, elapsed: float) -> float:
    """The median of the sorted past durations that lasted longer than this one has; NaN if too few did."""
    longer = durations[np.searchsorted(durations, elapsed, "right") :]
    if len(longer) < LEAST_LIKE_JOBS:
        return math.nan
    return float(longer[(len(longer) - 1) // 2] + longer[len(longer) // 2]) / 2
