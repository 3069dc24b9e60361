"""Age, wear and lives follow a unit from place to place."""

import random

import numpy as np
import pytest
from django.core.management import call_command
from django.urls import reverse

from fleet.features.demo.extras.units import add_units
from fleet.features.demo.generator import generate
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import ComponentLife
from fleet.features.units.models import Fitting, Unit
from fleet.features.wear.selectors.curves import wear_curves
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import add_records
from fleet.results.models import Tile
from reliability_core.operations.lives import Use
from tests.factories import SYSTEM, add, edit
from tests.features.units.tyres import API, add_tread, ages, ask, fit, measure
from tests.vans import day, everything, fail, service, van

pytestmark = pytest.mark.django_db
LINE = {"component": "Tyre", "position": "FL", "replaced": True}


def lives(**choices):
    """Serial number, age at entry, age and use of each life."""
    call_command("recompute")
    life = ComponentLife(everything(**choices), Component.objects.get(name="Tyre"))
    serials = dict(Unit.objects.values_list("pk", "serial"))
    return life, sorted(
        (serials.get(row["unit"], ""), round(row["entry_age"]), round(row["age"]), Use(row["use"]).name)
        for row in life.lives
        if row["use"] <= Use.SUSPENSION
    )


def test_a_tyre_keeps_its_age_and_one_wear_curve_across_the_shelf_and_blocks_of_vehicles(api, person):
    viewer, _tread = api("viewer"), add_tread()
    van("A", days=300)
    add_records([Vehicle(code=f"X{number}", retired_on=None) for number in range(64)], SYSTEM)
    van("B", days=500)
    middle = add("readings", vehicle="A", time=f"{day(200)} 00:00", odometer_km=20_000)
    unit = fit("T1", "A", 0, 200, "moved").unit
    fit("T1", "B", 400, position="RR")
    for on, value in ((100, 13), (200, 11)):  # the second on the day of its removal
        measure("A", on, value)
    measure("B", 450, 10, "RR")

    [row] = ask(viewer, "units")["results"]
    assert (row["age_km"], row["vehicle"], row["position"]) == (30_000, "B", "RR")
    [left] = ask(viewer, "residual-life")["results"]
    assert (left["vehicle"], left["serial"], left["measurements"], left["age_km"]) == ("B", "T1", 3, 30_000)
    assert left["textbook_remaining_km"] == pytest.approx(30_000)
    assert left["remaining_km_lower"] < 30_000 < left["remaining_km_upper"]
    [curve] = wear_curves(everything(vehicle="B"))
    assert curve.points["age"].tolist() == [10_000, 20_000, 25_000]
    assert np.diff(curve.points["value"]) / np.diff(curve.points["at"]) == pytest.approx(-1 / 5000)
    assert not wear_curves(everything(vehicle="A"))
    [dated] = ask(viewer, "residual-life", meter="days", vehicle="B")["results"]
    assert dated["age_days"] - (everything().now.timestamp() - curve.points["time"][-1]) / 86400 <= 250.01
    assert "30,000" in person("viewer").get(reverse("unit-detail", args=[unit.pk])).text

    edit(middle, odometer_km=21_000)  # on the first vehicle, which is in another block
    assert ages(viewer) == {"T1": 31_000}
    [corrected] = ask(viewer, "residual-life")["results"]
    assert corrected["age_km"] == 31_000
    assert corrected["remaining_km"] > left["remaining_km"]
    tiles = set(Tile.objects.values_list("layer", "page", "block", "stamp"))
    call_command("recompute", "--all")
    assert set(Tile.objects.values_list("layer", "page", "block", "stamp")) == tiles
    assert ask(viewer, "residual-life")["results"] == [corrected]


