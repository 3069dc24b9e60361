"""When a fleet's log begins and ends, judged by its own pace.

The pace counts days with a job, not jobs, so that a burst on one day does not make a silence look long.
"""

import numpy as np

from reliability_core.operations.arrays import DAY_S, Floats, group_starts
from reliability_core.operations.flow import YEAR_S

PACE_DAYS = 60  # so many days with a job, nearest to an end of the log, give its pace there
MOST_STRAY_DAYS = 10
FEW_DAYS = 10  # with a job: beside so few, only a record years away is a stray
EARLIEST_STARTS = 2000  # so many are enough for `default_records_from`
STRAY_CHANCE = 0.001
ENDED_CHANCE = 0.005
RUN_ON_CHANCE = 0.01
SEASON_MARGIN = 1.2  # an off season may be this much longer than an earlier one
LONGEST_REPAIR_S = 90 * DAY_S  # an end so long after every job's start is a slip of the pen


def default_records_from(starts: Floats) -> float | None:
    """The first of these starts of jobs and downtime, leaving out lone ones long before the rest."""
    if not len(starts):
        return None
    return -_last_of_log(-np.asarray(starts, float))


def log_end(
    starts: Floats,
    ends: Floats,
    last_readings: Floats,
    *,
    since: float,
    now: float,
    month_starts: Floats,
    day_starts: Floats | None,
) -> float | None:
    """None while the log may still be running.

    `since` is the log's start, `ends` are NaN for open jobs, and `last_readings` has one for each vehicle.
    """
    if not (starts >= since).any():
        return None
    starts, ends = starts[starts >= since], ends[starts >= since]
    last_start = _last_of_log(starts)
    kept = starts <= last_start
    days = _job_days(np.append(starts[kept], since))
    silence_s = max(
        _plausible_silence_s(days, ENDED_CHANCE), _off_season_s(days), least_silence_s(len(starts), 7)
    )
    ends = np.where(ends > starts, ends, _day_ends(starts, day_starts))[kept]
    last = float(ends[ends <= last_start + max(silence_s, LONGEST_REPAIR_S)].max(initial=last_start + 1))
    if now - last <= silence_s:
        return None

    # A handful of jobs are no pace: ten may be followed by a quiet month.
    limit = last + max(_plausible_silence_s(days, RUN_ON_CHANCE), 3 * DAY_S, 300 * DAY_S / len(starts))
    readings = last_readings[np.isfinite(last_readings)]
    if np.count_nonzero(readings > limit) == 1 and len(readings) > 2:  # one stray reading
        readings = readings[readings <= limit]
    last = min(max(last, float(readings.max(initial=-np.inf)) + 1), limit)
    month_end = float(month_starts[month_starts >= last].min(initial=np.inf))
    return min(month_end if month_end <= limit else last, now)


def _day_ends(times: Floats, day_starts: Floats | None) -> Floats:
    if day_starts is None:
        return (times // DAY_S + 1) * DAY_S
    return day_starts.take(np.searchsorted(day_starts, times, "right"), mode="clip")


def _last_of_log(times: Floats) -> float:
    """The latest time, leaving out a few days that follow a silence which the rest do not explain."""
    days = _job_days(times)
    most = max(len(days) // 20, len(times) * MOST_STRAY_DAYS // EARLIEST_STARTS, 1)
    for strays in range(min(most, MOST_STRAY_DAYS, len(days) - 3), 0, -1):
        rest = days[:-strays]
        # A handful of jobs say little of the pace, but years beyond their whole span are too long.
        by_pace = min(_plausible_silence_s(rest, STRAY_CHANCE), max(2 * YEAR_S, 4 * (rest[-1] - rest[0])))
        if len(rest) < FEW_DAYS:
            by_pace = max(by_pace, 2 * YEAR_S)
        if days[-strays] - rest[-1] > max(by_pace, _off_season_s(rest), least_silence_s(len(times), 21)):
            return float(rest[-1])
    return float(days[-1])


def _job_days(times: Floats) -> Floats:
    """The last time of each day, in order."""
    falling = np.sort(times)[::-1]
    return falling[group_starts(np.floor(falling / DAY_S))][::-1]


def _plausible_silence_s(days: Floats, chance: float) -> float:
    """The silence that follows with this chance, at a Poisson rate known only from the latest gaps."""
    recent = days[-PACE_DAYS:]
    gaps = len(recent) - 1
    return float((recent[-1] - recent[0]) * (chance ** (-1 / gaps) - 1)) if gaps else np.inf


def _off_season_s(days: Floats) -> float:
    """A silence that the log has come back from twice in its last years."""
    gaps = np.sort(np.diff(days[days > days[-1] - 3.5 * YEAR_S]))
    return SEASON_MARGIN * min(float(gaps[-2]), YEAR_S) if len(gaps) > 1 else 0.0


def least_silence_s(jobs: int, least_days: int) -> float:
    """A few jobs close together are no pace: five need a year's silence, sixty a month's."""
    return max(5 * YEAR_S / jobs, least_days * DAY_S)
