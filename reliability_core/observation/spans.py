"""When each vehicle was observed: from the dates that people gave, and else from the log's own pace."""

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from reliability_core.errors import InputError
from reliability_core.observation.log import default_records_from, log_end
from reliability_core.observation.pace import FEWEST_VISITS, Visits
from reliability_core.observation.presence import Signs, presence
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers
from reliability_core.operations.flow import YEAR_S

NEW_AFTER_S = YEAR_S  # a vehicle that enters so long after the log began is taken as new then
TRUSTED_VISITS = 3  # a year, and in the whole log: below this, a quiet vehicle looks like one that has gone
DOUBTFUL_SHARE = 0.1


class Basis(IntEnum):
    GIVEN = 0  # a date that somebody gave
    LOG = 1  # the start or the end of the whole log
    INFERRED = 2  # from a silence
    NOW = 3  # of an end: still running


@dataclass(frozen=True)
class Jobs:
    """Failures, maintenance and downtime records, in any order."""

    vehicles: Integers  # rows of `Vehicles`
    starts: Floats
    ends: Floats  # NaN or infinite while open; the start, where the downtime is not known


@dataclass(frozen=True)
class Vehicles:
    """A row for each vehicle. A time is NaN where there is none, and a column of none may be left out."""

    models: Integers  # any ids; 0 for no model
    commissioned: Floats | None = None
    retired: Floats | None = None
    records_from: Floats | None = None
    records_until: Floats | None = None
    first_reading: Floats | None = None  # or other sign of life that is no job: a sample, a measurement
    last_reading: Floats | None = None
    has_open_record: Flags | None = None  # besides those among the jobs


@dataclass(frozen=True)
class Observation:
    """Arrays have a row for each vehicle. One that was never observed ends where it starts."""

    log_start: float | None  # None: there is no job, and so no limit
    log_end: float
    log_end_basis: Basis
    starts: Floats
    ends: Floats
    start_basis: Integers
    end_basis: Integers
    age_origins: Floats  # when the vehicle was new: roughly so if its start is inferred, NaN if not known
    # The part of the span that rests on no guess. Tests count what lies strictly within it, since a job that
    # marks an end of it would be there whatever the rate.
    sure_starts: Floats
    sure_ends: Floats
    visits_per_year: Floats  # days with a job, of like vehicles
    pace_too_low: bool  # to tell quiet vehicles from absent ones, in a good share of the observed time


