"""The share of planned services that were done on time."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.planning.layers import COMPLETIONS
from fleet.features.planning.selectors.service_plans import ServicesDue, Status
from fleet.results import result_store
from fleet.results.layers import Rows
from fleet.results.selection import Selection
from reliability_core.operations.arrays import Flags, Integers, group_starts


@dataclass(frozen=True)
class Tally:
    on_time: int = 0
    late: int = 0
    overdue: int = 0  # fell due in the period and not begun: without these, doing nothing would score best
    not_judged: int = 0  # done, but the due point or the meter was not known

    @property
    def share(self) -> float | None:
        judged = self.on_time + self.late + self.overdue
        return self.on_time / judged if judged else None


@dataclass(frozen=True)
class OnTime:
    total: Tally  # a job that completes several plans counts once, and is late if it is late for any
    by_plan: dict[int, Tally]
    missing: list[str]  # why there is no share


def on_time(selection: Selection) -> OnTime:
    def in_period(times: Rows) -> Rows:
        return (times >= selection.from_s) & (times < selection.to_s)

    due = ServicesDue(selection)
    missed = due.rows["plan"][
        (due.status == Status.OVERDUE) & ~due.rows["in_progress"] & in_period(due.due_s)
    ]
    done = result_store.read(COMPLETIONS, selection.months, selection.vehicle_id)
    done = done.compress(
        selection.covers(done) & in_period(done["time"]) & np.isin(done["plan"], list(due.plan_index.plans))
    )
    by_plan = {}
    for pk in np.union1d(np.flatnonzero(np.bincount(done["plan"])), missed).tolist():
        own = done["plan"] == pk
        by_plan[pk] = _tally(
            done["job"][own], done["judged"][own], done["late"][own], int((missed == pk).sum())
        )
    total, missing = _tally(done["job"], done["judged"], done["late"], len(missed)), []
    if not due.plan_index.plans:
        missing.append(_("There is no maintenance plan."))
    elif total.share is None:
        missing.append(_("No planned service with a known due point was done or fell due in this period."))
    return OnTime(total, by_plan, missing)


def _tally(job_ids: Integers, judged: Flags, late: Flags, overdue: int) -> Tally:
    jobs, judged_jobs, late_jobs = (
        int(group_starts(np.sort(ids)).sum()) for ids in (job_ids, job_ids[judged], job_ids[judged & late])
    )
    return Tally(judged_jobs - late_jobs, late_jobs, overdue, jobs - judged_jobs)
