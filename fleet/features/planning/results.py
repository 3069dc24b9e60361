"""A vehicle's rows in the layers of planned services."""

from collections.abc import Iterator

import numpy as np

from fleet.features.meters.results import meters_of
from fleet.features.planning.layers import COMPLETIONS, PLANS
from fleet.features.planning.models import ServicePlan
from fleet.features.planning.selectors.plan_index import Applied, PlanIndex
from fleet.platform.times import midnight
from fleet.results import layers
from fleet.results.calendar import day_number, day_numbers
from fleet.results.layers import ONLY_PAGE, Rows
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.registry import Entry, vehicle_result
from reliability_core.operations import servicing
from reliability_core.operations.arrays import Floats
from reliability_core.operations.consistency import ROUNDING


@vehicle_result(PLANS, COMPLETIONS)
def plan_entries(history: History) -> Iterator[Entry]:
    if history.listed_from < history.listed_to:
        for applied in history.batch.shared(PlanIndex).applied(history.model_id, history.vehicle_id):
            yield from _Schedule(history, applied).entries()


class _Schedule:
    """One plan on one vehicle. Each clock gives the due point before each completion and after the last."""

    def __init__(self, history: History, applied: Applied) -> None:
        self.history, self.plan, self.zone = history, applied.plan, history.batch.fleet.zone
        jobs, plan = history.records["jobs"], applied.plan
        own = ~jobs["is_failure"] & np.isin(jobs["cause"], applied.completed_by)
        still_open = jobs["downtime_known"] & (jobs["end"] == np.inf)
        self.indexes = np.flatnonzero(own & ~still_open)
        self.done = jobs.take(self.indexes)
        # An end is exclusive: a job that ends at midnight was done the day before.
        ends = np.where(self.done["end"] < np.inf, self.done["end"] - 1, -np.inf)
        self.done_at = np.maximum.accumulate(np.maximum(ends, self.done["time"]))

        plan_start = midnight(plan.starts_on, self.zone).timestamp() if plan.starts_on else -np.inf
        self.judged_from = max(history.listed_from, plan_start)
        self.start = self.done["time"].min(initial=self.judged_from)
        self.late, self.moved = np.zeros((2, len(self.done)), bool)
        self.placed = np.ones(len(self.done), bool)  # every meter of the plan is known at both ends

        self.row = own_rows(history, PLANS, 1)
        self.row["plan"], self.row["in_progress"] = plan.pk, (own & still_open).any()
        self.row["job"] = self.done["id"][-1] if len(self.done) else 0
        self.row["counted_from"] = self.done_at[-1] if len(self.done) else self.start

    def entries(self) -> Iterator[Entry]:
        self.row["due_day"] = self._by_calendar()
        for meter in layers.METERS:
            self.row[meter] = self._by_meter(meter)
        yield Entry(PLANS, self.row, np.array([ONLY_PAGE]))
        rows = self._completions()
        yield Entry(COMPLETIONS, rows, self.history.calendar.pages(rows["time"]))

    def _by_calendar(self) -> float:
        plan = self.plan
        if not (length := plan.every_months or plan.every_days):
            return np.nan
        start, *days = day_numbers(np.append(self.start, self.done["time"]), self.zone)
        first_day = plan.starts_on or self.history.records.vehicle.commissioned_on
        origin = day_number(first_day) if first_day else start
        interval = servicing.Interval(length, in_months=bool(plan.every_months))
        points = self._due_points("days", interval, start, day_numbers(self.done_at, self.zone), origin)
        self.late |= days > points[:-1]
        return points[-1]

    def _by_meter(self, meter: str) -> tuple[float, float, float, float, float, bool]:
        own, length = meters_of(self.history)[meter], self.plan.every(meter)
        if not length or not len(line := own.line):
            return np.nan, np.nan, np.nan, np.nan, np.nan, False
        times = np.append(self.start, own.job_times[self.indexes])
        values, known = servicing.projected(line, times), np.isfinite(line.at(times))
        points = self._due_points(meter, servicing.Interval(length), values[0], values[1:], 0.0)
        self.late |= values[1:] > points[:-1] + ROUNDING
        self.placed &= known[1:] & known[:-1]
        at, value = max((line.times[-1], line.values[-1]), (times[-1], values[-1]))
        reached_at = servicing.time_reached(line, points[-1])
        return points[-1], points[-1] - value, at, reached_at, line.recent_daily_usage(), not known[-1]

    def _due_points(
        self, clock: str, interval: servicing.Interval, start: float, done: Floats, origin: float
    ) -> Floats:
        if self.plan.counted == ServicePlan.Counted.FROM_LAST:
            self.moved[:] = True
            return servicing.due_after_each(interval, start, done)
        points = servicing.due_on_grid(interval, start, done, origin=origin, margin=self.plan.margin(clock))
        self.moved |= np.diff(points) > 0
        return points

    def _completions(self) -> Rows:
        history, times = self.history, self.done["time"]
        rows = own_rows(history, COMPLETIONS, len(times))
        rows["plan"], rows["job"], rows["time"] = self.plan.pk, self.done["id"], times
        rows["depot"], rows["late"], rows["judged"] = history.depot_at(times), self.late, self.placed
        # Before the first recorded service there may be one that the log does not reach.
        commissioned = history.records.vehicle.commissioned_on
        from_new = commissioned and midnight(commissioned, self.zone).timestamp() == history.listed_from
        if not from_new and not self.plan.starts_on:
            rows["judged"][:1] = False
        return rows.compress(self.moved & (times >= self.judged_from) & history.is_listed(times))
