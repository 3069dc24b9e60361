"""The share of planned services that were done on time."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from fleet.analysis import layers, ledger
from fleet.analysis.layers import Rows
from fleet.analysis.selection import Selection
from fleet.analysis.service_plans import ServicesDue, Status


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
    done = ledger.read(layers.COMPLETIONS, selection.months, selection.vehicle_id)
    done = done.compress(
        selection.covers(done) & in_period(done["time"]) & np.isin(done["plan"], list(due.book.plans))
    )
    by_plan = {
        pk: _tally(done.compress(done["plan"] == pk), int((missed == pk).sum()))
        for pk in np.union1d(done["plan"], missed).tolist()
    }
    total, missing = _tally(done, len(missed)), []
    if not due.book.plans:
        missing.append(_("There is no maintenance plan."))
    elif total.share is None:
        missing.append(_("No planned service with a known due point was done or fell due in this period."))
    return OnTime(total, by_plan, missing)


def _tally(done: Rows, overdue: int) -> Tally:
    jobs, judged, late = (
        len(np.unique(done["job"][chosen]))
        for chosen in (slice(None), done["judged"], done["judged"] & done["late"])
    )
    return Tally(judged - late, late, overdue, jobs - judged)
