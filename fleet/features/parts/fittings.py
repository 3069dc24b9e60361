"""One vehicle's fittings of serial units, placed on its meters and matched with its job lines."""

import numpy as np

from fleet.features.jobs.results import lines_with_jobs
from fleet.features.meters.results import meters_of
from fleet.features.parts.layers import FITTINGS, UnitLink
from fleet.results.layers import Rows
from fleet.results.rebuild.history import History, once_per_vehicle, own_rows
from reliability_core.operations.arrays import DAY_S, Floats, Integers
from reliability_core.operations.lives import ORIGINAL_BELOW_HOURS, ORIGINAL_BELOW_KM
from reliability_core.units.ages import Ending
from reliability_core.units.fittings import UNREAD_AT_MOST_S, Links, Spells, link_lines, meter_at

_LONGEST_JOB_S = 30 * DAY_S  # a job that was left open must not take in all that follows
_NEW_BELOW = {"km": ORIGINAL_BELOW_KM, "hours": ORIGINAL_BELOW_HOURS}


def _job_ends(jobs: Rows) -> Floats:
    ends = np.minimum(jobs["end"], jobs["time"] + _LONGEST_JOB_S)
    return np.where(jobs["downtime_known"], ends, jobs["time"])


def job_days(history: History, indexes: Integers) -> tuple[Floats, Floats]:
    """The start of each job's first day, and the end of its last."""
    jobs, days = history.records["jobs"].take(indexes), history.calendar.day_starts
    first = np.searchsorted(days, jobs["time"], "right") - 1
    after = np.clip(np.searchsorted(days, _job_ends(jobs)), first + 1, len(days) - 1)
    return days[first], days[after]


@once_per_vehicle
def _links(history: History) -> Links:
    (lines, job_of_line), fittings = lines_with_jobs(history), history.records["fittings"]
    replaced = np.where(lines["replaced"], lines["component"], 0)
    return link_lines(
        Spells(fittings["component"], fittings["position"], fittings["time"], fittings["end"]),
        Spells(replaced, lines["position"], *job_days(history, job_of_line)),
    )


def line_links(history: History) -> Integers:
    """A `UnitLink` for each of `lines_with_jobs`."""
    if not len(history.records["fittings"]):
        return np.zeros(len(lines_with_jobs(history)[0]), int)
    links = _links(history)
    return np.select([links.same_event, links.contradicted], [UnitLink.SAME_EVENT, UnitLink.CONTRADICTED])


@once_per_vehicle
def fitting_rows(history: History) -> Rows:
    """In the order of the vehicle's fittings."""
    fittings, jobs = history.records["fittings"], history.records["jobs"]
    rows, removed = own_rows(history, FITTINGS, len(fittings)), fittings["end"] < np.inf
    for name in ("position", "unit", "supplier", "time", "end", "initial_km", "price", "rebuilt"):
        rows[name] = fittings[name]
    latest = np.where(removed, fittings["end"], fittings["time"])
    rows["fitting"], rows["depot"] = fittings["id"], history.depot_at(latest)
    rows["listed"] = history.is_listed(latest)
    for meter, own in meters_of(history).items():
        line, new_s = own.line, history.commissioned_s if history.records.vehicle.commissioned_on else None
        from_new = bool(len(line)) and (
            (own.counts_from_new and line.values[0] < _NEW_BELOW[meter])
            or (new_s is not None and line.times[0] <= new_s + DAY_S)
        )
        start, end = (
            meter_at(line, times, jobs["time"], _job_ends(jobs), from_new=from_new)
            for times in (fittings["time"], latest)
        )
        unread_s = fittings["end"] - line.times[-1:].max(initial=-np.inf)
        rows[meter]["start"], rows[meter]["end_read"] = start, unread_s <= DAY_S
        rows[meter]["end"] = np.where(unread_s <= UNREAD_AT_MOST_S, np.fmax(start, end), np.nan)
    _add_lines(history, rows)
    return rows


def _add_lines(history: History, rows: Rows) -> None:
    """The reason that a fitting gives for its removal goes before what the job says."""
    (lines, job_of_line), links = lines_with_jobs(history), _links(history)
    fittings, jobs = history.records["fittings"], history.records["jobs"].take(job_of_line)
    failed, job_ids = np.append(jobs["is_failure"] & jobs["counts"], False), np.append(jobs["id"], 0)
    rows["fitted_by"], rows["ended_by"] = job_ids[links.fitted_by], job_ids[links.removed_by]
    rows["ending"] = np.select(
        [
            fittings["end"] == np.inf,
            fittings["failed"],
            fittings["planned"],
            fittings["moved"] | (links.removed_by < 0),
            failed[links.removed_by],
        ],
        [Ending.NONE, Ending.FAILURE, Ending.SUSPENSION, Ending.NONE, Ending.FAILURE],
        Ending.SUSPENSION,
    )
    displacing = np.where(np.isin(links.fitted_by, links.removed_by), -1, links.fitted_by)
    rows["displaced_by"], rows["displaced_failure"] = job_ids[displacing], failed[displacing]
    rows["plain_follows"] = (links.removed_by >= 0) & ~np.isin(links.removed_by, links.fitted_by)
    rows["next_supplier"] = np.append(lines["supplier"], 0)[links.removed_by]
    rows["next_cost"] = np.append(lines["cost"], np.nan)[links.removed_by]
    line_cost = np.append(lines["cost"], np.nan)[links.fitted_by]  # after a rebuild, what that cost
    rows["price"] = np.where(rows["rebuilt"] | np.isnan(rows["price"]), line_cost, rows["price"])
