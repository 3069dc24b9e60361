"""Seeded awkward fleets. Each vehicle knows its true meter points, so no cleaning is needed to judge it."""

import random
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

import numpy as np

FIRST_DAY, DAYS = date(2024, 1, 1), 700
LOG_DAYS = 655  # the fleet's `records_until`: records run on past it
DEPOTS, MODELS, SYSTEMS = ("North", "South"), ("Bus", "Van"), ("Brakes", "Engine")
POSITIONS = ("left", "right")
PAD = {"name": "Lining", "component": "Pad", "nominal": 20, "limit": 4, "exponent": 1.4}
DAY_S = 86400


@dataclass
class Stop:
    state: str
    start: float
    end: float  # infinite while it is open
    timed: bool = True
    counts: bool = False  # in the failure flow
    system: str = ""
    replaced: str = ""  # the position of a pad


@dataclass
class Vehicle:
    code: str
    model: str
    stays: list = field(default_factory=list)  # depot, start, end
    listed_to: float = np.inf
    points: dict = field(default_factory=dict)  # time: lifetime km
    stops: list = field(default_factory=list)
    wear: list = field(default_factory=list)  # time, position, value


class RandomFleet:
    def __init__(self, seed, zone, size=7):
        self.chance, self.zone = random.Random(seed), zone
        self.rows = {"parameters": [PAD]}
        self.vehicles = [self._vehicle(f"{number:03}") for number in range(size)]
        for rows in self.rows.values():
            self.chance.shuffle(rows)

    def midnight(self, day):
        return datetime.combine(self.day(day), time(), self.zone).timestamp()

    def day(self, number):
        return FIRST_DAY + timedelta(days=number)

    def written(self, seconds):
        return datetime.fromtimestamp(seconds, self.zone).isoformat()

    def _add(self, kind, /, **row):
        self.rows.setdefault(kind, []).append(row)

    def _vehicle(self, code):
        chance = self.chance
        vehicle, depot = Vehicle(code, chance.choice(MODELS)), chance.choice(DEPOTS)
        born = chance.randrange(100)
        logged = born + chance.choice([0, 0, 2, 150])
        retired, moved = chance.choice([None, chance.randrange(500, DAYS)]), chance.choice([None, 400])
        start, end = self.midnight(logged), self.midnight(retired + 1) if retired else np.inf
        vehicle.stays = [(depot, start, end)]
        if moved:
            other = DEPOTS[depot == DEPOTS[0]]
            vehicle.stays = [(depot, start, self.midnight(moved)), (other, self.midnight(moved), end)]
            self._add("transfers", vehicle=code, date=self.day(moved), depot=other)
        until = 430 + 37 * int(code) if int(code) % 3 == 1 else LOG_DAYS
        vehicle.listed_to, cut = end, self.midnight(until + 1)
        vehicle.stays = [(depot, since, min(last, cut)) for depot, since, last in vehicle.stays]
        initial_km = chance.choice([0, 0, None])
        dates = {"commissioned_on": self.day(born), "records_from": self.day(logged)}
        dates["records_until"] = None if until == LOG_DAYS else self.day(until)
        dates["retired_on"] = retired and self.day(retired)
        self._add(
            "vehicles", code=code, model=vehicle.model, depot=depot, initial_odometer_km=initial_km, **dates
        )

        first, last = self.midnight(born), self.midnight(retired or DAYS)
        times = sorted(chance.sample(range(int(first) + 3600, int(last), 60), 110))
        kms = np.cumsum(np.diff([first, *times]) / DAY_S * [chance.uniform(100, 300) for _ in times])
        kms = kms.round(1) + (0 if initial_km == 0 else 120_000)
        if initial_km == 0:
            vehicle.points[first] = 0.0
        swap, taken_out_km = chance.choice([None, 50]), 0.0
        for index, (at, km) in enumerate(zip(times, kms.tolist(), strict=True)):
            if index == swap:
                self._add("meter_changes", vehicle=code, time=self.written(at), old_km=km, new_km=7)
                vehicle.points[at], taken_out_km = km, km - 7
            else:
                self._record(vehicle, at, km, round(km - taken_out_km, 1), may_be_typo=5 < index < 105)
        return vehicle

    def _record(self, vehicle, at, km, shown_km, may_be_typo):
        chance, when = self.chance, self.written(at)
        kind = chance.choices(
            ["readings", "failures", "maintenance", "downtime", "measurements"], [8, 3, 1, 2, 2]
        )[0]
        row = {"vehicle": vehicle.code}
        if kind == "readings" or (kind != "downtime" and chance.random() < 0.6):
            if may_be_typo and chance.random() < 0.05:
                row["odometer_km"] = shown_km + chance.randrange(1, 9) * 1e6
            else:
                row["odometer_km"], vehicle.points[at] = shown_km, km
        end = at + chance.randrange(60, 9 * DAY_S, 60) if chance.random() < 0.99 else np.inf
        ended = self.written(end) if end < np.inf else None
        if kind == "readings":
            self._add(kind, time=when, **row)
        elif kind == "measurements":
            position, value = chance.choice(POSITIONS), round(chance.uniform(5, 19), 1)
            if not any(stop.replaced and at <= stop.end for stop in vehicle.stops):  # then whose would it be?
                vehicle.wear.append((at, position, value))
                self._add(kind, time=when, parameter=PAD["name"], position=position, value=value, **row)
            else:
                vehicle.points.pop(at, None)
        elif kind == "downtime":
            vehicle.stops.append(stop := Stop(chance.choice(["org_technical", "organisational"]), at, end))
            self._add(kind, started_at=when, finished_at=ended, state=stop.state, **row)
        else:
            stop = Stop("repair" if kind == "failures" else kind, at, end, timed=chance.random() < 0.92)
            if position := chance.choice(["", "", *POSITIONS]):
                stop.replaced = position
                row |= {"component": "Pad", "position": position, "replaced": "yes"}
            row["downtime_known"], ended = ("yes", ended) if stop.timed else ("no", None)
            if kind == "failures":
                stop.counts, stop.system = chance.random() < 0.9, chance.choice(SYSTEMS)
                row |= {"system": stop.system, "counts_as_failure": "yes" if stop.counts else "no"}
                self._add(kind, occurred_at=when, restored_at=ended, **row)
            else:
                self._add(kind, started_at=when, finished_at=ended, **row)
            vehicle.stops.append(stop)
