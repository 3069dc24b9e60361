"""One vehicle's fittings: where they lie on its meter, and which job lines tell of the same events."""

from dataclasses import dataclass

import numpy as np

from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers
from reliability_core.operations.line import Line
from reliability_core.operations.positions import UNNAMED

SAME_EVENT_WITHIN_S = 3 * DAY_S  # of a job's days: the stores and the shop seldom book on the same date
UNREAD_AT_MOST_S = 31 * DAY_S  # from a vehicle's last good point to a removal; later, the use is unknown


@dataclass(frozen=True)
class Spells:
    """Stretches of time at places: fittings, or the days of the jobs that have a line there."""

    components: Integers
    positions: Integers
    starts: Floats
    ends: Floats


@dataclass(frozen=True)
class Links:
    fitted_by: Integers  # for each fitting, the index of the line that tells of its start; -1 if none
    removed_by: Integers
    same_event: Flags  # for each line: a fitting begins or ends with it
    contradicted: Flags  # it claims a replacement where a unit stayed in place


def meter_at(line: Line, times: Floats, job_starts: Floats, job_ends: Floats, *, from_new: bool) -> Floats:
    """The lifetime meter at fittings or removals, held level a little way beyond the good points.

    Within a job it is the job's own last point: the vehicle has stood since. `from_new`: the line begins
    when the vehicle was new. Jobs are in time order.
    """
    if not len(line):
        return np.full(len(times), np.nan)
    values = line.reached(times)
    point = np.maximum(np.searchsorted(line.times, times, "right") - 1, 0)
    jobs_begun = np.searchsorted(job_starts, line.times[point], "right")
    in_job = times <= np.append(-np.inf, np.maximum.accumulate(job_ends))[jobs_begun]
    values = np.where(in_job, line.values[point], values)
    return np.where(from_new | (times >= line.times[0] - DAY_S), values, np.nan)


def link_lines(fittings: Spells, lines: Spells) -> Links:
    """Pairs the `replaced` lines with fittings and removals: the same position first, then the nearest."""
    alike = lines.components[:, None] == fittings.components
    same = alike & (lines.positions[:, None] == fittings.positions)
    possible = same | (alike & ((lines.positions[:, None] == UNNAMED) | (fittings.positions == UNNAMED)))

    def apart(times: Floats) -> Floats:
        gap = np.maximum(lines.starts[:, None] - times, times - lines.ends[:, None]).clip(0)
        return np.where(
            possible & (gap <= SAME_EVENT_WITHIN_S), gap + ~same * 2 * SAME_EVENT_WITHIN_S, np.inf
        )

    to_start, to_end = apart(fittings.starts), apart(fittings.ends)
    same_event = np.asarray((np.isfinite(to_start) | np.isfinite(to_end)).any(axis=1))
    fitted_by = _pair_off(to_start)
    for fitting in np.flatnonzero(fitted_by >= 0):  # a line removes only what was there before
        before = (fittings.ends <= fittings.starts[fitting]) & (
            fittings.positions == fittings.positions[fitting]
        )
        before[fitting] = False
        to_end[fitted_by[fitting], ~before] = np.inf
    within = same & (fittings.starts < lines.starts[:, None]) & (lines.starts[:, None] < fittings.ends)
    return Links(fitted_by, _pair_off(to_end), same_event, within.any(axis=1) & ~same_event)


def _pair_off(distances: Floats) -> Integers:
    """For each column a row of its own, or -1."""
    chosen, taken = np.full(distances.shape[1], -1), set()
    rows, columns = np.nonzero(np.isfinite(distances))
    for at in np.argsort(distances[rows, columns], kind="stable"):
        if chosen[columns[at]] < 0 and rows[at] not in taken:
            chosen[columns[at]] = rows[at]
            taken.add(rows[at])
    return chosen
