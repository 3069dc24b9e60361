"""The state of one vehicle at every moment."""

from typing import NamedTuple

import numpy as np

from fleet.features.jobs.results import staged_jobs
from fleet.features.meters.points import MeterHistory
from fleet.features.meters.results import meters_of
from fleet.results.calendar import Calendar
from fleet.results.layers import Rows
from fleet.results.rebuild.history import History, once_per_vehicle
from fleet.results.rebuild.loading import VehicleRecords
from reliability_core.operations.arrays import Floats, Integers
from reliability_core.operations.line import still_days
from reliability_core.operations.states import State, Timeline, timeline
from reliability_core.shop.stages import stage_at

_STILL_WITHIN = {"km": 0.5, "hours": 0.1}  # a parked tracker's position drifts


class States(NamedTuple):
    timeline: Timeline
    record_ids: Integers  # for each stretch of the timeline, the id of its job or downtime record
    causes: Integers  # and that job's system or kind
    stages: Integers  # and its stage


@once_per_vehicle
def states_of(history: History) -> States:
    records, idle_days = history.records, np.empty((2, 0))
    if history.batch.fleet.infer_idle_days:
        idle_days = _idle_days(records, meters_of(history), history.calendar)
    states = _states(records, idle_days, min(history.listed_from, history.now_s))
    return _cut_at_stages(states, staged) if (staged := staged_jobs(history)) else states


def _cut_at_stages(states: States, staged: list[tuple[Rows, Rows]]) -> States:
    """Where jobs overlap, the stage is that of the one which sets the state."""
    line = states.timeline
    cuts = np.concatenate(
        [own["time"][(own["time"] > job["time"]) & (own["time"] < job["end"])] for job, own in staged]
    )
    edges = np.union1d(line.edges, cuts[cuts > line.edges[0]])
    was = line.index_at(edges)
    job_ids = np.where(line.states[was] <= State.MAINTENANCE, states.record_ids[was], 0)
    stages = np.zeros(len(edges), int)
    for job, own in staged:
        held = job_ids == job["id"]
        stages[held] = stage_at(own["time"], own["stage"], edges[held])
    cut = Timeline(edges, line.states[was], line.causes[was])
    return States(cut, states.record_ids[was], states.causes[was], stages)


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
    return States(
        resolved, record_ids[resolved.causes], causes[resolved.causes], np.zeros(len(resolved.edges), int)
    )
