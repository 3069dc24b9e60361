"""The state of one vehicle at every moment."""

from typing import NamedTuple

import numpy as np

from fleet.features.meters.points import MeterHistory
from fleet.features.meters.results import meters_of
from fleet.results.calendar import Calendar
from fleet.results.rebuild.history import History, once_per_vehicle
from fleet.results.rebuild.loading import VehicleRecords
from reliability_core.operations.arrays import Floats, Integers
from reliability_core.operations.line import still_days
from reliability_core.operations.states import State, Timeline, timeline

_STILL_WITHIN = {"km": 0.5, "hours": 0.1}  # a parked tracker's position drifts


class States(NamedTuple):
    timeline: Timeline
    record_ids: Integers  # for each stretch of the timeline, the id of its job or downtime record
    causes: Integers  # and that job's system or kind


@once_per_vehicle
def states_of(history: History) -> States:
    records, idle_days = history.records, np.empty((2, 0))
    if history.batch.fleet.infer_idle_days:
        idle_days = _idle_days(records, meters_of(history), history.calendar)
    return _states(records, idle_days, min(history.listed_from, history.now_s))


def _idle_days(records: VehicleRecords, meters: dict[str, MeterHistory], calendar: Calendar) -> Floats:
    """Their starts, and their ends."""
    heard_at = records["readings"]["time"][~records["readings"]["date_only"]]
    lines = [(own.line, _STILL_WITHIN[meter]) for meter, own in meters.items()]
    days = np.flatnonzero(still_days(calendar.day_starts, heard_at, lines))
    return np.array([calendar.day_starts[days], calendar.day_starts[days + 1]])


def _states(records: VehicleRecords, idle_days: Floats, since: float) -> States:
    jobs, other = records["jobs"].compress(records["jobs"]["downtime_known"]), records["downtime"]
    inferred = idle_days.shape[1]
    states = [
        np.where(jobs["is_failure"], State.REPAIR, State.MAINTENANCE),
        np.where(other["is_idle"], State.ORGANISATIONAL, State.ORG_TECHNICAL),
        np.full(inferred, State.INFERRED_IDLE),
    ]
    resolved = timeline(
        np.concatenate([jobs["time"], other["time"], idle_days[0]]),
        np.concatenate([jobs["end"], other["end"], idle_days[1]]),
        np.concatenate(states),
        since,
    )
    # The extra 0 at the end is what the index -1, time on the line, picks.
    record_ids = np.concatenate([jobs["id"], other["id"], np.zeros(inferred + 1, int)])
    causes = np.concatenate([jobs["cause"], np.zeros(len(other) + inferred + 1, int)])
    return States(resolved, record_ids[resolved.causes], causes[resolved.causes])
