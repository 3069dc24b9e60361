from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.utils import timezone

from fleet.features.forecasts.models import VehicleNeed
from fleet.features.forecasts.services import set_need
from fleet.features.planning.services import save_plan
from fleet.platform.access import Actor
from fleet.platform.models.names import Depot
from fleet.records.history import visible_changes
from tests.factories import SYSTEM, add
from tests.features.forecasts.helpers import day, download, load
from tests.features.imports.helpers import figure

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("noon")]

PAGE = "/readiness-outlook/"


@pytest.fixture
def depots(tmp_path):
    """Ten vehicles at each. North loses 2 days in 20 to repairs, and South 1 day in 50 to services."""
    since = {"model": "Bus", "commissioned_on": day(-400), "records_from": day(-400)}
    vehicles = [
        {"code": f"{name[0]}{n}", "depot": name, **since} for name in ("North", "South") for n in range(10)
    ]
    failures = [
        {"vehicle": f"N{n}", "occurred_at": day(start), "restored_at": day(start + 1)}
        for n in range(10)
        for start in range(-400 + n, -3, 20)
    ]
    services = [
        {"vehicle": f"S{n}", "started_at": day(start), "finished_at": day(start), "kind": "Oil"}
        for n in range(10)
        for start in range(-382, 0, 50)
    ]
    load(tmp_path, vehicles=vehicles, failures=failures, maintenance=services)


def outlook(client, **query):
    return figure(client, "readiness-outlook", **query)


def by_week(reply):
    return [week["alpha_t"] for week in reply["weeks"]]


def test_each_depot_goes_on_as_it_did(depots, api):
    reply = outlook(api())
    north, south = reply["depots"]
    assert [north["alpha_t"], south["alpha_t"], reply["alpha_t"]] == pytest.approx(
        [0.9, 0.98, 0.94], abs=0.004
    )
    assert reply["lower"] < reply["alpha_t"] < reply["upper"]
    assert (reply["listed"], reply["chance"], reply["reserve"], reply["what_if"]) == (20, None, None, None)
    assert [sentence[:7] for sentence in reply["missing"]] == ["No plan", "The num"]
    assert by_week(outlook(api(), depot="North")) == pytest.approx(by_week(north), abs=1e-4)
    own = outlook(api("viewer", "South"))
    assert [(each["depot"], each["listed"]) for each in own["depots"]] == [("South", 10)]


def test_plan_dates_the_services_in_place_of_their_past_rate(depots, api):
    for n in range(10):
        save_plan({"kind": "Oil", "vehicle": f"S{n}", "every_days": 50}, SYSTEM)
    call_command("recompute")
    reply = outlook(api(), depot="South", weeks=5)
    lost = [70 * (1 - value) for value in by_week(reply)]
    assert (reply["planned_services"], len(reply["missing"])) == (10, 1)
    assert sum(lost) == pytest.approx(10, abs=0.05)
    assert lost[2] > 6
    assert lost[0] < 0.01


def test_open_repair_holds_its_vehicle_until_it_is_expected_back(depots, api):
    before = by_week(outlook(api(), depot="South"))
    now = timezone.now()
    add(
        "failures", vehicle="S0", occurred_at=day(-1), expected_back_at=(now + timedelta(days=14)).isoformat()
    )
    call_command("recompute")
    reply = outlook(api(), depot="South", repair_time_factor=0.5)
    assert reply["down_now"] == 1
    for scenario, drops in ((reply, [0.1, 0.1, 0]), (reply["what_if"], [0.1, 0, 0])):
        assert [old - new for old, new in zip(before[:3], by_week(scenario), strict=False)] == pytest.approx(
            drops, abs=0.008
        )


def test_what_if_and_reserve(depots, api):
    reply = outlook(api(), depot="North", needed=10, failure_rate_factor=2)
    assert reply["chance"] == pytest.approx(0.9**10, abs=0.03)
    assert (reply["assured"], reply["reserve"]) == (7, 3)  # the binomial law of 10, 12 and 13 vehicles at 0.9
    assert reply["what_if"]["weeks"][-1]["alpha_t"] == pytest.approx(18 / 22, abs=0.01)
    assert reply["what_if"]["reserve"] > 3


