"""What a period brought, against the budget that the records before it gave."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from fleet.features.budget.selectors.budget import Budget
from fleet.features.forecasts.selectors.origin import depots_by_name
from fleet.features.jobs import selectors as events
from fleet.features.jobs.costs import Cost
from fleet.platform.times import day_end, midnight
from fleet.results.layers import Rows
from reliability_core.operations.arrays import Flags


class AgainstBudget:
    """By cost; or by the number of jobs, where the budget has no cost."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.zone = budget, budget.selection.fleet.zone
        self.figure = "jobs" if budget.total.cost is None else "cost"
        period = budget.selection.during(
            midnight(budget.first_day, self.zone), day_end(budget.last_day, self.zone)
        )
        self._jobs = events.failures(period), events.services(period)

    @cached_property
    def total(self) -> dict[str, Any] | None:
        if self.budget.reason:
            return None
        return {"figure": self.figure} | self._row(
            vars(self.budget.total), lambda jobs: np.ones(len(jobs), bool)
        )

    @cached_property
    def months(self) -> list[dict[str, Any]]:
        def row(month: dict[str, Any]) -> dict[str, Any]:
            start, end = (
                midnight(month["first_day"], self.zone).timestamp(),
                day_end(month["last_day"], self.zone).timestamp(),
            )
            return self._row(month, lambda jobs: (start <= jobs["time"]) & (jobs["time"] < end))

        return [{"first_day": month["first_day"]} | row(month) for month in self.budget.months]

    @cached_property
    def depots(self) -> list[dict[str, Any]]:
        """Empty if there is only one. A depot that had no vehicle at the start has no budget."""

        def row(pk: int, name: str | None) -> dict[str, Any]:
            return {"depot": name} | self._row(budgets.get(name, {}), lambda jobs: jobs["depot"] == pk)

        budgets = {each["depot"]: each for each in self.budget.depots}
        ids = np.concatenate([np.array(self.budget.depot_ids, int), *(jobs["depot"] for jobs in self._jobs)])
        rows = [row(*each) for each in depots_by_name(ids).items()]
        return rows if len(rows) > 1 else []

    def _row(self, expected: Mapping[str, Any], chosen: Callable[[Rows], Flags]) -> dict[str, Any]:
        repairs, services = (jobs.compress(chosen(jobs)) for jobs in self._jobs)
        count = len(repairs) + len(services)
        ends = {"expected": "", "lower": "_lower", "upper": "_upper"}
        outcome = Cost.of(repairs, services).total if self.figure == "cost" and count else count
        return {name: expected.get(self.figure + end) for name, end in ends.items()} | {"outcome": outcome}
