"""The fleet as the records before a day show it.

Stored spans and cleaned meters have seen the later records, so neither is used: observation is inferred anew,
and use is read off single readings.
"""

from datetime import date, datetime
from functools import cached_property, partial

import numpy as np
from django.db.models import OuterRef, Subquery

from fleet.features.jobs.layers import FAILURES, SERVICES
from fleet.features.meters.models import Reading, Review
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.platform.request_cache import cached
from fleet.platform.times import FIRST_YEAR, day_end, midnight
from fleet.results import result_store
from fleet.results.calendar import calendar_of, month_of, time_of
from fleet.results.layers import MONTHS, Layer, Rows, subset
from fleet.results.observation.inference import BYTES_FOR_A_VISIT, SIGNS, VISITS
from fleet.results.queries import Seconds, fetch_rows
from fleet.results.selection import Selection
from fleet.ui.periods import DAY, add_months
from reliability_core.budget.fleet import HISTORY_YEARS, Fleet, Stays, yearly_use
from reliability_core.budget.forecast import Work
from reliability_core.observation.spans import Basis, Jobs, Observation, Vehicles, observe
from reliability_core.operations.arrays import Flags, Floats, Integers

STAY = np.dtype(
    [("row", "i8"), *((name, "i8") for name in ("vehicle", "model", "depot")), ("start", "f8"), ("end", "f8")]
)


