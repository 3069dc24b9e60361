"""A vehicle's rows in the layers of parts."""

from collections.abc import Iterator

import numpy as np

from fleet.features.jobs.results import job_rows, lines_with_jobs
from fleet.features.parts.fittings import fitting_rows, line_links
from fleet.features.parts.layers import COMMISSIONINGS, FITTINGS, PARTS
from fleet.results.layers import METERS, ONLY_PAGE
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.registry import Entry, vehicle_result


def commissioning(history: History) -> tuple[float, bool]:
    """When the vehicle was new (NaN unless somebody has said), and whether the shop log covers that."""
    if history.records.vehicle.commissioned_on is None or history.commissioned_s is None:
        return np.nan, False
    return history.commissioned_s, history.listed_from <= history.commissioned_s


@vehicle_result(COMMISSIONINGS)
def commissioning_entries(history: History) -> Iterator[Entry]:
    row = own_rows(history, COMMISSIONINGS, 1)
    row["time"], row["in_log"] = commissioning(history)
    if np.isfinite(row["time"][0]):
        yield Entry(COMMISSIONINGS, row, np.array([ONLY_PAGE]))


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
    for name in ("position", "supplier", "cost", "labour_hours", "replaced"):
        rows[name] = lines[name]
    rows["link"] = line_links(history)
    # Of two replacements at one instant, the failure is the one that ends the life.
    order = np.lexsort((~failed, *(jobs[meter] for meter in METERS), jobs["time"], lines["position"]))
    order = order[lines["component"][order] > 0]
    yield Entry(PARTS, rows.take(order), lines["component"][order])


@vehicle_result(FITTINGS)
def fitting_entries(history: History) -> Iterator[Entry]:
    if len(fittings := history.records["fittings"]):
        order = np.lexsort((fittings["end"], fittings["time"], fittings["position"]))
        yield Entry(FITTINGS, fitting_rows(history).take(order), fittings["component"][order])
