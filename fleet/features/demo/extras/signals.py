"""Signals for the demo: hourly on some vehicles, of which one runs ever hotter, and fast stress on a few."""

from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np

from fleet.features.demo.models import Simulation
from fleet.features.demo.roster import BAD_VEHICLE
from fleet.features.signals.models import Signal
from fleet.features.signals.services.samples import store_samples
from fleet.features.signals.storage.codec import US
from fleet.features.signals.storage.matching import Piece
from fleet.features.telematics.formats import traccar
from fleet.features.telematics.formats.messages import Message
from fleet.features.telematics.services.mappings import with_signals
from fleet.platform.access import Actor, new_origin
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import save_row
from reliability_core.operations.arrays import DAY_S, HOUR_S, Floats, Integers

LOAD, AIR, COOLANT = "Engine load", "Air temperature", "Coolant temperature"
VOLTAGE, STRESS = "Battery voltage", "Frame stress"
VEHICLES, DAYS = 24, 180
DRIFT_DAYS, DRIFT_PER_DAY = 30, 0.3  # of the bad vehicle's coolant, in °C
STRESS_VEHICLES, STRESS_DAYS, STRESS_MINUTES_A_DAY = 3, 30, 60  # a sample a second
_SIGNALS: list[dict[str, str | int]] = [
    {"name": LOAD, "unit": "%", "role": "duty"},
    {"name": AIR, "unit": "°C", "role": "duty"},
    {"name": COOLANT, "unit": "°C", "upper_limit": 105},
    {"name": VOLTAGE, "unit": "V", "lower_limit": 24, "upper_limit": 30},
    {"name": STRESS, "unit": "MPa", "role": "duty"},
]


def add_signals(actor: Actor) -> None:
    state = Simulation.objects.get()
    assert state.reached is not None
    now, random = state.reached.astimezone(UTC), np.random.default_rng(abs(state.seed))
    ids = {row["name"]: save_row(Signal(), row, actor).pk for row in _SIGNALS}
    running = Vehicle.objects.filter(
        retired_on=None, commissioned_on__lt=now - timedelta(days=2 * DRIFT_DAYS)
    )
    bad = list(running.filter(code=BAD_VEHICLE))
    vehicles = bad + list(running.exclude(code=BAD_VEHICLE).order_by("pk")[: VEHICLES - len(bad)])
    hours = (now.timestamp() // HOUR_S - np.arange(DAYS * 24, dtype=np.float64))[::-1] * HOUR_S
    air, pieces = _weather(hours, random), []
    for number, vehicle in enumerate(vehicles):
        assert vehicle.commissioned_on is not None
        first_s = now.timestamp() - ((now.date() - vehicle.commissioned_on).days - 1) * DAY_S
        working = (hours >= first_s) & (hours % DAY_S >= 6 * HOUR_S) & (hours % DAY_S < 18 * HOUR_S)
        times = hours[working]
        drift = np.maximum(DRIFT_DAYS - (now.timestamp() - times) / DAY_S, 0) * DRIFT_PER_DAY * (number == 0)
        for name, values in _engine(times, air[working], drift, random).items():
            pieces.append(Piece(vehicle.pk, ids[name], times.astype(np.int64) * US, values))
        if number < STRESS_VEHICLES:
            pieces.append(Piece(vehicle.pk, ids[STRESS], *_stress(now.timestamp(), 30 + 6 * number, random)))
    store_samples(pieces, new_origin(replace(actor, entry_point=EntryPoint.TELEMETRY)))
    waiting = {"rpm": 1420.0, "fuel": 63.0, "sat": 11.0}
    with_signals([Message(0, traccar.FORMAT, BAD_VEHICLE, now, "", values=waiting)])


def _weather(times: Floats, random: np.random.Generator) -> Floats:
    season = 10 - 11 * np.cos(2 * np.pi * (times / DAY_S - 20) / 365.25)
    spells = np.interp(times, times[::120], random.normal(0, 3, len(times[::120])))
    return season + spells - 4 * np.cos(2 * np.pi * (times / HOUR_S - 3) / 24)


def _engine(times: Floats, air: Floats, drift: Floats, random: np.random.Generator) -> dict[str, Floats]:
    def noise(width: float) -> Floats:
        return random.normal(0, width, len(times))

    day = ((times - times[0]) // DAY_S).astype(int)
    load = np.clip(random.normal(50, 6) + random.normal(0, 10, day[-1] + 1)[day] + noise(8), 5, 100)
    coolant = random.normal(80, 1) + 0.12 * load + 0.15 * air + noise(0.9) + drift
    return {
        LOAD: np.round(load),
        AIR: np.round(air + noise(0.5), 1),
        COOLANT: np.round(coolant, 1),
        VOLTAGE: np.round(random.normal(28, 0.1) - 0.02 * air + noise(0.12), 2),
    }


def _stress(now_s: float, spread_mpa: float, random: np.random.Generator) -> tuple[Integers, Floats]:
    days = now_s // DAY_S - np.arange(STRESS_DAYS, 0, -1)
    times = (days[:, None] * DAY_S + 9 * HOUR_S + np.arange(STRESS_MINUTES_A_DAY * 60)).ravel()
    road = np.convolve(random.normal(0, spread_mpa, len(times)), [0.41, 0.82, 0.41], "same")
    return times.astype(np.int64) * US, np.round(60 + road, 1)
