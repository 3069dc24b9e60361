"""Gives the engine what the recompute has stored of each vehicle, and rounds its answer to whole days."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import FIRST_YEAR, day_end, midnight
from fleet.results import result_store
from fleet.results.calendar import calendar_of, month_of, time_of
from fleet.results.layers import Rows, _flags, _ids, _layer, _numbers, subset
from reliability_core.observation.spans import Basis, Jobs, Vehicles, observe
from reliability_core.operations.arrays import Flags, Floats

VEHICLE_TIMES = ("commissioned", "retired", "records_from", "records_until", "first_reading", "last_reading")
BYTES_FOR_A_VISIT = 150  # while the engine works on them

# One page. A row for each vehicle, with its first depot and the engine's columns. Readings are dated by their
# day, so that a tracker changes the row once a day.
SIGNS = _layer("signs", *_ids("model", "depot"), *_numbers(*VEHICLE_TIMES))

# A page for each month, with the jobs and downtime that began in it. An unknown end is the start.
VISITS = _layer("visits", *_numbers("start", "end"))

# A row for each vehicle, as in the engine's `Observation`. `end` is infinite while nothing ends the span.
OBSERVED = _layer(
    "observed",
    *_numbers("start", "end", "sure_start", "sure_end", "age_origin"),
    ("start_basis", "i1"),
    ("end_basis", "i1"),
)
_LOG = np.dtype([*_numbers("start", "end"), ("end_basis", "i1"), *_flags("pace_too_low")])


@dataclass(frozen=True)
class ObservedSpans:
    """Of the whole fleet, whoever asks. Starts and ends are midnights; the sure ones need not be."""

    rows: Rows  # OBSERVED, by vehicle
    log_start: float  # minus infinity without a job
    log_end: float  # infinite while it runs
    log_end_basis: Basis
    pace_too_low: bool

    def of(self, column: str, vehicle_ids: Rows) -> Floats:
        """A column for each id; or "left", which is "end" unless that is only the log's.

        A vehicle that has only just been added has no limits, and no age.
        """
        return self._by_id[column].take(vehicle_ids, mode="clip")

    def cover(self, rows: Rows) -> Flags:
        """Which rows have a `time` at which their vehicle was observed."""
        vehicles, times = rows["vehicle"].astype(np.intp), rows["time"]
        return (self.of("start", vehicles) <= times) & (times < self.of("end", vehicles))

    @cached_property
    def _by_id(self) -> dict[str, Floats]:
        ids, tables = self.rows["vehicle"], {}
        missing = {"start": -np.inf, "end": np.inf, "sure_start": -np.inf, "sure_end": np.inf}
        for column, value in (missing | {"age_origin": np.nan}).items():
            tables[column] = np.full(ids.max(initial=0) + 2, value)
            tables[column][ids] = self.rows[column]
        tables["left"] = tables["end"].copy()
        tables["left"][ids[self.rows["end_basis"] == Basis.LOG]] = np.inf
        return tables

    def to_bytes(self) -> bytes:
        log = np.array([(self.log_start, self.log_end, self.log_end_basis, self.pace_too_low)], _LOG)
        return log.tobytes() + self.rows.tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "ObservedSpans":
        start, end, basis, pace_too_low = np.frombuffer(data, _LOG, 1).item()
        rows = np.frombuffer(data, OBSERVED.dtype, offset=_LOG.itemsize)
        return cls(rows, start, end, Basis(basis), bool(pace_too_low))


def infer(fleet: FleetSettings, now_s: float, *, all_day: bool) -> ObservedSpans:
    """From the records up to `now_s`. With `all_day`, also from those of the rest of its day."""
    zone, signs = fleet.zone, result_store.read(SIGNS)
    visits = result_store.read(VISITS, range(FIRST_YEAR * 12 - 1, month_of(now_s, zone) + 1))
    # A vehicle may be deleted between the two reads.
    visits = subset(visits, np.isin(visits["vehicle"], signs["vehicle"]))
    result_store.make_room(BYTES_FOR_A_VISIT * len(visits))
    if all_day:
        tomorrow = day_end(time_of(now_s, zone).date(), zone).timestamp()
        now_s = max(
            float(visits[end].max(where=visits[end] < tomorrow, initial=now_s)) for end in ("start", "end")
        )
    log_start, log_until = (
        _day_start(fleet, fleet.default_records_from),
        _day_after(fleet, fleet.records_until),
    )
    first_s = min(visits["start"].min(initial=now_s), np.inf if log_start is None else log_start)
    calendar = calendar_of(zone, time_of(first_s, zone).year, time_of(now_s, zone).year)
    found = observe(
        Jobs(np.searchsorted(signs["vehicle"], visits["vehicle"]), visits["start"], visits["end"]),
        Vehicles(signs["model"].astype(np.int64), **{name: signs[name] for name in VEHICLE_TIMES}),
        now=now_s,
        month_starts=calendar.month_starts,
        day_starts=calendar.day_starts,
        records_from=log_start,
        records_until=log_until,
    )

    def whole_days(times: Floats, *, up: bool) -> Floats:
        days = calendar.day_starts
        near = np.searchsorted(days, times) if up else np.searchsorted(days, times, "right") - 1
        return np.where((days[0] < times) & (times < days[-1]), days.take(near, mode="clip"), times)

    is_running = found.log_end_basis is Basis.NOW
    log_end = (log_until or np.inf) if is_running else whole_days(np.array(found.log_end), up=True).item()
    # An end that is given, but still to come.
    ahead = np.fmin(
        signs["retired"], np.where(np.isnan(signs["records_until"]), log_end, signs["records_until"])
    )
    ends = np.where(found.end_basis == Basis.NOW, ahead, whole_days(found.ends, up=True))
    unseen = (found.ends <= found.starts) & (found.end_basis != Basis.NOW)
    if found.log_start is None:  # then nothing but its own dates and readings says that a vehicle is there
        dated = np.isfinite(signs["commissioned"]) | np.isfinite(signs["records_from"])
        unseen |= ~dated & ~(signs["first_reading"] <= now_s)

    rows = OBSERVED.new(len(signs))
    rows["vehicle"], rows["start"] = signs["vehicle"], whole_days(found.starts, up=False)
    rows["end"] = np.where(unseen, rows["start"], np.maximum(ends, rows["start"]))
    rows["sure_start"], rows["sure_end"] = found.sure_starts, found.sure_ends
    rows["age_origin"] = whole_days(found.age_origins, up=False)
    rows["start_basis"], rows["end_basis"] = found.start_basis, found.end_basis
    since = -np.inf if found.log_start is None else found.log_start
    return ObservedSpans(rows, since, log_end, found.log_end_basis, found.pace_too_low)


def _day_start(fleet: FleetSettings, day: date | None) -> float | None:
    return midnight(day, fleet.zone).timestamp() if day else None


def _day_after(fleet: FleetSettings, day: date | None) -> float | None:
    return _day_start(fleet, day + timedelta(days=1) if day else None)
