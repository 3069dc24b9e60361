"""A selection's jobs and expenses from the stored results, and the group that each belongs to."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, fields
from enum import StrEnum
from itertools import chain

import numpy as np
from django.utils import dateformat
from django.utils.translation import gettext as _

from fleet.features.costs.layers import EXPENSE_TOTALS, EXPENSES, SUPPLIED
from fleet.features.costs.models import ExpenseKind
from fleet.features.costs.selectors.ownership import of_vehicles
from fleet.features.jobs.evidence import within_readings
from fleet.features.jobs.layers import FAILURES, SERVICES
from fleet.features.jobs.models import MaintenanceKind, Supplier, System
from fleet.features.jobs.selectors import job_pages
from fleet.platform.models.names import Depot, VehicleClass, VehicleModel
from fleet.results import result_store
from fleet.results.calendar import first_day, month_of
from fleet.results.layers import Rows
from fleet.results.names import vehicle_codes
from fleet.results.observation.current import observed_spans
from fleet.results.selection import Selection
from reliability_core.operations.arrays import Flags, Floats, Integers, matches

FAILURE, SERVICE, OTHER_REPAIR, EXPENSE = SHARES = range(4)
# Keys of groups that are no stored name. By kind, an expense's key is `_EXPENSES` less its kind's id.
_SERVICES, _FAILURES, _OTHER_REPAIRS, _EXPENSES = -1, -2, -3, -4


class By(StrEnum):
    MONTH = "month"
    YEAR = "year"
    VEHICLE = "vehicle"
    MODEL = "model"
    CLASS = "class"
    DEPOT = "depot"
    SYSTEM = "system"
    SUPPLIER = "supplier"
    KIND = "kind"

    @property
    def is_time(self) -> bool:
        return self in (By.MONTH, By.YEAR)

    @property
    def splits_use(self) -> bool:
        """Whether each group has its own distance and time. A system has those of the whole selection."""
        return self not in (By.SYSTEM, By.SUPPLIER, By.KIND)


@dataclass(frozen=True)
class Items:
    """Jobs, and expenses or their monthly totals."""

    vehicle: Integers
    model: Integers
    depot: Integers
    cause: Integers  # a system, a kind of maintenance or a kind of expense
    record: Integers  # 0 for a total
    month: Integers
    share: Integers
    amount: Floats
    observed: Flags  # within the time that rates divide by
    metered: Flags  # within the distance, too

    def take(self, rows: Integers) -> "Items":
        return Items(**{name: column[rows] for name, column in vars(self).items()})


class Ledger:
    """Jobs count as in every figure: while their vehicle is observed. Every expense counts."""

    def __init__(self, selection: Selection, *, itemised: bool = False) -> None:
        self.selection, self.itemised = selection, itemised
        self.unobserved: list[float] = []  # the costs of the jobs that are left out
        pieces = chain([self._of_jobs(FAILURES.new(0), 0)], self._jobs(), self._expenses())
        columns = [*zip(*(vars(each).values() for each in pieces), strict=True)]
        # Each column's pieces are let go as soon as they are joined.
        self.items = Items(*(np.concatenate(columns.pop(0)) for _field in fields(Items)))

    def without_expenses(self) -> "Ledger":
        jobs = copy(self)
        jobs.items = self.items.take(np.flatnonzero(self.items.share != EXPENSE))
        return jobs

    def grouped(self, by: By | None) -> tuple[Items, Integers]:
        """The items and their keys. By supplier, a job has an item for each of its suppliers."""
        items = self.items
        is_expense = items.share == EXPENSE
        match by:
            case None:
                return items, np.zeros(len(items.amount), np.int64)
            case By.MONTH | By.YEAR:
                return items, items.month if by is By.MONTH else items.month // 12
            case By.CLASS:
                return items, of_vehicles("class", items.vehicle, 0)
            case By.SUPPLIER:
                return self._by_supplier()
            case By.SYSTEM:
                return items, np.select(
                    [is_expense, items.share == SERVICE], [_EXPENSES, _SERVICES], items.cause
                )
            case By.KIND:
                tests = [is_expense, items.share == FAILURE, items.share == OTHER_REPAIR]
                return items, np.select(
                    tests, [_EXPENSES - items.cause, _FAILURES, _OTHER_REPAIRS], items.cause
                )
        return items, getattr(items, by.value)

    def _by_supplier(self) -> tuple[Items, Integers]:
        items = self.items
        supplied = result_store.read(SUPPLIED, self.selection.months, self.selection.vehicle_id)
        supplied, jobs = supplied.take(np.argsort(supplied["job"])), np.flatnonzero(items.share != EXPENSE)
        job, row = matches(items.record[jobs], supplied["job"])
        whole = np.ones(len(items.amount), bool)
        whole[jobs[job]] = False
        split = items.take(np.append(jobs[job], np.flatnonzero(whole)))
        split.amount[: len(row)] = supplied["cost"][row]
        return split, np.append(
            supplied["supplier"][row], np.where(items.share[whole] == EXPENSE, _EXPENSES, 0)
        )

    def _jobs(self) -> Iterator[Items]:
        selection = self.selection
        for layer in (FAILURES, SERVICES):
            for rows, chosen in job_pages(layer, selection):
                if not len(rows):
                    continue
                month, own = month_of(rows["time"][0], selection.fleet.zone), rows
                if not chosen.all():
                    own = rows.compress(chosen)
                    in_period = (rows["time"] >= selection.from_s) & (rows["time"] < selection.to_s)
                    self.unobserved += rows["cost"][~chosen & in_period & selection.covers(rows)].tolist()
                yield self._of_jobs(own, month, is_service=layer is SERVICES)

    def _of_jobs(self, jobs: Rows, month: int, *, is_service: bool = False) -> Items:
        share = np.full(len(jobs), SERVICE) if is_service else np.where(jobs["counts"], FAILURE, OTHER_REPAIR)
        return self._items(jobs, month, jobs["cause"], jobs["job"], share, jobs["cost"], jobs["listed"])

    def _expenses(self) -> Iterator[Items]:
        """A month's totals serve unless the period, or a vehicle's observation, begins or ends within it."""
        selection = self.selection
        months, observed = selection.months, observed_spans(selection)
        for month, rows in result_store.each_page(EXPENSE_TOTALS, months, selection.vehicle_id):
            rows = rows.compress(selection.covers(rows))
            records, times = np.zeros(len(rows), np.int64), (rows["time"], rows["last"])
            edges = (
                selection.from_s,
                selection.to_s,
                *(observed.of(end, rows["vehicle"]) for end in ("start", "end")),
            )
            if self.itemised or any(((times[0] < edge) & (edge <= times[1])).any() for edge in edges):
                rows = result_store.read(EXPENSES, [month], selection.vehicle_id)
                rows = rows.compress(selection.covers(rows))
                records = rows["record"]
            kept = (rows["time"] >= selection.from_s) & (rows["time"] < selection.to_s)
            rows, share = rows.compress(kept), np.full(int(kept.sum()), EXPENSE)
            counts = rows["listed"] & observed.cover(rows)
            yield self._items(rows, month, rows["kind"], records[kept], share, rows["amount"], counts)

    def _items(
        self, rows: Rows, month: int, cause: Rows, record: Rows, share: Rows, amount: Floats, observed: Flags
    ) -> Items:
        ids = rows["vehicle"], rows["model"], rows["depot"], cause
        metered = observed & within_readings(rows, self.selection.meter)
        columns: tuple[Rows, ...] = (
            *ids,
            record,
            np.full(len(rows), month, np.int32),
            share.astype(np.int8),
            amount,
            observed,
            metered,
        )
        return Items(*(each.copy() for each in columns))  # a view would hold on to its whole page


def group_names(by: By, keys: list[int]) -> list[str]:
    if by.is_time:
        return [str(key) if by is By.YEAR else dateformat.format(first_day(key), "M Y") for key in keys]
    names = vehicle_codes(keys) if by is By.VEHICLE else _names(by)
    return [names.get(key, "") for key in keys]


def _names(by: By) -> dict[int, str]:
    model, unnamed = {
        By.MODEL: (VehicleModel, _("No model")),
        By.CLASS: (VehicleClass, _("No class")),
        By.DEPOT: (Depot, _("No depot")),
        By.SYSTEM: (System, _("Repairs without a system")),
        By.SUPPLIER: (Supplier, _("Jobs without a supplier")),
        By.KIND: (MaintenanceKind, _("Services without a kind")),
    }[by]
    expenses = ExpenseKind.objects.values_list("pk", "name") if by is By.KIND else []
    return {
        **dict(model._default_manager.values_list("pk", "name")),
        **{_EXPENSES - pk: name for pk, name in expenses},
        0: unnamed,
        _SERVICES: _("Services"),
        _FAILURES: _("Failures"),
        _OTHER_REPAIRS: _("Accidents and other repairs"),
        _EXPENSES: _("Expenses outside the workshop"),
    }
