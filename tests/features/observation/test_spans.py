"""A bare log of three years, in which two vehicles leave and two join."""

from datetime import UTC, date, datetime

import pytest
from django.utils import timezone

from fleet.features.observation.selectors import log_span
from fleet.features.readiness.selectors import readiness
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change, StaleMark
from fleet.records.settings import change_settings
from fleet.results.freshness import freshness
from fleet.results.observation import current
from fleet.results.rebuild import draining
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import figure
from tests.features.observation.logs import day, every_ten_days, import_log
from tests.pages import download, words

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]

WHOLE = (0, 1096)
SPANS = {
    **dict.fromkeys("ABC", WHOLE),
    "GONE": (0, 400),
    "GONE2": (0, 700),
    "EARLY": (200, 1096),
    "NEW": (600, 1096),
}


@pytest.fixture
def log(tmp_path):
    import_log(tmp_path, every_ten_days(**SPANS))


def spans(client, **query):
    return {each.pop("vehicle"): each for each in figure(client, "observation", **query)["results"]}


def vehicle(code):
    return Vehicle.objects.get(code=code)


def confirm(client, **changes):
    return client.post("/observation/", client.get("/observation/").context["form"].initial | changes)


def test_rates_count_each_vehicle_while_it_is_in_the_log_and_say_so(log, api):
    flow, found = figure(api(), "failure-flow"), spans(api())
    assert flow["per_vehicle_year"] == pytest.approx(36.5, rel=0.01)
    assert flow["assumed"] == (
        "The start of the shop log is not confirmed. The shop log is taken to end on 31 Dec 2022, as its jobs"
        " stop then. 2 vehicles are presumed to have left, as their records stop. 2 vehicles are presumed to"
        " have joined shortly before their first record."
    )
    assert list(found["C"].values()) == ["2020-01-01", "2022-12-31", "log", "log", False]
    assert str(day(393)) <= found["GONE"]["last_day"] <= str(day(410))
    assert (found["NEW"]["start_basis"], found["NEW"]["age_known"], found["EARLY"]["age_known"]) == (
        "inferred",
        True,
        False,
    )
    assert figure(api(), "readiness", vehicle="C")["hours"]["listed"] == 1096 * 24
    assert figure(api(), "failure-flow", **{"from": "2023-01-01"})["per_vehicle_year"] is None
    assert figure(api(), "failure-flow", **{"from": "2020-09-01", "to": "2020-12-31"})["assumed"].startswith(
        "1 vehicle is presumed to have joined"
    )
    assert not Vehicle.objects.exclude(retired_on=None, commissioned_on=None, records_from=None)


def test_the_board_counts_every_vehicle_until_it_is_retired(log, api):
    change_settings(SYSTEM, records_until=day(1095))
    edit(vehicle("A"), records_until=str(day(100)))
    assert figure(api(), "release-board")["counts"]["listed"] == 7


def test_stray_rows_move_nothing(log, api):
    before = figure(api(), "failure-flow")
    add("failures", vehicle="A", occurred_at="2002-03-04", downtime_known=False)
    add("failures", vehicle="GONE", occurred_at="2025-03-04", downtime_known=False)
    assert FleetSettings.load().first_record_on == day(0)
    assert set(StaleMark.objects.values_list("vehicle__code", flat=True)) == {"A", "GONE"}
    after = figure(api(), "failure-flow")
    assert after["per_vehicle_year"] == pytest.approx(before["per_vehicle_year"], rel=1e-3)
    assert after["failures_without_distance"] == before["failures_without_distance"]


def test_one_step_confirms_all_and_changes_no_figure(log, api, person):
    before, ages = (
        figure(api(), "failure-flow"),
        {code: each["age_known"] for code, each in spans(api()).items()},
    )
    manager = person("manager")
    assert confirm(manager).status_code == 302
    fleet = FleetSettings.load()
    assert (fleet.records_from, fleet.records_until) == (day(0), date(2022, 12, 31))
    assert None not in (
        vehicle("GONE").retired_on,
        vehicle("NEW").commissioned_on,
        vehicle("EARLY").records_from,
    )
    assert Change.objects.filter(kind="vehicles", action="edited").count() == 4
    after = figure(api(), "failure-flow")
    assert after["vehicle_years"] == before["vehicle_years"]
    assert after["assumed"] == "The shop log ends on 31 Dec 2022, and later time is not counted."
    assert {code: each["age_known"] for code, each in spans(api()).items()} == ages
    assert figure(api(), "release-board")["counts"]["listed"] == 5
    assert api().post("/api/v1/observation/confirm/").json() == {"vehicles": 0}


def test_nothing_is_confirmed_that_was_not_shown_or_cannot_be(log, person):
    manager = person("manager")
    assert confirm(manager, shown="earlier").status_code == 302
    assert "cannot end before it begins" in confirm(manager, records_until="2019-01-01").text
    assert person("viewer").post("/observation/").status_code == 403
    assert vehicle("GONE").retired_on is None


