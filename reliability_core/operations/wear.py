"""Wear measurements sorted into lives, and the textbook residual life."""

import numpy as np

from reliability_core import power_law
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, ratio

UNCLEAR = -1  # in place of a life's number

# Shares of the allowed wear.
_LOOKS_NEW_BELOW = 0.5
_AS_NEW = 0.1  # a new part is within this of the nominal value
CLEARLY_WORN = 0.25
SCATTER = 0.07  # of a measurement about its path


def life_numbers(
    earliest: Floats, latest: Floats, used: Floats, job_starts: Floats, job_ends: Floats
) -> Integers:
    """How many of a part's replacements came before each of its measurements.

    One taken during the job, or on its day when a time is missing, is of the new part if it looks new.
    That is all that a lone value can tell: `lives_by_path` also weighs the others.
    """
    possibly = np.searchsorted(job_starts, latest, "right")
    surely = np.searchsorted(np.maximum.accumulate(job_ends), earliest, "left")
    return np.where(used < _LOOKS_NEW_BELOW, possibly, np.maximum(surely, possibly - 1))


def lives_by_path(
    times: Floats, used: Floats, job_starts: Floats, job_ends: Floats, exponent: float = 1.0
) -> tuple[Integers, Flags]:
    """Each measurement's life, or UNCLEAR; and whether it is a new part's value at its installation.

    Times rise. One within a job's [start, end) belongs to the part whose other measurements it fits.
    """
    possibly = np.searchsorted(job_starts, times, "right")
    surely = np.searchsorted(np.maximum.accumulate(job_ends), times, "right")
    lives, sure = possibly.copy(), surely >= possibly
    for index in np.flatnonzero(~sure):
        old, new = surely[index], possibly[index]
        before, after = sure & (possibly == old), sure & (possibly == new)
        since = job_starts[old - 1] if old else np.nan
        fits = (
            _misfit_to_old(used[index], times[index], times[before], used[before], since, exponent),
            _misfit_to_new(used[index], times[index], times[after], used[after], exponent),
        )
        clear = min(fits) + SCATTER < max(fits)
        lives[index] = (old if fits[0] < fits[1] else new) if clear else UNCLEAR
    return lives, ~sure & (lives == possibly)


def _misfit_to_old(
    value: float, time: float, times: Floats, used: Floats, since: float, exponent: float
) -> float:
    """How far a value lies from where the removed part's path leads; infinite if it cannot be that part's."""
    if not len(used):
        return 0.0 if value >= CLEARLY_WORN else CLEARLY_WORN if value <= _AS_NEW else np.inf
    if value < used[-1] - SCATTER:
        return np.inf
    if np.isfinite(since):
        times, used = np.append(since, times), np.append(0.0, used)
    return abs(value - float(np.fmax(_carried_to(time, times, used, exponent), used[-1])))


def _misfit_to_new(value: float, time: float, times: Floats, used: Floats, exponent: float) -> float:
    """Likewise for the installed part, which need not have been new if its later values say so."""
    if len(used) and value > used[0] + SCATTER:
        return np.inf
    if value <= _AS_NEW:
        return max(value - SCATTER, 0.0)
    misfit = abs(value - _carried_to(time, times, used, exponent))
    return misfit if misfit <= SCATTER else np.inf


def _carried_to(time: float, times: Floats, used: Floats, exponent: float) -> float:
    """The wear at a time, on the power law through a path's ends; NaN for fewer than two points."""
    if len(used) < 2:
        return np.nan
    first, last = power_law.progress(used[[0, -1]], exponent)
    rate = power_law.progress_rate(last, times[-1], first, times[0])
    return float(np.maximum(last + rate * (time - times[-1]), 0.0) ** exponent)


def shows_renewal(times: Floats, used: Floats, job_starts: Floats) -> Flags:
    """For each job, whether the measurements on either side of its start say that the part was changed."""
    following = np.searchsorted(times, job_starts)
    padded = np.concatenate([[np.nan], used, [np.nan, np.nan]])
    # The first value from the job on may still be the old part's.
    on_the_day = np.append(times, np.inf)[following] < job_starts + DAY_S
    later = np.fmin(padded[following + 1], np.where(on_the_day, padded[following + 2], np.nan))
    return np.asarray(padded[following] - later > CLEARLY_WORN)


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
