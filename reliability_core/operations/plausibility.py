"""Whether a value that someone is typing in fits what is already known."""

from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliability_core.operations.consistency import ROUNDING, StepRule, Steps
from reliability_core.operations.line import Line

_NEIGHBOURS = 500  # on each side: enough for the usual rate
_BETTER_THAN_NEW, _FAR_PAST_LIMIT = -0.15, 1.25  # as shares of the allowed wear
_RECOVERY, _LEAP = 0.1, 0.4
_LEAST_CREDIBLE, _MOST_CREDIBLE = -0.5, 3.0
_PAST_ZERO = 0.15


class WearDoubt(Enum):
    BETTER_THAN_NEW = auto()
    FAR_PAST_LIMIT = auto()
    RECOVERED = auto()
    LEAPT = auto()


def implausible_wear(values: ArrayLike, nominal: ArrayLike, limit: ArrayLike) -> NDArray[np.bool_]:
    """Which values no part can have shown, so that a forecast should leave them out.

    Far wider than what `wear_doubt` asks about: a pad that is worn to the metal must still count.
    """
    values, nominal, limit = (np.asarray(each, dtype=float) for each in (values, nominal, limit))
    used = (values - nominal) / (limit - nominal)
    # A quantity whose range ends at zero may be read a little beyond it.
    beyond_zero = (values * (nominal + limit) < 0) & (
        (nominal * limit > 0) | ((nominal * limit == 0) & (np.abs(values / (limit - nominal)) > _PAST_ZERO))
    )
    return np.asarray((used < _LEAST_CREDIBLE) | (used > _MOST_CREDIBLE) | beyond_zero)


def wear_doubt(used: float, last_used: float | None) -> WearDoubt | None:
    """Both are shares of the allowed wear, on the same part."""
    if last_used is not None and -_RECOVERY <= used - last_used <= _RECOVERY:
        return None  # it agrees with a value that has been accepted
    if used < _BETTER_THAN_NEW:
        return WearDoubt.BETTER_THAN_NEW
    if used > _FAR_PAST_LIMIT:
        return WearDoubt.FAR_PAST_LIMIT
    if last_used is None:
        return None
    if used < last_used:
        return WearDoubt.RECOVERED
    return WearDoubt.LEAPT if used - last_used > _LEAP else None


def contradicted_point(line: Line, time: float, value: float, rule: StepRule) -> tuple[float, float] | None:
    """The time and value of the neighbouring good point that a new one does not fit, by the step rule.

    A point at the very same time is the one that is being corrected, and has no say.
    """
    before, after = (int(np.searchsorted(line.times, time + shift)) for shift in (-ROUNDING, ROUNDING))
    first = max(before - _NEIGHBOURS, 0)
    times, values = (
        np.concatenate([known[first:before], [new], known[after : after + _NEIGHBOURS]])
        for known, new in ((line.times, time), (line.values, value))
    )
    steps, own = Steps(times, times, values, rule), before - first
    for other in (own - 1, own + 1):
        if 0 <= other < len(times) and not steps.fit(min(own, other), max(own, other)):
            return float(times[other]), float(values[other])
    return None