class KnownFleet:
    """Of the selection's depots. With `is_today`, later dates on record are plans, and count."""

    def __init__(self, selection: Selection, day: date, *, is_today: bool) -> None:
        self.selection, self.day, self.is_today, self.zone = selection, day, is_today, selection.fleet.zone
        self.start = midnight(day, self.zone).timestamp()
        self.months = range(FIRST_YEAR * 12 - 1, month_of(self.start - 1, self.zone) + 1)

    @cached_property
    def transfers(self) -> tuple[tuple[int, date, int], ...]:
        rows = Transfer.objects.all() if self.is_today else Transfer.objects.filter(date__lt=self.day)
        return tuple(rows.order_by("vehicle", "date").values_list("vehicle", "date", "depot"))

    def _visits(self) -> Rows:
        """Read afresh, as they are many."""
        visits = result_store.read(VISITS, self.months)
        return subset(visits, visits["start"] < self.start)

    @cached_property
    def signs(self) -> Rows:
        """A row for each vehicle that was known to exist, by id."""
        signs = result_store.read(SIGNS).copy()
        signs["first_reading"][signs["first_reading"] >= self.start] = np.nan
        if not self.is_today:
            for name in ("retired", "records_until"):  # the end of the day before is the start
                signs[name][signs[name] > self.start] = np.nan
            for name in ("commissioned", "records_from"):
                later = signs[name] >= self.start
                signs = signs.compress(~later)
        dated = np.isfinite(np.fmin(signs["commissioned"], signs["first_reading"]))
        return (
            signs
            if dated.all()
            else signs.compress(dated | np.isin(signs["vehicle"], self._visits()["vehicle"]))
        )

    def rows_of(self, vehicle_ids: Rows) -> Integers:
        """-1 for a vehicle that is not known."""
        ids = self.signs["vehicle"]
        rows = np.full(ids.max(initial=0) + 2, -1)
        rows[ids] = np.arange(len(ids))
        return rows.take(vehicle_ids, mode="clip")

    @cached_property
    def observed(self) -> Observation:
        signs, visits, fleet = self.signs, self._visits(), self.selection.fleet
        rows = self.rows_of(visits["vehicle"])
        visits, rows = subset(visits, rows >= 0), rows[rows >= 0]
        read = signs["last_reading"] if self.is_today else self._readings(self.day)[:, 0]
        given = {name: signs[name] for name in ("commissioned", "retired", "records_from", "records_until")}
        first_year = time_of(visits["start"].min(initial=self.start), self.zone).year
        # A later job moves the fleet's last day on, so a past forecast may not lean on it.
        until = fleet.records_until if self.is_today else None
        result_store.make_room(BYTES_FOR_A_VISIT * len(visits))
        return observe(
            Jobs(rows, visits["start"], visits["end"]),
            Vehicles(
                signs["model"].astype(np.int64),
                first_reading=signs["first_reading"],
                last_reading=np.fmax(read, signs["first_reading"]),
                **given,
            ),
            now=self.start,
            month_starts=calendar_of(self.zone, first_year, self.day.year).month_starts,
            records_from=midnight(fleet.records_from, self.zone).timestamp() if fleet.records_from else None,
            records_until=day_end(until, self.zone).timestamp() if until else None,
        )

    @cached_property
    def _stays(self) -> Rows:
        """At the selection's depots, without regard to when the vehicles came and went."""
        moves = np.array(
            [(vehicle, midnight(day, self.zone).timestamp(), depot) for vehicle, day, depot in self.transfers]
        ).reshape(-1, 3)
        moved = self.rows_of(moves[:, 0].astype(np.int64))
        moves, count = moves[moved >= 0], len(self.signs)
        stays = np.zeros(count + len(moves), STAY)
        stays["row"] = np.append(np.arange(count), moved[moved >= 0])
        stays["start"] = np.append(np.full(count, -np.inf), moves[:, 1])
        stays["depot"] = np.append(self.signs["depot"], moves[:, 2])
        stays = stays.take(np.argsort(stays["row"], kind="stable"))
        stays["end"] = np.inf
        stays["end"][:-1] = np.where(np.diff(stays["row"]) == 0, stays["start"][1:], np.inf)
        for name in ("vehicle", "model"):
            stays[name] = self.signs[name][stays["row"]]
        return stays.compress(self._at_own_depots(stays))

    def _at_own_depots(self, rows: Rows) -> Flags:
        depot_ids = self.selection.depot_ids
        return np.ones(len(rows), bool) if depot_ids is None else np.isin(rows["depot"], list(depot_ids))

    def _within(self, starts: Floats, ends: Floats) -> Rows:
        stays = self._stays.copy()
        stays["start"] = np.maximum(stays["start"], starts[stays["row"]])
        stays["end"] = np.minimum(stays["end"], ends[stays["row"]])
        return stays.compress(stays["start"] < stays["end"])

    @cached_property
    def watched(self) -> Rows:
        return self._within(self.observed.starts, np.minimum(self.observed.ends, self.start))

    @cached_property
    def ahead(self) -> Rows:
        """A vehicle that is presumed gone has left, but the end of the log ends no stay."""
        gone = self.observed.end_basis == Basis.INFERRED
        ends = np.where(gone, -np.inf, np.fmin(self.signs["retired"], np.inf))
        return self._within(np.fmax(self.signs["commissioned"], self.start), ends)

    def fleet(self, edges: Floats, groups: Integers, group_count: int) -> Fleet:
        signs = self.signs
        month_starts = calendar_of(self.zone, self.day.year - HISTORY_YEARS, self.day.year).month_starts
        past = month_starts[month_starts < self.start][-12 * HISTORY_YEARS :]
        # Tables have a column for each month, so those before anything was watched are left out.
        past = past[max(np.searchsorted(past, self.watched["start"].min(), "right") - 1, 0) :]
        days = [years_before(self.day, back) for back in range(HISTORY_YEARS, -1, -1)]
        times, sources, *meters = np.array([self._readings(day) for day in days]).T
        return Fleet(
            models=signs["model"].astype(np.int64),
            age_origins=self.observed.age_origins,
            dated=np.isfinite(signs["commissioned"]),
            watched=Stays(*(self.watched[name] for name in ("row", "start", "end"))),
            ahead=Stays(*(self.ahead[name] for name in ("row", "start", "end"))),
            groups=groups,
            group_count=group_count,
            past_edges=np.append(past, self.start),
            edges=edges,
            uses=tuple(yearly_use(times, sources, values) for values in meters),
        )

    def jobs(self, layer: Layer) -> Rows:
        """The stored failures or services that count."""
        jobs = result_store.read(layer, self.months[-12 * HISTORY_YEARS :])
        rows, times = self.rows_of(jobs["vehicle"]), jobs["time"]
        # A presumed span leaves out stray jobs, but the next year will bring its own.
        since = np.fmax(self.signs["commissioned"], self.signs["records_from"])[rows]
        until = np.fmin(self.signs["retired"], self.signs["records_until"])[rows]
        watched = ~(times < since) & ~(times >= until)
        return subset(jobs, (rows >= 0) & watched & (times < self.start) & self._at_own_depots(jobs))

    def work(self, jobs: Rows) -> Work:
        closed = ~jobs["downtime_known"] | (jobs["time"] + jobs["duration_s"] <= self.start)
        return Work(self.rows_of(jobs["vehicle"]), jobs["time"], jobs["cost"], closed)

    def stamp(self) -> tuple[object, ...]:
        """Changes with anything that is read here."""
        fleet = self.selection.fleet
        pages = (
            tuple(each for each in result_store.stamps_of(layer).items() if each[0] <= self.months[-1])
            for layer in (SIGNS, VISITS, FAILURES, SERVICES, MONTHS)
        )
        settings = fleet.time_zone, fleet.records_from, fleet.records_until
        return self.day, self.is_today, self.selection.depot_ids, self.transfers, *settings, *pages

    def _readings(self, day: date) -> Floats:
        """For each vehicle, the time, source, odometer and engine hours of its last earlier reading."""
        found, start = np.full((len(self.signs), 4), np.nan), midnight(day, self.zone)
        if (self.signs["first_reading"] < start.timestamp()).any():
            last = cached(("last readings", start), partial(_last_readings, start))
            rows = self.rows_of(last[:, 0].astype(np.int64))
            found[rows[rows >= 0]] = last[rows >= 0, 1:]
        return found


def years_before(day: date, years: int) -> date:
    """29 February becomes 1 March."""
    return add_months(day, -12 * years) + (day.day - 1) * DAY


def _last_readings(before: datetime) -> Floats:
    earlier = Reading.objects.filter(vehicle=OuterRef("pk"), time__lt=before)
    sound = earlier.exclude(odometer_review=Review.VOID).exclude(hours_review=Review.VOID)
    last = Vehicle.objects.annotate(last=Subquery(sound.order_by("-time", "-source_id").values("pk")[:1]))
    readings = Reading.objects.filter(pk__in=last.values("last"))
    columns = "vehicle", Seconds("time"), "source", "odometer_km", "engine_hours"
    return np.array(list(fetch_rows(readings.values_list(*columns))), float).reshape(-1, 5)
