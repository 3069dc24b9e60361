"""Vans that run 100 km a day, and tyres to put on them."""

from django.core.management import call_command

from fleet.features.units.models import Unit
from tests.factories import add
from tests.vans import day

API = "/api/v1/"


def fit(serial, code, start, end=None, removal="", position="FL", **columns):
    if not Unit.objects.filter(serial=serial).exists():
        add("units", serial=serial, component="Tyre")
    times = {"fitted_at": day(start), "removed_at": None if end is None else day(end)}
    return add("fittings", serial=serial, vehicle=code, position=position, removal=removal, **times | columns)


def measure(code, on, value, position="FL"):
    time = day(on) if isinstance(on, int) else on
    add("measurements", vehicle=code, time=time, parameter="Tread", position=position, value=value)


def add_tread():
    """A tyre that loses 1 mm in 5,000 km lasts 60,000 km."""
    return add("parameters", name="Tread", component="Tyre", unit="mm", nominal=15, limit=3)


def ask(client, route, **query):
    call_command("recompute", verbosity=0)
    return client.get(f"{API}{route}/", query).json()


def ages(client):
    return {row["serial"]: row["age_km"] for row in ask(client, "units")["results"]}