def test_a_manager_of_one_depot_sees_and_confirms_only_its_vehicles(log, api):
    edit(vehicle("GONE"), depot="North")
    north = api("manager", "North")
    assert list(spans(north)) == ["GONE"]
    assert "1 vehicle is presumed to have left" in figure(north, "readiness")["assumed"]
    assert north.post("/api/v1/observation/confirm/").json() == {"vehicles": 1}
    assert (vehicle("GONE2").retired_on, FleetSettings.load().records_until) == (None, None)


def test_a_vehicle_is_confirmed_or_kept_in_the_fleet_on_its_own(log, api, person):
    manager, url = person("manager"), f"/observation/{vehicle('GONE').pk}/"
    assert str(manager.get(url).context["form"].initial["retired_on"]) == spans(api())["GONE"]["last_day"]
    assert "cannot end before" in manager.post(url, {"records_from": day(9), "records_until": day(1)}).text
    assert manager.post(url, {"last_seen_on": day(1090)}).status_code == 302
    assert spans(api())["GONE"]["end_basis"] == "log"
    rows = download(manager, "/observation/?show=presumed", "spans")
    assert (rows[0]["Vehicle"], rows[0]["End"]) == ("GONE2", "Presumed")
    assert "Vehicles presumed to have joined or left" in words(manager.get("/data-health/").text)


def test_a_later_job_moves_the_fleets_end_on_but_an_edit_or_a_plan_does_not(log, tmp_path):
    def until():
        return FleetSettings.load().records_until

    job = add("failures", vehicle="A", occurred_at=str(day(1097)), downtime_known=False)
    change_settings(SYSTEM, records_until=day(1000))
    edit(job, description="Oil leak")
    add("maintenance", vehicle="A", started_at=str(timezone.localdate().replace(year=2190, day=1)))
    assert until() == day(1000)
    add("failures", vehicle="A", occurred_at=str(day(1100)), downtime_known=False)
    assert until() == day(1100)
    import_log(tmp_path, [("B", day(1120)), ("B", day(1110))])
    assert until() == day(1120)
    assert Change.objects.filter(kind="settings").latest("pk").after["records_until"] == str(day(1120))


def test_a_job_after_a_vehicles_own_end_is_left_out_and_questioned(log, api, person):
    edit(vehicle("A"), records_until=str(day(99)))
    flow = figure(api(), "failure-flow", vehicle="A", meter="days")
    assert (flow["failures"], flow["distance_days"], flow["per_1000_days"]) == (10, 100, 100)
    assert "Jobs after the end of a vehicle" in person().get("/data-health/").text


def test_a_past_moment_knows_nothing_of_later_jobs(log):
    def days(code, now):
        return readiness(select(SYSTEM, vehicle=code, now=now)).hours.listed / 24

    soon_after = datetime.combine(day(412), datetime.min.time(), UTC)
    assert days("GONE", soon_after) == 412 > days("GONE", None)
    assert days("NEW", soon_after) == 0


def test_a_request_reads_the_stored_spans_and_says_while_they_lag(log, monkeypatch):
    add("failures", vehicle="GONE", occurred_at=str(day(420)), downtime_known=False)
    with monkeypatch.context() as patch:
        patch.setattr(draining, "update_observation", lambda: None)
        patch.setattr(current, "infer", None)
        recompute()
        assert freshness(select(SYSTEM)).stale
        before = readiness(select(SYSTEM)).hours.listed
    recompute()
    assert not freshness(select(SYSTEM)).stale
    assert readiness(select(SYSTEM)).hours.listed > before


def test_without_ages_or_models_no_verdict_speaks_of_them(log, api, person):
    found = figure(api(), "trends")
    assert (found["direction"], found["calendar_direction"], found["curve_by"]) == (
        None,
        "steady",
        "calendar",
    )
    page = person().get("/trends/").text
    assert "Over calendar time" in page
    assert "2 vehicles are presumed to have left" in page
    assert "No vehicle does much worse than the fleet" in person().get("/bad-actors/").text
    for code in "ABC":
        edit(vehicle(code), commissioned_on="2015-01-01")
    for meter, unit in (("km", "years"), ("days", "days")):
        found = figure(api(), "trends", meter=meter)
        assert (found["direction"], found["age_unit"]) == ("steady", unit)
    assert found["points"][-1]["age"] == (date(2023, 1, 1) - date(2015, 1, 1)).days
    bins = figure(api(), "failure-flow", meter="days", bin_days=365)["bins"]
    assert [each["per_1000_days"] for each in bins[:2]] == pytest.approx([100, 100], rel=0.1)


@pytest.mark.parametrize(("last", "expected"), [(366, "2020-12-31"), (350, "2020-12-15")])
def test_a_log_whose_last_job_has_a_time_of_day_ends_on_that_day(tmp_path, last, expected):
    import_log(tmp_path, [("A", f"{day(on)} 15:00") for on in range(last - 70, last)])
    assert str(log_span(select(SYSTEM)).last_day) == expected
