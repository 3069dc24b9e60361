import pytest
from django.core.management import call_command

from tests.factories import add
from tests.insight.helpers import day, fail, service, van

PUMP_DAYS = {"A": (180, 380), "B": (210, 440), "C": (160, 350), "D": (240, 460)}


@pytest.fixture
def pumps(db):
    """Four vans whose pumps fail twice, at 16,000 to 24,000 km, and one used van whose first pump is undated.

    A failure costs 900 and takes 4 hours. A and B are at North, and wear a belt that is measured.
    """
    add("parameters", name="Belt <b>wear</b>", component="Pump", unit="mm", nominal=0, limit=4)
    for code, days in PUMP_DAYS.items():
        van(code, model="Van", depot="North" if code in "AB" else "South")
        for on in days:
            fail(
                code,
                on,
                hours=4,
                system="Cooling",
                component="Pump",
                replaced="yes",
                cost=900,
                labour_hours=3,
            )
    for code, pace in (("A", 0.025), ("B", 0.021)):
        for on in (50, 100, 150, 175, 500, 550):
            age = on - max([0, *(each for each in PUMP_DAYS[code] if each < on)])
            add(
                "measurements",
                vehicle=code,
                time=day(on),
                parameter="Belt <b>wear</b>",
                value=pace * age * (0.5 if on > 400 else 1),
            )
    add(
        "vehicles",
        code="USED",
        model="Truck",
        depot="South",
        commissioned_on=day(0),
        initial_odometer_km=50_000,
    )
    add("readings", vehicle="USED", time=f"{day(600)} 00:00", odometer_km=62_000)
    service("USED", 300, component="Pump", replaced="yes", cost=200)
    service("A", 580, component="Bulb", replaced="yes", cost=5)
    call_command("recompute")
