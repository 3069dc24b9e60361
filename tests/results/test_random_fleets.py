"""On made-up fleets, any period and filter gives what the definitions give."""

import csv
import time
from zoneinfo import ZoneInfo

import pytest

from fleet.records.settings import change_settings
from fleet.results.rebuild.draining import recompute
from tests.factories import SYSTEM
from tests.results import by_definition
from tests.results.random_fleet import DAYS, DEPOTS, LOG_DAYS, MODELS, POSITIONS, SYSTEMS, RandomFleet
from tests.results.test_known_fleets import assert_checks, load
from tests.shared import assert_holds

pytestmark = pytest.mark.postgres

# Havana changes its clocks at midnight, and Lord Howe by half an hour.
ZONES = ("America/Havana", "Australia/Lord_Howe")


def write_files(fleet, folder):
    for kind, rows in fleet.rows.items():
        with (folder / f"{kind}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, sorted({name for row in rows for name in row}))
            writer.writeheader()
            writer.writerows(rows)


def random_checks(fleet):
    chance = fleet.chance
    first, last = sorted(chance.sample(range(-20, DAYS + 40), 2))
    start, end = fleet.midnight(first), fleet.midnight(last + 1)
    query = {"from": fleet.day(first), "to": fleet.day(last)}
    if chance.random() < 0.3:
        start, end = start + 30_000, end - 20_000
        query = {"from": fleet.written(start), "to": fleet.written(end)}
    codes = [vehicle.code for vehicle in fleet.vehicles]
    for name, choices in (("depot", DEPOTS), ("model", MODELS), ("vehicle", codes)):
        if chance.random() < 0.3:
            query[name] = chance.choice(choices)
    vehicles = [
        each
        for each in fleet.vehicles
        if query.get("model", each.model) == each.model and query.get("vehicle", each.code) == each.code
    ]
    listed = list(by_definition.stretches(vehicles, start, min(end, time.time()), query.get("depot")))
    yield {"route": "readiness", "query": query, "expected": by_definition.readiness(listed)}
    system, bin_km = chance.choice([None, *SYSTEMS]), chance.choice([7000, 50_000])
    query = query | {"bin_km": bin_km} | ({"system": system} if system else {})
    yield {
        "route": "failure-flow",
        "query": query,
        "expected": by_definition.failure_flow(listed, system, bin_km),
    }


@pytest.mark.parametrize(("seed", "zone"), list(enumerate(ZONES)))
def test_the_api_agrees_with_the_definitions(api, settings, tmp_path, seed, zone):
    fleet, client = RandomFleet(seed, ZoneInfo(zone)), api("viewer")
    write_files(fleet, tmp_path)
    load(tmp_path, settings, {"time_zone": zone})
    change_settings(SYSTEM, records_until=fleet.day(LOG_DAYS))
    recompute()
    checks = [check for _ in range(15) for check in random_checks(fleet)]
    lives = by_definition.part_lives(fleet.vehicles)
    checks.append({"route": "component-life", "query": {"component": "Pad"}, "expected": lives})
    assert_checks(client, checks, 1e-6)

    given = {
        (row["vehicle"], row["position"]): row
        for row in client.get("/api/v1/residual-life/").json()["results"]
    }
    expected = {
        (vehicle.code, position): life
        for vehicle in fleet.vehicles
        for position in POSITIONS
        if vehicle.listed_to > time.time() and (life := by_definition.residual_life(vehicle, position))
    }
    assert_holds(given, expected, 1e-6, "residual-life")
