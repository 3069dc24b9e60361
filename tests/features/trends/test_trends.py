from datetime import UTC, datetime

import numpy as np
import pytest

from fleet.features.failure_flow.usage import Usage
from fleet.features.trends.selectors import comparisons
from fleet.features.trends.selectors.ageing import Direction, trend
from fleet.features.trends.selectors.workshop_indicators import workshop_indicators
from fleet.results.rebuild.draining import recompute
from reliability_core import maintainability_indicators
from tests.factories import add
from tests.features.imports.helpers import figure
from tests.vans import day, everything, fail, service, van

pytestmark = pytest.mark.django_db


def usage(**choices):
    recompute()
    return Usage(everything(**choices))


def test_failures_and_cost_are_shared_among_the_vehicles_observed_at_each_mileage(api):
    van("LONG")
    van("SHORT", days=300)
    fail("SHORT", 100, cost=100)
    fail("LONG", 400, cost=300)
    fail("SHORT", 400, cost=999)  # beyond its readings
    service("LONG", 200, cost=-20)
    found = trend(usage())
    assert found.ages == pytest.approx([0, 10_000, 40_000, 60_000])
    assert found.failures == pytest.approx([0, 0.5, 1.5, 1.5])
    assert (found.failure_cost[-1], found.total_cost[-1]) == (350, 340)
    reply = figure(api(), "trends")
    assert (reply["direction"], reply["failures"], reply["age_unit"]) == ("too_few", 2, "km")
    assert [
        (each["age"], each["watched"], each["failures"], each["total_cost"]) for each in reply["points"]
    ] == [(0, 2, 0, 0), (10_000, 2, 0.5, 50), (40_000, 1, 1.5, 340), (60_000, 1, 1.5, 340)]


@pytest.mark.parametrize(
    ("power", "direction"), [(0.3, Direction.FASTER), (1, Direction.STEADY), (3, Direction.SLOWER)]
)
def test_the_trend_says_whether_failures_come_faster(power, direction):
    van("A")
    for share in np.linspace(0.02, 0.98, 25):
        fail("A", round(600 * share**power))
    assert trend(usage()).direction == direction


def test_a_fleet_without_meters_has_its_trend_over_time():
    add("vehicles", code="A", commissioned_on=day(0), retired_on=day(729))
    for on in (0, 365):
        fail("A", on)
    found = trend(usage())
    assert (found.by_mileage, found.failures[-1]) == (False, 2)
    assert found.ages[-1] == pytest.approx(2, rel=0.01)


def test_a_depot_that_runs_the_worse_model_is_no_worse_like_for_like():
    for number in range(8):
        poor = number < 4
        van(f"V{number}", model="Poor" if poor else "Good", depot="North" if poor else "South")
        for on in range(5, 600, 75 if poor else 300):
            fail(f"V{number}", on)
    poor, good = comparisons.by_model(usage())
    assert (poor.name, poor.failures, poor.rate, good.failures) == ("Poor", 32, pytest.approx(32 / 240), 8)
    assert poor.against_others.ratio == pytest.approx(4)
    north, _ = comparisons.by_depot(usage())
    assert north.against_others.differs
    assert (north.like_for_like.ratio, north.like_for_like.differs) == (pytest.approx(1), False)


def test_before_and_after_split_both_the_failures_and_the_distance(api, person):
    van("A")
    for on in (10, 20, 30, 100, 500):
        fail("A", on)
    before, after = comparisons.before_and_after(usage(), datetime(2024, 4, 10, tzinfo=UTC))
    assert (before.failures, after.failures) == (3, 2)
    assert (before.use, after.use) == pytest.approx((10, 50))
    assert not after.against_others.differs
    assert len(comparisons.before_and_after(usage(), datetime(2020, 1, 1, tzinfo=UTC))) == 1
    reply = figure(api(), "comparisons", date=day(100))
    assert (reply["by"], reply["use_unit"]) == ("date", "1000_km")
    assert [each["rate"] for each in reply["results"]] == pytest.approx([0.3, 0.04])
    assert reply["results"][1]["against_others"]["ratio"] == pytest.approx(0.04 / 0.3)
    page = person().get("/trends/date/", {"date": day(100)}).text
    assert "Since 10 Apr 2024, the failure rate is 0.13" in page


def test_machines_without_an_odometer_are_counted_by_hours_or_by_time_and_the_page_says_so(api, person):
    van("A", model="Van", retired_on=day(729))
    add(
        "vehicles",
        code="L",
        model="Loader",
        records_from=day(0),
        commissioned_on=day(0),
        retired_on=day(729),
        initial_engine_hours=0,
    )
    add("readings", vehicle="L", time=f"{day(600)} 00:00", engine_hours=4000)
    for code, on in (("A", 50), ("L", 100), ("L", 200)):
        fail(code, on)
    recompute()

    def rates(**query):
        reply = figure(api(), "comparisons", **query)
        found = {each["name"]: round(each["rate"], 2) for each in reply["results"]}
        return reply["use_unit"], reply["vehicles_without_use"], found

    assert rates(meter="hours") == ("1000_hours", 1, {"Loader": 0.5})
    assert rates(per="year") == ("vehicle_year", 0, {"Loader": 1, "Van": 0.5})
    assert "1 vehicle shows no use on this meter" in person().get("/trends/model/").text


@pytest.mark.parametrize(
    "route", ["trends", "comparisons", "workshop-indicators", "bad-actors", "bad-actors/systems"]
)
def test_without_records_each_route_says_what_is_missing(api, route):
    assert figure(api(), route)["reason"] == "No vehicle was listed in this period."
    van("A")
    recompute()
    reply = figure(api(), route)
    assert reply["reason"] == "No failure or maintenance job has been recorded."
    assert not reply.get("results")


def test_a_bad_comparison_names_its_field(api):
    for field, query in (
        ("date", {"by": "date"}),
        ("date", {"by": "depot", "date": day(1)}),
        ("date", {"date": "2024-02-30"}),
        ("by", {"by": "colour"}),
        ("system", {"system": "Wings"}),
    ):
        reply = api().get("/api/v1/comparisons/", query)
        assert (reply.status_code, list(reply.json()["errors"])) == (400, [field])


def test_the_indicators_are_the_methods_and_an_open_repair_stays_out(api):
    van("A")
    fail("A", 10, hours=2, cost=100, labour_hours=1)
    fail("A", 20, restored_at=f"{day(21)} 06:00", cost=500, labour_hours=5)
    fail("A", 30, hours=9, counts_as_failure="no", cost=7000)
    fail("A", 590, hours=0)
    service("A", 40, cost=60, labour_hours=3)
    found = workshop_indicators(usage())
    method = maintainability_indicators(
        restore_times_h=[2, 30],
        restore_labour_man_h=[1, 5],
        time_limit_h=24,
        fleet_mileage_km=60_000,
        maintenance_time_h=1,
        maintenance_labour_man_h=3,
        total_cost=7660,  # the accident's too
    )
    ours = (
        found.restore_h,
        found.restore_labour_h,
        found.restored_in_time,
        found.downtime_h,
        found.labour_h,
        found.cost,
    )
    assert [each.value for each in ours] == pytest.approx(list(method.as_json().values()))
    reply = figure(api(), "workshop-indicators")
    assert (reply["restore_h"]["value"], reply["open_repairs"], reply["cost"]["jobs"]) == (16, 1, 4)
    assert reply["cost_shares"] == {"failures": 600, "services": 60, "other_repairs": 7000}
    assert reply["between_failures"]["value"] == pytest.approx(20_000)
