"""The hours that each depot works, and the time between two instants on a selection's clock."""

from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fleet.features.shifts.models import Holiday, Shift
from fleet.platform.request_cache import cached
from fleet.platform.times import instant
from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.selection import BY_SHIFTS, Selection
from fleet.results.totals import Stays
from reliability_core.operations.arrays import DAY_S, HOUR_S, Floats
from reliability_core.shop.shifts import ShiftClock

ALL_DEPOTS = 0  # also what the results call no depot
Week = tuple[tuple[tuple[str, str], ...], ...]  # from Monday, each day's shifts: start and end


class Schedule(NamedTuple):
    week: Week
    holidays: frozenset[date]

    @property
    def hours_a_week(self) -> float:
        """Of a week without a holiday or a change of the clock."""
        clock = ShiftClock.of(*_shifts_of_year(self.week, frozenset(), UTC, 2001))
        start = clock.starts[0] + 7 * DAY_S if any(self.week) else 0.0
        return float(np.diff(clock.at(np.array([start, start + 7 * DAY_S])))[0]) / HOUR_S


def schedules() -> dict[int, Schedule]:
    """Of `ALL_DEPOTS`, and of each depot that has a shift or holiday of its own."""
    return cached("schedules", _read_schedules)


def schedule_of(depot_id: int) -> Schedule:
    known = schedules()
    return known.get(depot_id, known[ALL_DEPOTS])


def _read_schedules() -> dict[int, Schedule]:
    """On a weekday for which a depot has shifts of its own, they replace those of all depots."""
    shifts, holidays = defaultdict(list), defaultdict[int, set[date]](set)
    rows = Shift.objects.order_by("starts").values_list("depot", "weekday", "starts", "ends")
    for depot_id, weekday, starts, ends in rows:
        shifts[depot_id or ALL_DEPOTS, weekday].append((starts, ends))
    for depot_id, day in Holiday.objects.values_list("depot", "date"):
        holidays[depot_id or ALL_DEPOTS].add(day)
    return {
        pk: Schedule(
            tuple(tuple(shifts.get((pk, day)) or shifts.get((ALL_DEPOTS, day), [])) for day in range(1, 8)),
            frozenset(holidays[pk] | holidays[ALL_DEPOTS]),
        )
        for pk in {ALL_DEPOTS, *holidays, *(depot_id for depot_id, _day in shifts)}
    }


class Clock:
    """Elapsed time. Readings of it mean something only as differences, at one depot."""

    def at(self, depots: Rows, times: Floats) -> Floats:
        return times

    def between(self, depots: Rows, starts: Floats, ends: Floats) -> Floats:
        return self.at(depots, ends) - self.at(depots, starts)


class _Shifts(Clock):
    """Holds for the time in which the selection's vehicles were listed. Like depots share one clock."""

    def __init__(self, selection: Selection) -> None:
        zone, stays = selection.fleet.zone, Stays(selection)
        first = max(selection.from_s, stays.starts.min(initial=selection.to_s))
        # A night shift of the day before may reach into the period.
        years = range(time_of(first - 2 * DAY_S, zone).year, time_of(selection.to_s, zone).year + 1)
        depots = np.unique(stays.rows["depot"]).tolist()
        distinct = list(dict.fromkeys(map(schedule_of, [*depots, ALL_DEPOTS])))
        self.clocks = [_clock(schedule, zone, years) for schedule in distinct]
        self.of_depot = np.zeros(max(depots, default=0) + 1, int)
        self.of_depot[depots] = [distinct.index(schedule_of(pk)) for pk in depots]

    def at(self, depots: Rows, times: Floats) -> Floats:
        which, found = self.of_depot.take(depots, mode="clip"), np.zeros(len(times))
        for index, clock in enumerate(self.clocks):
            own = np.flatnonzero(which == index)
            found[own] = clock.at(times[own])
        return found


def clock_of(selection: Selection) -> Clock:
    return (
        cached(("clock", selection), lambda: _Shifts(selection)) if selection.clock == BY_SHIFTS else Clock()
    )


def depots_without_shifts(selection: Selection) -> list[int]:
    """Of those at which the selection's vehicles were listed."""
    return [pk for pk in np.unique(Stays(selection).rows["depot"]).tolist() if not any(schedule_of(pk).week)]


def _clock(schedule: Schedule, zone: tzinfo, years: range) -> ShiftClock:
    each = [
        _shifts_of_year(
            schedule.week, frozenset(day for day in schedule.holidays if day.year == year), zone, year
        )
        for year in years
    ]
    return ShiftClock.of(*np.concatenate(each, axis=1))


@lru_cache(maxsize=2048)
def _shifts_of_year(week: Week, holidays: frozenset[date], zone: tzinfo, year: int) -> Floats:
    """The starts, and the ends, of the shifts that begin in it. A change of the clock alters their length."""

    def seconds(day: date, clock: str) -> float:
        return instant(datetime.combine(day, time.fromisoformat(clock)), zone).timestamp()

    days = map(date.fromordinal, range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal()))
    shifts = [
        (seconds(day, starts), seconds(day + timedelta(days=ends <= starts), ends))
        for day in days
        if day not in holidays
        for starts, ends in week[day.weekday()]
    ]
    return np.array(shifts, float).reshape(-1, 2).T
