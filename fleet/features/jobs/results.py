"""A vehicle's rows in the layers of jobs and parts."""

from collections.abc import Iterator

import numpy as np

from fleet.features.jobs.layers import FAILURES, SERVICES
from fleet.features.parts.layers import PARTS
from fleet.results.layers import METERS, Rows
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.tiles import Entry
from reliability_core.operations.arrays import Floats, Integers, matches


def job_entries(history: History) -> Iterator[Entry]:
    jobs = history.records.jobs
    if not len(jobs):
        return
    lines, job_of_line = lines_with_jobs(history)
    rows = own_rows(history, FAILURES, len(jobs))
    rows["job"], rows["depot"] = jobs["id"], history.depot_at(jobs["time"])
    rows["listed"] = history.is_listed(jobs["time"])
    for name in ("time", "cause", "counts", "downtime_known"):
        rows[name] = jobs[name]
    closed = jobs["downtime_known"] & (jobs["end"] < np.inf)
    rows["duration_s"] = np.where(closed, jobs["end"] - jobs["time"], np.nan)
    for name in ("cost", "labour_hours"):
        rows[name] = _total_by_job(lines[name], job_of_line, len(jobs))
    for meter, own in history.meters.items():
        rows[meter], rows[f"has_{meter}"] = own.line.at(own.job_times), own.line.observes(own.job_times)

    pages = history.calendar.pages(jobs["time"])
    for layer, chosen in ((FAILURES, jobs["is_failure"]), (SERVICES, ~jobs["is_failure"])):
        yield Entry(layer, rows.compress(chosen), pages[chosen])
    yield _parts(history, lines, job_of_line, rows)


def lines_with_jobs(history: History) -> tuple[Rows, Integers]:
    """The part lines, and the index of each one's job. A job written during the read has none yet."""
    lines, job_ids = history.records.lines, history.records.jobs["id"]
    by_id = np.argsort(job_ids)
    line, job = matches(lines["job"], job_ids[by_id])
    return lines.take(line), by_id[job]


def _total_by_job(values: Floats, job_of_line: Integers, job_count: int) -> Floats:
    given = np.isfinite(values)
    total = np.bincount(job_of_line[given], values[given], minlength=job_count)
    return np.where(np.bincount(job_of_line[given], minlength=job_count) > 0, total, np.nan)


def _parts(history: History, lines: Rows, job_of_line: Integers, job_rows: Rows) -> Entry:
    jobs = job_rows.take(job_of_line)
    failed = history.records.jobs["is_failure"][job_of_line] & jobs["counts"]
    rows = own_rows(history, PARTS, len(lines))
    rows["failed"] = failed
    for name in ("depot", "job", "time", *METERS, "duration_s", "listed"):
        rows[name] = jobs[name]
    for name in ("position", "cost", "labour_hours", "replaced"):
        rows[name] = lines[name]
    # Of two replacements at one instant, the failure is the one that ends the life.
    order = np.lexsort((~failed, *(jobs[meter] for meter in METERS), jobs["time"], lines["position"]))
    order = order[lines["component"][order] > 0]
    return Entry(PARTS, rows.take(order), lines["component"][order])