def observe(
    jobs: Jobs,
    vehicles: Vehicles,
    *,
    now: float,
    month_starts: Floats,
    day_starts: Floats | None = None,
    records_from: float | None = None,
    records_until: float | None = None,
) -> Observation:
    """The observed span of the log and of each vehicle, as known at `now`.

    `records_from` and `records_until` are the fleet-wide dates; a vehicle's own take their place.
    `month_starts` must reach past the last job and reading, or the log does not run on to its month's end.
    `day_starts`, the local midnights, must reach as far. Without them, days are those of UTC.
    """
    given = _columns(vehicles, jobs)
    count = len(vehicles.models)
    past = jobs.starts <= now
    owners, starts, ends = jobs.vehicles[past].astype(np.int64), jobs.starts[past], jobs.ends[past]
    ends = np.where(ends <= now, ends, np.nan)
    is_open = (np.bincount(owners[np.isnan(ends)], minlength=count) > 0) | (given["has_open_record"] == 1)
    first_reading = np.where(given["first_reading"] <= now, given["first_reading"], np.nan)
    last_reading = np.where(given["first_reading"] > now, np.nan, np.minimum(given["last_reading"], now))

    log_start = default_records_from(starts) if records_from is None else records_from
    since = -np.inf if log_start is None else log_start
    if records_until is None:
        found = log_end(
            starts, ends, last_reading, since=since, now=now, month_starts=month_starts, day_starts=day_starts
        )
        until, until_basis = (now, Basis.NOW) if found is None else (found, Basis.INFERRED)
    else:
        until, until_basis = (now, Basis.NOW) if records_until > now else (records_until, Basis.GIVEN)

    # The widest spans that the dates allow.
    own_from, own_until = np.isfinite(given["records_from"]), np.isfinite(given["records_until"])
    start_given = own_from | np.isfinite(given["commissioned"])
    end_given = own_until | np.isfinite(given["retired"])
    earliest = np.fmax(given["commissioned"], np.where(own_from, given["records_from"], since))
    earliest = np.where(np.isfinite(earliest), earliest, np.fmin(first_reading, now))
    latest = np.fmin(given["retired"], np.where(own_until, np.minimum(given["records_until"], now), until))
    start_basis = np.where(own_from | (given["commissioned"] >= since), Basis.GIVEN, Basis.LOG)
    end_basis = np.select(
        [
            (latest == given["retired"]) | (latest == given["records_until"]),
            own_until | (until_basis is Basis.NOW),
        ],
        [Basis.GIVEN, Basis.NOW],
        Basis.LOG,
    )
    latest = np.maximum(latest, earliest)

    inside = (earliest[owners] <= starts) & (starts <= latest[owners])
    owners, starts, ends = owners[inside], starts[inside], ends[inside]
    signs = Signs(
        Visits.of_jobs(owners, starts, ends, count),
        first_reading=np.fmin(first_reading, np.where(start_given, earliest, np.nan)),
        last_reading=last_reading,
        may_enter=~start_given,
        may_leave=~end_given & ~is_open,
    )
    models = np.unique(np.append(0, vehicles.models), return_inverse=True)[1][1:]
    entered, left, visits, pace = presence(signs, earliest, latest, models)

    first_job, last_job = visits.at(visits.times, visits.first), visits.at(visits.latest, visits.last)
    # A reading taken at a job says no more than the job does.
    sure_from = np.where(first_reading >= first_job - DAY_S, first_job, np.fmin(first_reading, first_job))
    sure_until = np.where(last_reading <= last_job + DAY_S, last_job, np.fmax(last_reading, last_job))
    sure_from = np.clip(np.where(start_given, entered, np.fmin(sure_from, left)), entered, left)
    sure_until = np.clip(np.where(end_given, left, np.fmax(sure_until, entered)), sure_from, left)
    # A short log misses the vehicles that had no job, unless they come from a list.
    slow = pace.per_s * np.where(start_given, YEAR_S, min(until - since, YEAR_S)) < TRUSTED_VISITS
    slow |= len(visits.times) < FEWEST_VISITS
    guessed_s = (left - entered - (sure_until - sure_from))[slow].sum()
    came_new = (entered > earliest) & (entered >= since + NEW_AFTER_S) & (left > entered)
    return Observation(
        log_start=log_start,
        log_end=until,
        log_end_basis=until_basis,
        starts=entered,
        ends=left,
        start_basis=np.where(entered > earliest, Basis.INFERRED, start_basis),
        end_basis=np.where(left < latest, Basis.INFERRED, end_basis),
        age_origins=np.where(came_new, entered, given["commissioned"]),
        sure_starts=sure_from,
        sure_ends=sure_until,
        visits_per_year=np.where(inside.any(), pace.per_s * YEAR_S, np.nan),
        pace_too_low=bool(inside.any() and guessed_s > DOUBTFUL_SHARE * (left - entered).sum()),
    )


def _columns(vehicles: Vehicles, jobs: Jobs) -> dict[str, Floats]:
    count, columns = len(vehicles.models), {}
    for field in fields(vehicles):
        given = getattr(vehicles, field.name)
        column = np.full(count, np.nan) if given is None else np.asarray(given, float)
        if column.shape != (count,):
            raise InputError(field.name, "Must have one value for each vehicle.")
        columns[field.name] = np.where(np.isfinite(column), column, np.nan)
    if not len(jobs.vehicles) == len(jobs.starts) == len(jobs.ends):
        raise InputError("jobs", "Must have one vehicle, start and end for each job.")
    if not np.isfinite(jobs.starts).all():
        raise InputError("jobs", "Each job must have a start.")
    if ((jobs.vehicles < 0) | (jobs.vehicles >= count)).any():
        raise InputError("jobs", "Each job's vehicle must be a row of the vehicles.")
    return columns
