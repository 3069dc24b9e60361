"""Days and months of the fleet's zone, as seconds. A month is numbered year * 12 + month - 1."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache

import numpy as np

from fleet.platform.times import midnight
from reliability_core.operations.arrays import Floats, Integers

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def time_of(seconds: float, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(seconds=float(seconds))).astimezone(zone)


def month_of(seconds: float, zone: tzinfo) -> int:
    local = time_of(seconds, zone)
    return local.year * 12 + local.month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def day_number(day: date) -> int:
    """Days since 1 January 1970."""
    return (day - _EPOCH.date()).days


def day_numbered(number: float) -> date:
    return _EPOCH.date() + timedelta(days=int(number))


def day_numbers(times: Floats, zone: tzinfo) -> Floats:
    return np.array([day_number(time_of(seconds, zone).date()) for seconds in times.tolist()], float)


@dataclass(frozen=True)
class Calendar:
    """Whole years. Both arrays of starts end with the start of the year after."""

    first_month: int
    day_starts: Floats
    month_starts: Floats
    month_days: Floats  # a row of 31 day starts for each month, running on into the next

    def month_index(self, times: Floats) -> Integers:
        return np.searchsorted(self.month_starts, times, "right") - 1

    def pages(self, times: Floats) -> Integers:
        return self.month_index(times) + self.first_month


@lru_cache(maxsize=64)
def calendar_of(zone: tzinfo, first_year: int, last_year: int) -> Calendar:
    start = date(first_year, 1, 1)
    months = range(first_year * 12, (last_year + 1) * 12 + 1)
    offsets = np.array([(first_day(month) - start).days for month in months])
    days = np.array([midnight(start + timedelta(day), zone).timestamp() for day in range(offsets[-1] + 1)])
    return Calendar(months[0], days, days[offsets], days[offsets[:-1, None] + np.arange(31)])
