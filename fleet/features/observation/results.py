"""A vehicle's rows in the layers from which the observed spans are inferred."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from fleet.platform.times import day_end, midnight
from fleet.results.calendar import time_of
from fleet.results.layers import ONLY_PAGE
from fleet.results.observation.inference import SIGNS, VISITS
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.loading import RECORD_TABLES
from fleet.results.rebuild.registry import Entry, vehicle_result

_SHOP_LOG = ("jobs", "lines", "downtime")  # any other record only shows that the vehicle was there


@vehicle_result(SIGNS, VISITS)
def observation_entries(history: History) -> Iterator[Entry]:
    vehicle, zone = history.records.vehicle, history.batch.fleet.zone
    jobs, downtime = history.records["jobs"], history.records["downtime"]
    visits = own_rows(history, VISITS, len(jobs) + len(downtime))
    visits["start"] = np.append(jobs["time"], downtime["time"])
    visits["end"] = np.append(np.where(jobs["downtime_known"], jobs["end"], jobs["time"]), downtime["end"])
    yield Entry(VISITS, visits, history.calendar.pages(visits["start"]))

    def start_of(day: date | None) -> float:
        return midnight(day, zone).timestamp() if day else np.nan

    def end_of(day: date | None) -> float:
        return day_end(day, zone).timestamp() if day else np.nan

    row = own_rows(history, SIGNS, 1)
    row["depot"] = vehicle.depot_id or 0
    row["commissioned"], row["retired"] = start_of(vehicle.commissioned_on), end_of(vehicle.retired_on)
    row["records_from"], row["records_until"] = start_of(vehicle.records_from), end_of(vehicle.records_until)
    days = _days_seen(history)
    row["first_reading"], row["last_reading"] = (start_of(pick(days, default=None)) for pick in (min, max))
    yield Entry(SIGNS, row, np.array([ONLY_PAGE]))


def _days_seen(history: History) -> list[date]:
    """Those of its transfers, and of its first and last record of each kind outside the shop log."""
    records, zone = history.records, history.batch.fleet.zone
    today = time_of(history.now_s, zone).date()
    given = [records.vehicle.last_seen_on, *(day for day, _depot in records.transfers)]
    days = [day for day in given if day and day <= today]
    for name, rows in records.tables.items():
        if name not in _SHOP_LOG and RECORD_TABLES[name].shows_presence and len(rows):
            days += [time_of(each, zone).date() for each in (rows["time"].min(), rows["time"].max())]
    return days
