from datetime import date, timedelta

from fleet.results.selection import select
from tests.factories import SYSTEM, add

NEW_YEAR = date(2024, 1, 1)
KM_A_DAY = 100


def day(number):
    return str(NEW_YEAR + timedelta(days=number))


def van(code, days=600, **columns):
    """Runs 100 km a day from new, and is watched for so many days."""
    vehicle = add(
        "vehicles", code=code, commissioned_on=day(0), records_from=day(0), initial_odometer_km=0, **columns
    )
    add("readings", vehicle=code, time=f"{day(days)} 00:00", odometer_km=days * KM_A_DAY)
    return vehicle


def fail(code, on, hours=2, **columns):
    end = {"restored_at": f"{day(on)} {hours:02}:00"} if hours else {}
    return add("failures", vehicle=code, occurred_at=f"{day(on)} 00:00", **end | columns)


def service(code, on, **columns):
    times = {"started_at": f"{day(on)} 00:00", "finished_at": f"{day(on)} 01:00"}
    return add("maintenance", vehicle=code, **times | columns)


def everything(**choices):
    return select(SYSTEM, **choices)
