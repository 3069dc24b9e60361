"""A van that drives 100 km a day, and dates counted from today."""

from datetime import timedelta

from fleet.features.planning.selectors.due import DueList
from fleet.features.planning.services import save_plan
from fleet.platform.models.settings import FleetSettings
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add


def day(offset):
    return FleetSettings.load().today + timedelta(offset)


def at(offset, time="00:00"):
    return f"{day(offset)} {time}"


def van(code="A", *, age_days=300, read=0, **row):
    """New `age_days` ago; its odometer was last read at the start of day `read`."""
    row = {"model": "Van", "depot": "North", **row}
    vehicle = add("vehicles", code=code, commissioned_on=day(-age_days), records_from=day(-age_days), **row)
    for offset in (-age_days, read):
        add("readings", vehicle=code, time=at(offset), odometer_km=100 * (offset + age_days))
    return vehicle


def plan(kind="Oil", **values):
    return save_plan({"kind": kind, **values}, SYSTEM)


def serviced(offset, kind="Oil", vehicle="A", **row):
    row = {"finished_at": at(offset, "04:00"), **row}
    return add("maintenance", vehicle=vehicle, kind=kind, started_at=at(offset), **row)


def fresh(**choice):
    recompute()
    return select(SYSTEM, **choice)


def due(**choice):
    return {item.label: item for item in DueList(fresh(**choice), None)}