@pytest.mark.parametrize("seed", range(2))
def test_the_ages_of_units_moved_at_random_add_up_to_the_distance_of_their_places(api, seed):
    chance, last_day, lines = random.Random(seed), 400, {}
    for code in "ABC":
        vehicle = add("vehicles", code=code, commissioned_on=day(0), initial_odometer_km=0)
        days = [0, *sorted(chance.sample(range(1, last_day), 5)), last_day]
        kms = np.cumsum([0, *(gap * chance.randrange(20, 300) for gap in np.diff(days))])
        for on, km in zip(days[1:], kms[1:].tolist(), strict=True):
            add("readings", vehicle=code, time=f"{day(on)} 00:00", odometer_km=km)
        lines[vehicle.code] = (days, kms)
    places, shelf = [(code, position) for code in "ABC" for position in ("L", "R")], list("1234567")
    held, spells = {}, []
    for on in sorted(chance.sample(range(last_day), 14)):
        changed = chance.sample(places, 3)
        for place in changed:
            if spell := held.pop(place, None):
                spell["end"] = on
                shelf.append(spell["serial"])
        for place in changed[: chance.choice([2, 3])]:
            held[place] = {"serial": shelf.pop(chance.randrange(len(shelf))), "place": place, "start": on}
            spells.append(held[place])
    chance.shuffle(spells)
    expected = {}
    for spell in spells:
        (code, position), start, end = spell["place"], spell["start"], spell.get("end")
        fit(spell["serial"], code, start, end, "moved" if end else "", position)
        run = np.diff(np.interp([start, end or last_day], *lines[code]))[0]
        expected[spell["serial"]] = expected.get(spell["serial"], 0) + run
    assert ages(api("viewer")) == pytest.approx(expected)
    of_units = (found := lives()[0].lives)[found["unit"] > 0]
    assert sorted(of_units["age"]) == pytest.approx(sorted(expected.values()))  # one life each
    assert not of_units["entry_age"].any()


def test_units_and_plain_lines_make_one_sample_and_no_event_counts_twice(api):
    van("A")
    add("units", serial="T1", component="Tyre", supplier="Acme")
    add("units", serial="T2", component="Tyre", initial_km=5000)
    fail("A", 50, supplier="Bolt", **LINE)  # plain for plain
    fail("A", 120, **LINE)  # a plain one fails, and T1 goes in
    fit("T1", "A", 120, 200, "worn")
    fail("A", 201, **LINE)  # booked a day late
    fit("T2", "A", 200, 300, "planned")
    fail("A", 250, **LINE)  # while T2 stayed
    fit("T1", "A", 300, 410, rebuilt=True)  # no reason is given, so the job's counts
    fail("A", 410, **LINE)
    service("A", 500, **LINE)
    life, found = lives()
    assert found == [
        ("", 0, 5000, "FAILURE"),
        ("", 0, 7000, "FAILURE"),
        ("", 0, 9000, "SUSPENSION"),
        ("", 0, 10_000, "SUSPENSION"),
        ("T1", 0, 8000, "FAILURE"),
        ("T1", 0, 11_000, "FAILURE"),
        ("T2", 5000, 15_000, "SUSPENSION"),
    ]
    assert (len(life.lives), life.failures_left_out, len(life.running)) == (7, 0, 1)
    assert "stayed in that place: 1" in life.notes[0]
    assert [(each.failures, each.suspensions) for each in life.generations] == [(3, 3), (1, 0)]
    viewer = api("viewer")
    assert ages(viewer) == {"T1": 11_000, "T2": 15_000}
    for query, failures in (({"supplier": "acme"}, 2), ({"supplier": "Bolt"}, 1), ({"rebuilt": "true"}, 1)):
        assert ask(viewer, "component-life", component="Tyre", **query)["failures"] == failures
    assert "supplier" in ask(viewer, "component-life", component="Tyre", supplier="Nobody")["errors"]
    assert ask(viewer, "spares")["results"][0]["on_shelf"] == 2
    assert ("T1", 0, 80, "FAILURE") in lives(meter="days")[1]


