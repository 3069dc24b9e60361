from dataclasses import replace

import numpy as np
import pytest

from fleet.features.wear.selectors.curves import wear_curves
from fleet.platform.models.vehicles import Vehicle
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add, edit
from tests.pages import download, traces, values, words

APRIL = "from=2025-04-01&to=2025-04-30"


def page_of(code):
    return f"/vehicles/{Vehicle.objects.get(code=code).pk}/?{APRIL}"


def codes(client, query=""):
    return [row["Vehicle"] for row in download(client, f"/vehicles/?{APRIL}&{query}", "vehicles")]


def test_vehicles_are_searched_and_sorted_by_each_figure(example, person):
    add("vehicles", code="C", plate="KA 1234", commissioned_on="2025-06-01")
    recompute()
    viewer = person("viewer")
    assert codes(viewer, "q=ka+12") == ["C"]
    for name in ("alpha_t", "failures", "flow", "days_lost"):
        assert codes(viewer, f"vehicles-sort=-{name}") == ["B", "A", "C"]
    for name in ("alpha_b", "distance", "lifetime", "due_s"):
        assert codes(viewer, f"vehicles-sort=-{name}") == ["A", "B", "C"]
    first = download(viewer, f"/vehicles/?{APRIL}", "vehicles")[0]
    assert float(first["Readiness α_T"]) == pytest.approx(660 / 720)
    assert float(first["Failure flow (per 1,000 km)"]) == pytest.approx(1 / 6)


def test_the_list_says_what_state_each_vehicle_is_in_now(example, person):
    add("failures", vehicle="A", occurred_at="2025-06-01")
    add("vehicles", code="C", commissioned_on="2025-04-01", retired_on="2025-04-20")
    recompute()
    rows = download(person("viewer"), "/vehicles/", "vehicles")
    assert [row["Now"] for row in rows] == ["Repair", "On the line", "Retired"]


def test_the_timeline_fills_the_period_with_one_state_at_a_time(example, person):
    rows = download(person("viewer"), page_of("A"), "states")
    assert [(row["Series"], float(row["Hours"])) for row in rows] == [
        ("On the line", 216),
        ("On the line", 444),
        ("Repair", 48),
        ("Maintenance", 12),
    ]


def test_a_suspect_reading_is_marked_and_not_used(example, person):
    add("readings", vehicle="A", time="2025-04-21 00:00", odometer_km=400_000)
    recompute()
    viewer = person("viewer")
    response = viewer.get(page_of("A"))
    line, suspect = traces(response, "meter")
    assert max(line["y"]) == 6000
    assert words(suspect["hovertext"][0]) == "recorded as 400,000 km"
    assert "1 suspect reading is left out." in response.text
    readings = download(viewer, "/records/readings/?vehicle=A&period=all", "records")
    assert [row["Not used"] for row in readings] == ["", "suspect"]


def test_the_wear_band_lies_between_the_paths_to_the_earliest_and_the_latest_limit(example):
    (curve,) = wear_curves(select(SYSTEM, vehicle="A"))
    curve = replace(
        curve, life=replace(curve.life, remaining=6000, remaining_lower=3000, remaining_upper=9000)
    )
    assert np.interp([3000, 7500, 12_000], *curve.forecast()) == pytest.approx([16, 10, 4])
    along, lower, upper = curve.band()
    assert np.interp([3000, 9000, 15_000], along, lower) == pytest.approx([16, 4, 4])
    assert np.interp([3000, 9000, 15_000], along, upper) == pytest.approx([16, 10, 4])


def test_a_depot_sees_only_its_own_time_and_vehicles(example, person):
    edit(Vehicle.objects.get(code="A"), depot="North")
    edit(Vehicle.objects.get(code="B"), depot="South")
    add("transfers", vehicle="A", date="2025-04-16", depot="South")
    add("failures", vehicle="A", occurred_at="2025-04-25", restored_at="2025-04-25", system="Gearbox")
    recompute()
    north, south = person("viewer", "North"), person("viewer", "South")

    assert values(north.get(f"/?{APRIL}"))["Distance driven"] == "3,000 km"
    assert values(south.get(f"/?{APRIL}"))["Distance driven"] == "7,000 km"
    assert values(north.get(f"/?{APRIL}&depot=South"))["Distance driven"] == "3,000 km"
    assert north.get(page_of("B")).status_code == 404
    assert codes(north) == ["A"]
    for url in (f"/?{APRIL}", f"/vehicles/?{APRIL}", page_of("A")):
        text = north.get(url).text
        assert [secret for secret in ("Gearbox", "South", "6,000", "Pad thickness") if secret in text] == []
    assert max(filter(None, traces(north.get(page_of("A")), "meter")[0]["y"])) == 3000

    def systems(client, query=""):
        return [row["System"] for row in download(client, f"/records/?{APRIL}&{query}", "records")]

    assert systems(north) == ["Engine"]
    assert systems(south, "vehicle=A") == ["Gearbox", "Engine"]  # its present depot may read its past
    assert systems(south, "vehicle=A&show=counted") == ["Gearbox"]
    assert systems(person("viewer"), "depot=North") == ["Engine"]


def test_only_those_who_may_edit_get_links_to_do_so(example, person):
    for url in (page_of("A"), f"/records/?{APRIL}"):
        assert "/change/" not in person("viewer").get(url).text
        assert "/admin/fleet/failure/" in person("mechanic").get(url).text


def test_a_form_is_offered_only_to_those_whom_it_would_let_in(example, person):
    people = [person("manager"), person("manager", "North"), person("mechanic")]
    for page, model, offered in [("/vehicles/", "vehicle", 2), ("/wear/", "parameter", 1)]:
        form = f"/admin/fleet/{model}/add/"
        allowed = [index < offered for index in range(3)]
        assert [each.get(form).status_code == 200 for each in people] == allowed
        assert [form in each.get(page).text for each in people] == allowed
