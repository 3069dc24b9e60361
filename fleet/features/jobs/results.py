"""A vehicle's rows in the layers of failures and services."""

from collections.abc import Iterator

import numpy as np
from django.db.models.functions import Coalesce

from fleet.features.jobs.layers import FAILURES, SERVICES
from fleet.features.jobs.models import Downtime, Job, JobLine
from fleet.features.meters.results import METERED, meters_of
from fleet.results.layers import Rows
from fleet.results.queries import RecordTable, Seconds, flag
from fleet.results.rebuild.history import History, once_per_vehicle, own_rows
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns
from fleet.results.rebuild.registry import Entry, vehicle_result
from reliability_core import money
from reliability_core.operations.arrays import Floats, Integers, matches

RECORD_TABLES.add(
    "jobs",
    RecordTable(
        Job,
        **record_columns("started_at"),
        **METERED,
        end=(Seconds("finished_at"), "f8"),
        is_failure=flag(type=Job.Type.FAILURE),
        counts=("counts_as_failure", "?"),
        downtime_known=("downtime_known", "?"),
        cause=(Coalesce("system", "kind"), "i8"),
    ),
)
RECORD_TABLES.add(
    "lines",
    RecordTable(
        JobLine,
        **record_columns("job__started_at", "job__vehicle"),
        **{name: (name, "i8") for name in ("job", "component", "position", "supplier")},
        replaced=("replaced", "?"),
        cost=("cost", "f8"),
        labour_hours=("labour_hours", "f8"),
    ),
    order=1,
)
RECORD_TABLES.add(
    "downtime",
    RecordTable(
        Downtime,
        **record_columns("started_at"),
        end=(Seconds("finished_at"), "f8"),
        is_idle=flag(state=Downtime.State.ORGANISATIONAL),
    ),
)


@vehicle_result(FAILURES, SERVICES)
def job_entries(history: History) -> Iterator[Entry]:
    if len(jobs := history.records["jobs"]):
        rows, pages = job_rows(history), history.calendar.pages(jobs["time"])
        for layer, chosen in ((FAILURES, jobs["is_failure"]), (SERVICES, ~jobs["is_failure"])):
            yield Entry(layer, rows.compress(chosen), pages[chosen])


@once_per_vehicle
def job_rows(history: History) -> Rows:
    """Failures and services alike, in the order of the vehicle's jobs."""
    jobs = history.records["jobs"]
    lines, job_of_line = lines_with_jobs(history)
    rows = own_rows(history, FAILURES, len(jobs))
    rows["job"], rows["depot"] = jobs["id"], history.depot_at(jobs["time"])
    rows["listed"] = history.is_listed(jobs["time"])
    for name in ("time", "cause", "counts", "downtime_known"):
        rows[name] = jobs[name]
    closed = jobs["downtime_known"] & (jobs["end"] < np.inf)
    rows["duration_s"] = np.where(closed, jobs["end"] - jobs["time"], np.nan)
    rows["cost"] = money.totals_by(job_of_line, lines["cost"], len(jobs))
    rows["labour_hours"] = _total_by_job(lines["labour_hours"], job_of_line, len(jobs))
    for meter, own in meters_of(history).items():
        rows[meter], rows[f"has_{meter}"] = own.line.at(own.job_times), own.line.observes(own.job_times)

    return rows


@once_per_vehicle
def lines_with_jobs(history: History) -> tuple[Rows, Integers]:
    """The part lines, and the index of each one's job. A job written during the read has none yet."""
    lines, job_ids = history.records["lines"], history.records["jobs"]["id"]
    by_id = np.argsort(job_ids)
    line, job = matches(lines["job"], job_ids[by_id])
    return lines.take(line), by_id[job]


def _total_by_job(values: Floats, job_of_line: Integers, job_count: int) -> Floats:
    given = np.isfinite(values)
    total = np.bincount(job_of_line[given], values[given], minlength=job_count)
    return np.where(np.bincount(job_of_line[given], minlength=job_count) > 0, total, np.nan)
