"""Fleets whose signals have a known truth, entered through the services."""

import numpy as np

from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import midnight
from fleet.results.rebuild.draining import recompute
from fleet.results.rebuild.registry import FLEET_RESULTS
from reliability_core.operations.arrays import DAY_S
from tests.factories import add
from tests.features.signals.sampling import piece, store
from tests.features.workshop.helpers import at, day

DAYS, LIMIT, PACE = 70, 100.0, 0.4


def noon(offsets):
    return midnight(day(0), FleetSettings.load().zone).timestamp() + (np.asarray(offsets) + 0.5) * DAY_S


def update():
    recompute()
    for name in ("signal_health", "signal_lives"):
        FLEET_RESULTS[name].update(map)


def warm_vans():
    """V0 drifts for the last 20 days, V1 works harder for as long, and V2's last sample is too hot."""
    random, offsets = np.random.default_rng(1), np.arange(-DAYS, 0)
    load = add("signals", name="Load", role="duty")
    coolant = add("signals", name="Coolant", unit="°C", component="Radiator", upper_limit=LIMIT)
    vans = [
        add("vehicles", code=f"V{n}", model="Van", depot="South" if n == 2 else "North") for n in range(7)
    ]
    for n, van in enumerate(vans):
        duty = random.normal(50, 10, DAYS) + 30 * (n == 1) * (offsets >= -20)
        values = 70 + 0.2 * duty + random.normal(0, 1, DAYS) + (n == 0) * PACE * np.maximum(offsets + 21, 0)
        values[-1] += 40 * (n == 2)
        store(piece(van, load, noon(offsets), duty), piece(van, coolant, noon(offsets), values))
    return vans, coolant


def worn_hubs(count, *, km_a_day=None):
    """Each van has lost its left hub once. Gives the days that each hub in service has left, by van and side.

    A hub warms up over its last 30 days, whatever its age.
    """
    random, truths = np.random.default_rng(2), {}
    signals = {
        side: add("signals", name=f"Hub heat, {side}", component="Hub", position=side)
        for side in ("left", "right")
    }
    for n in range(count):
        first, age, left = random.integers(40, 120), random.integers(30, 60), random.integers(3, 40)
        born = -int(first + age)
        van = add(
            "vehicles",
            code=f"V{n}",
            model="Van",
            depot="North",
            commissioned_on=day(born),
            records_from=day(born),
        )
        job = {"occurred_at": at(-int(age), "03:00"), "restored_at": at(-int(age), "05:00")}
        add("failures", vehicle=van.code, component="Hub", position="left", replaced="yes", **job)
        for offset in (born, 0) if km_a_day else ():
            add("readings", vehicle=van.code, time=at(offset), odometer_km=km_a_day * (offset - born))
        offsets = np.arange(born, 0)
        to_go = np.where(offsets < -age, -age - offsets, left - 1 - offsets)
        heat = 50 + 20 * np.exp(-to_go / 15) + random.normal(0, 0.5, len(offsets))
        store(piece(van, signals["left"], noon(offsets), heat))
        if n == 0:
            store(piece(van, signals["right"], noon(offsets[-30:]), heat[-30:]))
            truths[van.code, "right"] = left
        truths[van.code, "left"] = left
    return truths, signals
