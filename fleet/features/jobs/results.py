"""A vehicle's rows in the layers of failures and services."""

from collections.abc import Iterator

import numpy as np
from django.db.models import Case, OuterRef, Subquery, When
from django.db.models.functions import Coalesce

from fleet.features.jobs.layers import FAILURES, SERVICES, STAGE_TIMES
from fleet.features.jobs.models import Downtime, Job, JobLine, JobStage
from fleet.features.jobs.stages import STAGE_OF
from fleet.features.meters.points import NOTED_IN
from fleet.features.meters.results import METERED, meters_of
from fleet.results.layers import Rows
from fleet.results.queries import RecordTable, Seconds, flag
from fleet.results.rebuild.history import History, once_per_vehicle, own_rows
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns
from fleet.results.rebuild.registry import Entry, vehicle_result
from reliability_core import money
from reliability_core.operations.arrays import Floats, Integers, matches
from reliability_core.shop.stages import stage_seconds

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
NOTED_IN.add("jobs", lambda job: "failures" if job["is_failure"] else "maintenance")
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
_NAMED_JOBS = Job.objects.filter(vehicle=OuterRef("vehicle"), reference=OuterRef("job"))
RECORD_TABLES.add(
    "stages",
    RecordTable(
        JobStage,
        **record_columns("time"),
        # A failure and a maintenance job may share a reference.
        **{name: (Subquery(_NAMED_JOBS.filter(type=name).values("pk")), "i8") for name in Job.Type.values},
        stage=(Case(*(When(stage=name, then=int(stage)) for name, stage in STAGE_OF.items())), "i8"),
    ),
    order=1,
)


@once_per_vehicle
def staged_jobs(history: History) -> list[tuple[Rows, Rows]]:
    """Each job of known downtime that has stages, with these in order."""
    jobs, stages = history.records["jobs"], history.records["stages"]
    if not len(stages):
        return []
    named = [stages[name] for name in Job.Type.values]
    staged = jobs.compress(jobs["downtime_known"] & np.isin(jobs["id"], named))
    return [(job, stages.compress((named[0] == job["id"]) | (named[1] == job["id"]))) for job in staged]


@vehicle_result(STAGE_TIMES)
def stage_entries(history: History) -> Iterator[Entry]:
    if finished := [(job, own) for job, own in staged_jobs(history) if job["end"] < np.inf]:
        rows = own_rows(history, STAGE_TIMES, len(finished))
        rows["job"] = [job["id"] for job, _own in finished]
        rows["seconds"] = [
            stage_seconds(float(job["time"]), float(job["end"]), own["time"], own["stage"])
            for job, own in finished
        ]
        yield Entry(
            STAGE_TIMES, rows, history.calendar.pages(np.array([job["time"] for job, _own in finished]))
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
