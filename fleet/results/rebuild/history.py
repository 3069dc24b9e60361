"""What one vehicle's records say, as known at a given moment."""

import dataclasses
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from fleet.features.meters.results import MeterHistory, meter_history
from fleet.platform.times import day_end, midnight
from fleet.results.calendar import Calendar, calendar_of, time_of
from fleet.results.layers import METERS, Layer, Rows
from fleet.results.rebuild.loading import Rules, VehicleRecords
from reliability_core.operations.arrays import Flags, Floats, Integers
from reliability_core.operations.line import still_days
from reliability_core.operations.lives import ORIGINAL_BELOW_HOURS, ORIGINAL_BELOW_KM
from reliability_core.operations.states import State, Timeline, timeline

_TABLES = ("readings", "meter_changes", "jobs", "lines", "downtime", "measurements")
_ORIGINAL_BELOW = {"km": ORIGINAL_BELOW_KM, "hours": ORIGINAL_BELOW_HOURS}
_STILL_WITHIN = {"km": 0.5, "hours": 0.1}  # a parked tracker's position drifts


@dataclass(frozen=True)
class History:
    records: VehicleRecords  # up to the moment, with jobs and measurements in time order
    calendar: Calendar
    listed_from: float
    listed_to: float
    depot_since: Floats  # from minus infinity
    depots: Integers
    meters: dict[str, MeterHistory]
    timeline: Timeline
    holders: Integers  # for each stretch of the timeline, the id of its job or downtime record
    causes: Integers  # and that job's system or kind
    changes_at: float  # when a later start or end comes into force; infinite if there is none

    @property
    def vehicle_id(self) -> int:
        return self.records.vehicle.pk

    @property
    def model_id(self) -> int:
        return self.records.vehicle.model_id or 0

    def depot_at(self, times: Floats) -> Integers:
        return self.depots[np.searchsorted(self.depot_since, times, "right") - 1]

    def is_listed(self, times: Floats) -> Flags:
        return (times >= self.listed_from) & (times < self.listed_to)

    def observed_from_new(self, meter: str) -> bool:
        """Whether observation starts early enough for the first parts to be taken as original."""
        own = self.meters[meter]
        return own.counts_from_new and bool(own.line.reached(self.listed_from) < _ORIGINAL_BELOW[meter])


def history_of(records: VehicleRecords, rules: Rules, now: datetime) -> History:
    zone, vehicle, now_s = rules.fleet.zone, records.vehicle, now.timestamp()

    def start_of(day: date) -> float:
        return midnight(day, zone).timestamp()

    records, changes_at = _known_at(records, now_s)
    moves = [start_of(day) for day, _ in records.transfers]
    first_record = min(
        [*moves[:1], *(getattr(records, name)["time"].min(initial=np.inf) for name in _TABLES)]
    )
    if vehicle.commissioned_on:
        commissioned = start_of(vehicle.commissioned_on)
    else:
        commissioned = start_of(time_of(first_record, zone).date()) if first_record < np.inf else np.inf
    if commissioned > now_s:
        changes_at = min(changes_at, commissioned)
    records_from = vehicle.records_from or rules.fleet.default_records_from
    listed_from = max(commissioned, start_of(records_from) if records_from else -np.inf)
    listed_to = day_end(vehicle.retired_on, zone).timestamp() if vehicle.retired_on else np.inf

    earliest = min(first_record, commissioned, now_s)
    calendar = calendar_of(zone, time_of(earliest, zone).year, now.astimezone(zone).year)
    initial_at = commissioned if commissioned <= now_s else None
    meters = {meter: meter_history(records, meter, initial_at) for meter in METERS}
    idle_days = _idle_days(records, meters, calendar) if rules.fleet.infer_idle_days else np.empty((2, 0))
    states, holders, causes = _states(records, idle_days, min(listed_from, now_s))
    return History(
        records=records,
        calendar=calendar,
        listed_from=listed_from,
        listed_to=listed_to,
        depot_since=np.array([-np.inf, *moves]),
        depots=np.array([vehicle.depot_id or 0, *(depot for _, depot in records.transfers)]),
        meters=meters,
        timeline=states,
        holders=holders,
        causes=causes,
        changes_at=changes_at,
    )


def _known_at(records: VehicleRecords, now_s: float) -> tuple[VehicleRecords, float]:
    """Without what begins later, and with what ends later still open; and the first such later time."""
    tables, next_s = {}, np.inf
    for name in _TABLES:
        rows = getattr(records, name)
        if (later := rows["time"] > now_s).any():
            next_s, rows = min(next_s, rows["time"][later].min()), rows.compress(~later)
        if name != "readings":
            rows = rows.take(np.lexsort((rows["id"], rows["time"])))
        if name in ("jobs", "downtime"):
            later = rows["end"] > now_s
            next_s = min(next_s, rows["end"][later].min(initial=np.inf))
            rows["end"][later | np.isnan(rows["end"])] = np.inf
        tables[name] = rows
    return dataclasses.replace(records, **tables), float(next_s)


def _idle_days(records: VehicleRecords, meters: dict[str, MeterHistory], calendar: Calendar) -> Floats:
    """Their starts, and their ends."""
    heard_at = records.readings["time"][~records.readings["date_only"]]
    lines = [(own.line, _STILL_WITHIN[meter]) for meter, own in meters.items()]
    days = np.flatnonzero(still_days(calendar.day_starts, heard_at, lines))
    return np.array([calendar.day_starts[days], calendar.day_starts[days + 1]])


def _states(records: VehicleRecords, idle_days: Floats, since: float) -> tuple[Timeline, Integers, Integers]:
    jobs, other = records.jobs.compress(records.jobs["downtime_known"]), records.downtime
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
    holders = np.concatenate([jobs["id"], other["id"], np.zeros(inferred + 1, int)])
    causes = np.concatenate([jobs["cause"], np.zeros(len(other) + inferred + 1, int)])
    return resolved, holders[resolved.causes], causes[resolved.causes]


def own_rows(history: History, layer: Layer, count: int) -> Rows:
    rows = layer.new(count)
    rows["vehicle"] = history.vehicle_id
    if "model" in (layer.dtype.fields or ()):
        rows["model"] = history.model_id
    return rows
