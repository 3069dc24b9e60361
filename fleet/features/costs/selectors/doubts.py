"""Costs that lie far outside their kind, and a log in which most jobs have none."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fleet.features.costs.models import Expense
from fleet.features.costs.selectors.ledger import EXPENSE, Items, Ledger
from fleet.features.health.selectors.scope import Scope
from fleet.features.jobs.models import Job
from fleet.features.listings.queries import with_ids
from fleet.platform.request_cache import cached
from fleet.records.kinds import kind_of
from reliability_core.decisions.outliers import far_outside

FEWEST_JOBS = 20  # a new fleet's first jobs may well await their invoices
MOST_LISTED = 500  # more than this are a fault of the file, and not of single records


@dataclass(frozen=True)
class OddCost:
    record: Any
    cost: float
    usual: float

    @property
    def vehicle_id(self) -> int:
        return int(self.record.vehicle_id)

    @property
    def code(self) -> str:
        return str(self.record.vehicle.code)

    @property
    def kind(self) -> str:
        return kind_of(self.record).name

    @property
    def key(self) -> str:
        """With the amount, so that another wrong one is asked about again."""
        return f"{self.kind}:{self.record.pk}:{self.cost}"


class Unpriced(NamedTuple):
    jobs: int
    empty: int
    zero: int
    key: str = "unpriced"


def _items(scope: Scope) -> Items:
    """Of the chosen depots and all time, whatever the model or vehicle: those are the peers."""
    everyone = replace(scope.selection, start=None, end=None, model_id=None, vehicle_id=None)
    return cached(("cost doubts", everyone), lambda: Ledger(everyone, itemised=True).items)


def _own(scope: Scope, items: Items) -> Any:
    return True if scope.is_whole_fleet else np.isin(items.vehicle, list(scope.codes))


def odd_costs(scope: Scope) -> list[OddCost]:
    """A kind is a system, a kind of service or a kind of expense. The furthest from the usual first."""
    items = _items(scope)
    usual = far_outside(items.amount, items.cause.astype(np.int64) * 4 + items.share)
    odd = np.flatnonzero(np.isfinite(usual) & _own(scope, items))
    odd = odd[np.argsort(-np.abs(items.amount[odd] - usual[odd]), kind="stable")][:MOST_LISTED]
    records = {
        is_expense: with_ids(model.objects.select_related("vehicle"), items.record[odd]).in_bulk()
        for is_expense, model in ((False, Job), (True, Expense))
    }
    return [
        OddCost(record, float(items.amount[at]), float(usual[at]))
        for at in odd
        if (record := records[bool(items.share[at] == EXPENSE)].get(items.record[at]))
    ]


def mostly_unpriced(scope: Scope) -> list[Unpriced]:
    """Also where none has one, since a column that an import missed looks like that."""
    items = _items(scope)
    costs = items.amount[(items.share != EXPENSE) & _own(scope, items)]
    found = Unpriced(len(costs), int(np.isnan(costs).sum()), int((costs == 0).sum()))
    return [found] if 2 * (found.empty + found.zero) > found.jobs >= FEWEST_JOBS else []
