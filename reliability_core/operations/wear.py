"""Wear measurements sorted into lives, and the textbook residual life."""

import numpy as np

from reliability_core import power_law
from reliability_core.operations.arrays import DAY_S, Floats, Integers, ratio

_LOOKS_NEW_BELOW = 0.5  # of the way to the limit


def life_numbers(
    earliest: Floats, latest: Floats, used: Floats, job_starts: Floats, job_ends: Floats
) -> Integers:
    """How many of a part's replacements came before each of its measurements.

    One taken during the job, or on its day when a time is missing, is of the new part if it looks new.
    """
    possibly = np.searchsorted(job_starts, latest, "right")
    surely = np.searchsorted(np.maximum.accumulate(job_ends), earliest, "left")
    return np.where(used < _LOOKS_NEW_BELOW, possibly, np.maximum(surely, possibly - 1))


def textbook_remaining(
    *,
    last_used: Floats,
    last_at: Floats,
    first_used: Floats,
    first_at: Floats,
    fitted_at: Floats,
    exponent: Floats,
    now_at: Floats,
) -> Floats:
    """The power law through the last measurement, less the distance since; NaN if it shows no trend.

    The `_at` arguments are lifetime distances. Where `fitted_at` is NaN, the first measurement anchors it.
    """
    age_known = np.isfinite(fitted_at)
    last = power_law.progress(last_used, exponent)
    anchor = np.where(age_known, 0.0, power_law.progress(first_used, exponent))
    rate = power_law.progress_rate(last, last_at, anchor, np.where(age_known, fitted_at, first_at))
    remaining = np.maximum(power_law.time_to_limit(last, rate) - (now_at - last_at), 0.0)
    return np.where(last_used >= 1, 0.0, remaining)


def due_time(remaining: Floats, counted_from: Floats, daily_usage: Floats) -> Floats:
    """When the remaining distance will have been driven; NaN for a vehicle that stands still."""
    return counted_from + np.where(remaining <= 0, 0.0, ratio(remaining, daily_usage) * DAY_S)