def test_a_depot_counts_its_own_part_of_a_life_and_sees_no_other_vehicle(api, person):
    van("N", depot="North")
    van("S-secret", depot="South")
    unit = fit("T1", "N", 0, 200, "moved").unit
    fit("T1", "S-secret", 250, 350, "failed")
    fit("T1", "S-secret", 400, rebuilt=True)
    fit("T2", "S-secret", 0, position="FR")
    assert [each for each in lives(depot="North")[1] if each[0]] == [("T1", 0, 20_000, "SUSPENSION")]
    assert ("T1", 20_000, 30_000, "FAILURE") in lives(depot="South")[1]
    north = api("mechanic", "North")
    [row] = ask(north, "units")["results"]
    assert (row["serial"], row["vehicle"], row["status"]) == ("T1", None, "fitted")
    refused = north.post("/api/v1/fittings/", {"serial": "T1", "vehicle": "N", "fitted_at": day(450)})
    assert "another depot since" in refused.text
    page = person("viewer", "North")
    for reply in (refused, page.get(reverse("unit-list")), page.get(reverse("unit-detail", args=[unit.pk]))):
        assert "T1" in reply.text
        assert "S-secret" not in reply.text


def test_an_age_that_no_reading_covers_is_no_data(api):
    add("vehicles", code="A")
    for on in (100, 200):
        add("readings", vehicle="A", time=day(on), odometer_km=50_000 + on * 100)
    fit("early", "A", 20)
    fit("late", "A", 150, 300, "moved", "FR")
    fit("soon", "A", 150, 205, "failed", "RL")
    fit("just", "A", 210, position="RR")
    assert ages(api("viewer")) == {"early": None, "late": None, "soon": 5000, "just": 0}
    assert lives()[0].failures == 0


def test_values_from_the_day_of_a_rotation_go_to_the_tyre_whose_path_they_fit(api):
    add_tread()
    van("A", days=300)
    for serial, first, second, value in (("quick", "FL", "RL", 11), ("slow", "RL", "FL", 14)):
        fit(serial, "A", 0, 200, "moved", first)
        fit(serial, "A", 200, position=second)
        measure("A", 100, value, first)
    measure("A", 200, 7.1, "FL")  # before the rotation
    measure("A", 200, 12.9, "FL")  # after it
    measure("A", 200, 10, "RL")  # fits neither better
    found = ask(api("viewer"), "residual-life")
    assert [(row["serial"], row["position"], row["value"]) for row in found["results"]] == [
        ("quick", "RL", 7.1),
        ("slow", "FL", 12.9),
    ]
    assert found["left_out"]["unclear_part"] == 1


def test_a_plain_part_after_a_unit_has_its_own_path(api):
    add_tread()
    van("A", days=300)
    measure("A", 20, 9)
    fit("T1", "A", 50, 200, "worn")
    measure("A", 150, 5)
    service("A", 200, **LINE)
    measure("A", 250, 14)
    [left] = ask(api("viewer"), "residual-life")["results"]
    assert (left["serial"], left["measurements"], left["age_km"]) == (None, 1, 10_000)


def test_serial_numbers_that_only_repeat_the_job_lines_change_no_figure(api):
    generate(4, 2.5, furnish=False)
    viewer = api("viewer")

    def figures():
        life, wear = (
            ask(viewer, "component-life", component="Tyre"),
            ask(viewer, "residual-life", parameter="Tread depth"),
        )
        for code in {row["vehicle"] for row in wear["results"]}:
            alone = viewer.get(f"{API}residual-life/", {"parameter": "Tread depth", "vehicle": code}).json()
            assert alone["results"] == [row for row in wear["results"] if row["vehicle"] == code]
        left = sorted(
            (row["vehicle"], row["position"], row["measurements"], round(row["textbook_remaining_km"] or -1))
            for row in wear["results"]
        )
        return life["failures"], life["suspensions"], life["left_out"], wear["left_out"], left

    plain = figures()
    add_units(SYSTEM)
    assert Fitting.objects.count() > 8
    assert figures() == plain


def test_an_age_is_stale_while_an_earlier_vehicle_of_its_unit_is(api):
    client = api()
    for code in "ABC":
        van(code)
    fit("T", "A", 0, 200, "moved")
    fit("T", "B", 300)
    assert [row["stale"] for row in ask(client, "units")["results"]] == [False]
    add("readings", vehicle="A", time=day(200), odometer_km=15_000)
    stale = [client.get("/api/v1/readiness/", {"vehicle": code}).json()["stale"] for code in "BC"]
    assert (stale, client.get("/api/v1/units/").json()["results"][0]["stale"]) == ([True, False], True)
