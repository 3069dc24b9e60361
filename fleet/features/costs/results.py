"""A vehicle's rows in the layers of prices, expenses and suppliers."""

from collections.abc import Iterator

import numpy as np

from fleet.features.costs.layers import EXPENSE_TOTALS, EXPENSES, FLAGS, PRICES, SUPPLIED
from fleet.features.costs.models import Expense
from fleet.features.jobs.results import lines_with_jobs
from fleet.features.meters.results import meters_of
from fleet.platform.times import midnight
from fleet.results.calendar import calendar_of, day_number, day_numbered, first_day
from fleet.results.layers import ONLY_PAGE
from fleet.results.queries import RecordTable, Seconds
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns
from fleet.results.rebuild.registry import Entry, vehicle_result
from reliability_core import money
from reliability_core.operations.arrays import DAY_S, HOUR_S, group_ends, group_starts

_AHEAD_OF_UTC_S = 14 * HOUR_S  # no zone's day begins earlier


class _Expenses(RecordTable):
    shows_presence = False  # insurance and leases run on for a vehicle that has gone


RECORD_TABLES.add(
    "expenses",
    _Expenses(
        Expense,
        **record_columns("date") | {"time": (Seconds("date") - float(_AHEAD_OF_UTC_S), "f8")},
        kind=("kind", "i8"),
        amount=("amount", "f8"),
    ),
)


@vehicle_result(PRICES)
def price_entries(history: History) -> Iterator[Entry]:
    vehicle = history.records.vehicle
    if vehicle.vehicle_class_id or vehicle.purchase_price is not None:
        row, day = own_rows(history, PRICES, 1), vehicle.commissioned_on
        row["class"] = vehicle.vehicle_class_id or 0
        row["price"], row["sale_price"] = np.array([vehicle.purchase_price, vehicle.sale_price], float)
        row["bought"] = midnight(day, history.batch.fleet.zone).timestamp() if day else np.nan
        row["sold"] = history.listed_to if vehicle.retired_on else np.nan
        yield Entry(PRICES, row, np.array([ONLY_PAGE]))


@vehicle_result(EXPENSES, EXPENSE_TOTALS)
def expense_entries(history: History) -> Iterator[Entry]:
    if not len(expenses := history.records["expenses"]):
        return
    days = np.rint((expenses["time"] + _AHEAD_OF_UTC_S) / DAY_S).astype(int)
    calendar = calendar_of(history.batch.fleet.zone, *(day_numbered(day).year for day in days[[0, -1]]))
    times = calendar.day_starts[days - day_number(first_day(calendar.first_month))]
    rows, pages = own_rows(history, EXPENSES, len(expenses)), calendar.pages(times)
    rows["record"], rows["kind"], rows["time"] = expenses["id"], expenses["kind"], times
    rows["amount"], rows["depot"] = money.rounded(expenses["amount"]), history.depot_at(times)
    rows["listed"] = history.is_listed(times)
    for meter, own in meters_of(history).items():
        rows[f"has_{meter}"] = own.line.observes(times)
    yield Entry(EXPENSES, rows, pages)

    keys = [pages, *(rows[name] for name in ("depot", "kind", *FLAGS))]
    order = np.lexsort(keys)  # it is stable, so each group stays in the order of time
    rows, first = rows.take(order), group_starts(*(key[order] for key in keys))
    totals = own_rows(history, EXPENSE_TOTALS, int(first.sum()))
    for name in ("depot", "kind", "time", *FLAGS):
        totals[name] = rows[name][first]
    totals["last"] = rows["time"][group_ends(first)]
    totals["amount"] = money.totals_by(np.cumsum(first) - 1, rows["amount"], len(totals))
    yield Entry(EXPENSE_TOTALS, totals, pages[order][first])


@vehicle_result(SUPPLIED)
def supplier_entries(history: History) -> Iterator[Entry]:
    if not history.records["lines"]["supplier"].any():
        return
    lines, job_of_line = lines_with_jobs(history)
    lines = lines.compress(np.isin(job_of_line, job_of_line[lines["supplier"] > 0]))
    pairs = lines["job"] << 32 | lines["supplier"]
    _pairs, first, pair_of_line = np.unique(pairs, return_index=True, return_inverse=True)
    rows = own_rows(history, SUPPLIED, len(first))
    rows["job"], rows["supplier"] = lines["job"][first], lines["supplier"][first]
    rows["cost"] = money.totals_by(pair_of_line, lines["cost"], len(first))
    yield Entry(SUPPLIED, rows, history.calendar.pages(lines["time"][first]))
