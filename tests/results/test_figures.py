"""The rules of the figures, through the API, on records small enough to work out by hand."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from fleet.features.meters.models import Source
from fleet.features.meters.sources import change_source
from fleet.records.settings import change_settings
from fleet.results.rebuild.draining import recompute
from tests.factories import SYSTEM, add, edit

pytestmark = pytest.mark.postgres

JANUARY = {"from": "2025-01-01", "to": "2025-01-10"}


@pytest.fixture
def figure(api):
    viewer = api("viewer")

    def get(route, client=viewer, **query):
        recompute()
        reply = client.get(f"/api/v1/{route}/", {**JANUARY, **query})
        assert reply.status_code == 200, reply.json()
        return reply.json()

    return get


@pytest.fixture
def bus(db):
    return add("vehicles", code="A", depot="North", commissioned_on="2025-01-01", records_from="2025-01-01")


def drive(*points, **columns):
    for day, km in points:
        add("readings", vehicle="A", time=f"2025-01-{day:02} 00:00", odometer_km=km, **columns)


def test_an_empty_installation_has_no_data_and_says_why(figure):
    state, flow = figure("readiness"), figure("failure-flow", bin_km=1000)
    assert (state["alpha_t"], state["hours"]["listed"], state["computed_at"]) == (None, 0, None)
    assert (flow["distance_km"], flow["per_1000_km"], flow["per_vehicle_year"], flow["bins"]) == (
        None,
        None,
        None,
        [],
    )
    assert state["reason"] == flow["reason"] == "No vehicle was listed in this period."
    assert figure("residual-life")["results"] == []


@pytest.mark.parametrize(
    "route", ["readiness", "failure-flow", "trends", "budget", "economic-life", "report"]
)
def test_before_a_vehicles_first_results_the_reason_is_that_they_are_on_their_way(api, bus, route):
    def reasons():
        reply = client.get(f"/api/v1/{route}/").json()
        return reply.get("missing") or [reply["reason"]]

    client, waiting = api(), ["The figures are being worked out."]
    assert reasons() == waiting
    recompute()
    drive((1, 0))
    assert reasons() != waiting


def test_without_any_job_there_is_distance_but_no_rate(figure, bus):
    drive((1, 0), (11, 2000))
    flow = figure("failure-flow")
    assert (flow["distance_km"], flow["per_1000_km"], flow["upper"], flow["per_vehicle_year"]) == (
        2000,
        None,
        None,
        None,
    )
    add("maintenance", vehicle="A", started_at="2025-01-02", finished_at="2025-01-02")
    assert figure("failure-flow")["per_1000_km"] == 0


def test_release_to_the_line_waits_for_an_idle_record(figure, bus):
    assert figure("readiness")["alpha_t"] is None
    add("failures", vehicle="A", occurred_at="2025-01-02", restored_at="2025-01-03")
    assert (figure("readiness")["alpha_t"], figure("readiness")["alpha_b"]) == (0.8, None)
    add("downtime", vehicle="A", started_at="2025-01-03", finished_at="2025-01-04", state="organisational")
    assert figure("readiness")["alpha_b"] == 0.7


def test_readiness_needs_the_downtime_of_four_failures_in_five(figure, bus):
    add("failures", vehicle="A", occurred_at="2025-01-09", downtime_known=False)
    for day in (2, 3, 4):
        add("failures", vehicle="A", occurred_at=f"2025-01-0{day}", restored_at=f"2025-01-0{day}")
    assert figure("readiness")["alpha_t"] is None
    add("failures", vehicle="A", occurred_at="2025-01-05", restored_at="2025-01-05")
    state = figure("readiness")
    assert (state["alpha_t"], state["failures_without_downtime"]) == (0.6, 1)


def test_an_open_repair_counts_until_now_and_no_further(figure, bus):
    began = timezone.now() - timedelta(hours=5)
    add("failures", vehicle="A", occurred_at=began.isoformat())
    assert figure("readiness", to="2199-01-01")["hours"]["repair"] == pytest.approx(5, abs=0.1)


def test_the_log_starts_on_the_day_of_the_first_job_until_a_date_is_confirmed(figure):
    add("vehicles", code="A", commissioned_on="2020-01-01")
    add("vehicles", code="B", commissioned_on="2020-01-01")
    job = add("failures", vehicle="A", occurred_at="2025-01-06 10:00", restored_at="2025-01-06 12:00")
    assert figure("readiness", vehicle="B")["hours"]["listed"] == 5 * 24
    edit(job, occurred_at="2025-01-04 10:00")
    assert figure("readiness", vehicle="B")["hours"]["listed"] == 7 * 24
    change_settings(SYSTEM, records_from=date(2025, 1, 2))
    assert figure("readiness", vehicle="B")["hours"]["listed"] == 9 * 24


def test_a_viewer_counts_only_time_at_their_depots(figure, api, bus):
    add("transfers", vehicle="A", date="2025-01-05", depot="South")
    add("vehicles", code="B", depot="South", commissioned_on="2025-01-01")
    drive((1, 0), (11, 1000))
    add("failures", vehicle="A", occurred_at="2025-01-04", restored_at="2025-01-06")
    north, south = api("viewer", "North"), api("viewer", "South")
    assert figure("readiness", north)["hours"]["repair"] == 24
    assert figure("readiness", south)["hours"]["repair"] == 48
    flows = [figure("failure-flow", client) for client in (north, south)]
    assert [(flow["failures"], flow["distance_km"]) for flow in flows] == [(1, 400), (0, 600)]
    for hidden in ({"depot": "South"}, {"vehicle": "B"}):
        assert list(north.get("/api/v1/readiness/", hidden).json()["errors"]) == list(hidden)


def test_a_tracker_with_its_own_zero_is_joined_to_the_dashboard(figure, bus):
    drive((1, 0), (5, 400), (11, 1300), source="tracker")
    change_source(Source.objects.get(name="tracker"), SYSTEM, own_zero=True)
    add("failures", vehicle="A", occurred_at="2025-01-09", restored_at="2025-01-09")
    alone = figure("failure-flow", bin_km=1000)
    assert (alone["distance_km"], alone["failures"], alone["bins"]) == (1300, 1, [])
    # On the 3rd the tracker shows 200, so it runs 49,500 behind: from 49,500 to 50,800, failing at 50,500.
    drive((3, 49_700))
    bins = figure("failure-flow", bin_km=1000)["bins"]
    assert [(each["from_km"], each["distance_km"], each["failures"]) for each in bins] == [
        (49_000, 500, 0),
        (50_000, 800, 1),
    ]


def test_a_void_point_is_not_used_and_an_accepted_one_is(figure, bus):
    drive((1, 1000), (2, 1100), (3, 1200))
    last = add("readings", vehicle="A", time="2025-01-04 00:00", odometer_km=1300)
    edit(last, odometer_review="void")
    assert figure("failure-flow")["distance_km"] == 200
    edit(last, odometer_km=1050, odometer_review="accepted")
    assert figure("failure-flow")["distance_km"] == 50


def test_idle_days_are_inferred_only_when_asked_for_and_only_from_a_live_tracker(figure, bus):
    add("failures", vehicle="A", occurred_at="2025-01-03 06:00", restored_at="2025-01-03 12:00")
    drive((1, 0), (2, 100), (3, 100), (4, 100), (8, 100), (9, 200))  # heard on the 2nd to 4th, then silent
    assert figure("readiness")["alpha_b"] is None
    change_settings(SYSTEM, infer_idle_days=True)
    state = figure("readiness")
    assert state["inferred_idle_hours"] == state["hours"]["organisational"] == 3 * 24 - 6
    assert state["alpha_b"] == pytest.approx(0.7)


def test_a_measurement_on_the_day_of_a_replacement_goes_to_the_life_that_it_looks_like(figure, bus):
    add("parameters", name="Thickness", component="Pad", nominal=20, limit=4)
    drive((1, 0), (11, 10_000))
    add(
        "maintenance",
        vehicle="A",
        started_at="2025-01-05",
        finished_at="2025-01-05",
        component="Pad",
        replaced=True,
    )
    add("measurements", vehicle="A", time="2025-01-05", parameter="Thickness", value=4.5)
    assert figure("residual-life")["results"] == []
    add("measurements", vehicle="A", time="2025-01-09", parameter="Thickness", value=16)
    [life] = figure("residual-life")["results"]
    assert (life["age_km"], life["textbook_remaining_km"], life["measurements"]) == (6000, 10_000, 1)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("from", "last week"),
        ("from", "0001-01-01"),
        ("to", "2024-01-01"),
        ("meter", "miles"),
        ("depot", "Nowhere"),
        ("vehicle", "\x00"),
        ("system", "Wings"),
        ("bin_km", "0"),
        ("bin_km", "nan"),
        ("bin_km", "0.01"),
        ("confidence", "1"),
    ],
)
def test_a_bad_parameter_is_named(api, bus, field, value):
    drive((1, 0), (11, 1000))
    recompute()
    reply = api("viewer").get("/api/v1/failure-flow/", {**JANUARY, field: value})
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [field])
