"""Where today's vehicles stand against their plans."""

from enum import IntEnum

import numpy as np

from fleet.features.planning.layers import PLANS
from fleet.features.planning.selectors.plan_index import PlanIndex
from fleet.platform.times import midnight
from fleet.results import result_store
from fleet.results.calendar import day_number, day_numbered
from fleet.results.layers import METERS, Rows
from fleet.results.selection import Selection
from fleet.results.vehicles import vehicles_now
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, ratio
from reliability_core.operations.consistency import ROUNDING
from reliability_core.operations.wear import due_time

CLOCKS = (*METERS, "days")
PLANNED = np.dtype([("vehicle", "i8"), ("kind", "i8"), ("time", "f8")])


class Status(IntEnum):
    OVERDUE = 0  # the calendar or a record says so; a forecast never does
    DUE = 1  # within the warning margin
    LATER = 2
    UNKNOWN = 3  # the plan counts only by meters for which the vehicle has no reading


class ServicesDue:
    """A row of `layers.PLANS` for each vehicle and plan, by vehicle, and what it means now."""

    def __init__(self, selection: Selection) -> None:
        self.selection, self.plan_index, self.stays = selection, PlanIndex(), vehicles_now(selection)
        rows = result_store.read(PLANS, vehicle_id=selection.vehicle_id)
        chosen = np.isin(rows["vehicle"], self.stays["vehicle"]) & np.isin(
            rows["plan"], list(self.plan_index.plans)
        )
        self.rows: Rows = rows.compress(chosen)
        plan_ids, self._plan_of_row = np.unique(self.rows["plan"], return_inverse=True)
        self._plans = [self.plan_index.plans[pk] for pk in plan_ids.tolist()]
        self.kinds: Integers = np.array([plan.kind_id for plan in self._plans], int)[self._plan_of_row]

        due_s, overdue, warned = np.array([*map(self._by_meter, METERS), self._by_calendar()]).swapaxes(0, 1)
        counts = np.isfinite([*(self.rows[meter]["due"] for meter in METERS), self.rows["due_day"]])
        statuses = np.select([overdue > 0, warned > 0, counts], list(Status)[:3], Status.UNKNOWN)
        self.status: Integers = statuses.min(axis=0)
        # The clock that comes first: among those that are overdue, if any is.
        passed_over = ~counts | ((self.status == Status.OVERDUE) & (overdue == 0))
        ranks = np.where(passed_over, np.inf, np.nan_to_num(due_s, nan=np.finfo(float).max))
        self.clock: Integers = ranks.argmin(axis=0)  # index into CLOCKS
        self.due_s: Floats = due_s[self.clock, np.arange(len(self.rows))]

    def _of_plans(self, method: str, clock: str) -> Floats:
        return np.array([getattr(plan, method)(clock) for plan in self._plans], float)[self._plan_of_row]

    def _by_meter(self, meter: str) -> tuple[Floats, Flags, Flags]:
        own, margin = self.rows[meter], self._of_plans("margin", meter)
        ahead = due_time(own["left"], own["left_at"], own["daily_usage"])
        warns_at = due_time(own["left"] - margin, own["left_at"], own["daily_usage"])
        due_s = np.where(np.isfinite(own["reached_at"]), own["reached_at"], ahead)
        return due_s, own["left"] < -ROUNDING, warns_at <= self.selection.now.timestamp()

    def _by_calendar(self) -> tuple[Floats, Flags, Flags]:
        zone, days = self.selection.fleet.zone, self.rows["due_day"]
        distinct, index = np.unique(days, return_inverse=True)
        starts = [
            np.nan if np.isnan(day) else midnight(day_numbered(day), zone).timestamp() for day in distinct
        ]
        left = days - day_number(self.selection.now.astimezone(zone).date())
        return np.array(starts, float)[index], left < 0, left <= self._of_plans("margin", "days")

    def overdue_within_larger(self) -> set[tuple[int, int]]:
        """The vehicle and plan of each overdue service that a larger overdue one will complete."""
        late = self.rows[["vehicle", "model", "plan"]][self.status == Status.OVERDUE].tolist()
        late_plans, within = {(vehicle, plan) for vehicle, _model, plan in late}, set()
        for vehicle, model in {(vehicle, model) for vehicle, model, _plan in late}:
            own = [
                each
                for each in self.plan_index.applied(model, vehicle)
                if (vehicle, each.plan.pk) in late_plans
            ]
            within |= {
                (vehicle, small.plan.pk)
                for small in own
                for large in own
                if large.plan.kind_id in small.completed_by and small.plan.kind_id not in large.completed_by
            }
        return within

    def period_s(self) -> Floats:
        """How long each interval lasts at the vehicle's recent usage."""
        days = [ratio(self._of_plans("every", meter), self.rows[meter]["daily_usage"]) for meter in METERS]
        return np.asarray(np.fmin.reduce([*days, self._of_plans("every", "days")]) * DAY_S)


def next_services(selection: Selection) -> dict[int, float]:
    """For each vehicle with a dated service, when the first falls due, in seconds. It may be in the past."""
    due = ServicesDue(selection)
    order = np.argsort(-due.due_s)[: np.isfinite(due.due_s).sum()]
    return dict(zip(due.rows["vehicle"][order].tolist(), due.due_s[order].tolist(), strict=True))


def next_kind(selection: Selection) -> str:
    """For one vehicle: the largest service that is due, or else the next; "" without a plan."""
    due = ServicesDue(selection)
    if not len(due.rows):
        return ""
    is_due = due.status <= Status.DUE
    first = np.lexsort((due.due_s, np.where(is_due, -due.period_s(), 0), ~is_due))[0]
    return due.plan_index.plans[due.rows["plan"][first]].kind.name


def planned_services(selection: Selection, days: float) -> Rows:
    """The visits of the coming days, repeats included, if each is done when due and overdue ones now.

    A service that is in the shop is left out, and so is one that a larger service near it will cover.
    """
    due, now_s = ServicesDue(selection), selection.now.timestamp()
    end_s, periods = now_s + days * DAY_S, np.clip(np.nan_to_num(due.period_s(), nan=np.inf), DAY_S, 1e12)
    firsts = np.where(due.rows["in_progress"], now_s + periods, np.maximum(due.due_s, now_s))
    soon = np.flatnonzero(firsts < end_s)
    soon = soon[np.lexsort((-periods[soon], due.rows["vehicle"][soon]))]  # the larger services first
    visits: list[tuple[int, int, float]] = []
    own: list[tuple[int, int, float]] = []
    columns = (due.rows["vehicle"], due.rows["model"], due.kinds, firsts, periods)
    for vehicle, model, kind, time, period in zip(
        *(column[soon].tolist() for column in columns), strict=True
    ):
        own = own if own and own[0][0] == vehicle else []
        applied = [each for each in due.plan_index.applied(model, vehicle) if each.plan.kind_id == kind]
        larger = sorted(at for _, other, at in own if applied and other in applied[0].completed_by)
        while time < end_s:
            if larger and larger[0] < time + period / 2:
                time = larger.pop(0) + period
                continue
            own.append((vehicle, kind, time))
            visits.append(own[-1])
            time += period
    return np.array(visits, PLANNED)
