"""A vehicle's rows in the layer of parts."""

from collections.abc import Iterator

import numpy as np

from fleet.features.jobs.results import job_rows, lines_with_jobs
from fleet.features.parts.layers import PARTS
from fleet.results.layers import METERS
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.registry import Entry, vehicle_result


@vehicle_result(PARTS)
def part_entries(history: History) -> Iterator[Entry]:
    lines, job_of_line = lines_with_jobs(history)
    if not len(lines):
        return
    jobs = job_rows(history).take(job_of_line)
    failed = history.records["jobs"]["is_failure"][job_of_line] & jobs["counts"]
    rows = own_rows(history, PARTS, len(lines))
    rows["failed"] = failed
    for name in ("depot", "job", "time", *METERS, "duration_s", "listed"):
        rows[name] = jobs[name]
    for name in ("position", "cost", "labour_hours", "replaced"):
        rows[name] = lines[name]
    # Of two replacements at one instant, the failure is the one that ends the life.
    order = np.lexsort((~failed, *(jobs[meter] for meter in METERS), jobs["time"], lines["position"]))
    order = order[lines["component"][order] > 0]
    yield Entry(PARTS, rows.take(order), lines["component"][order])