def test_manager_sets_the_needs_of_their_own_depots(depots, api, person):
    north, south = Depot.objects.all()
    set_need(south, 9, SYSTEM)
    manager = person("manager", "North")
    assert "South" not in manager.get(f"{PAGE}needs/").text
    assert manager.post(f"{PAGE}needs/", {f"depot_{north.pk}": 0}).status_code == 200
    assert manager.post(f"{PAGE}needs/", {f"depot_{north.pk}": 8, f"depot_{south.pk}": 1}).status_code == 302
    reply = outlook(api())
    assert [reply["needed"], *(each["needed"] for each in reply["depots"])] == [17, 8, 9]
    assert outlook(api(), model="Bus")["needed"] is None
    actor = Actor.for_user(manager.user)
    assert [change.after for change in visible_changes(actor).filter(kind="needs")] == [
        {"name": "North", "vehicles_needed": 8}
    ]
    assert "North" in manager.get("/history/", {"kind": "needs"}).text
    with pytest.raises(PermissionDenied):
        set_need(south, 1, actor)
    assert person("mechanic").get(f"{PAGE}needs/").status_code == 403
    manager.post(f"{PAGE}needs/", {f"initial-depot_{north.pk}": 8})
    assert list(VehicleNeed.objects.values_list("vehicles", flat=True)) == [9]


def test_page_exports_what_the_api_gives(depots, api, person):
    client, given = person("viewer"), outlook(api(), needed=19, repair_time_factor=0.7)
    rows = download(client, PAGE, "what-if", needed=19, repair_time=-30)
    assert [float(row[name]) for row in rows for name in ("Readiness", "Chance")] == pytest.approx(
        [each[name] for each in (given, given["what_if"]) for name in ("alpha_t", "chance")], abs=1e-3
    )
    assert "could not be read" in client.get(PAGE, {"repair_time": -500, "weeks": 99}).text


def test_records_that_stop_long_ago_are_not_learned_as_a_quiet_year(api, tmp_path):
    failures = [
        {"vehicle": "A", "occurred_at": day(start), "restored_at": day(start)}
        for start in range(-900, -500, 10)
    ]
    load(tmp_path, vehicles=[{"code": "A"}], failures=failures)
    reply = outlook(api(), needed=1)
    assert (reply["weeks"][0]["first_day"], reply["alpha_t"]) == (day(-509), pytest.approx(0.9, abs=0.02))
    cuts = [outlook(api(), to=day(last))["down_now"] for last in (-521, -520)]
    assert [reply["down_now"], *cuts] == [0, 0, 0]  # each repair starts or ends just at the cut


@pytest.mark.parametrize(
    ("failure", "reason"),
    [
        (None, "No vehicle is listed"),
        ({"occurred_at": -30}, "No record says how long"),
        ({"occurred_at": -3, "restored_at": -2}, "at least two weeks"),
        ({"occurred_at": -30, "restored_at": ""}, "at least two weeks"),
    ],
)
def test_page_and_route_say_what_is_missing(api, person, tmp_path, failure, reason):
    if failure:
        dates = {name: offset and day(offset) for name, offset in failure.items()}
        load(tmp_path, vehicles=[{"code": "A"}], failures=[{"vehicle": "A", **dates}])
    reply = outlook(api(), failure_rate_factor=2)
    assert (reply["alpha_t"], reply["weeks"], reply["what_if"]) == (None, [], None)
    assert reason in reply["reason"]
    assert reason in person().get(PAGE).text


@pytest.mark.parametrize(
    "query", [{"weeks": 14}, {"needed": 0}, {"level": "inf"}, {"failure_rate_factor": 6}]
)
def test_bad_input_names_its_field(api, query):
    reply = api().get("/api/v1/readiness-outlook/", query)
    assert reply.status_code == 400
    assert next(iter(query)) in reply.text


def test_needs_are_set_through_the_api_for_ones_own_depots(api):
    for code, depot in (("A", "North"), ("B", "South")):
        add("vehicles", code=code, depot=depot)
    url, north = "/api/v1/vehicle-needs/", api("manager", "North")
    need = {"depot": "North", "needed": 12}
    assert north.post(url, need).json() == need
    assert north.get(url).json()["results"] == [need]
    assert api("viewer").get(url).json()["results"] == [need, {"depot": "South", "needed": None}]
    for field, change in (
        ("depot", {"depot": "South"}),
        ("needed", {"needed": 0}),
        ("needed", {"needed": 1.5}),
    ):
        assert list(north.post(url, need | change).json()["errors"]) == [field]
    assert north.post(url, need | {"depot": None}).status_code == 403
    north.post(url, need | {"needed": None})
    assert not VehicleNeed.objects.exists()


def test_a_depots_row_shows_its_worst_week_and_not_the_mean(depots, person, api):
    for number in range(5):
        add("failures", vehicle=f"S{number}", occurred_at=day(-1), expected_back_at=day(6))
    call_command("recompute", verbosity=0)
    south = outlook(api())["depots"][1]
    [row] = [row for row in download(person(), PAGE, "depots") if row["Depot"] == "South"]
    assert south["worst_week"]["alpha_t"] == min(by_week(south))
    assert float(row["Readiness"]) == pytest.approx(min(by_week(south)), abs=0.005)
    assert float(row["Readiness"]) < south["alpha_t"] - 0.1
    assert row["Worst week from"] == day(0)
