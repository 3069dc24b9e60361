from datetime import UTC, datetime

import pytest
from django.urls import reverse

from fleet.features.failure_flow.usage import Usage
from fleet.features.trends.selectors.bad_actors import Measure, rank_vehicles, system_burdens
from fleet.features.trends.selectors.repeat_repairs import RepeatRepairs
from fleet.records.settings import change_settings
from fleet.results.rebuild.draining import recompute
from fleet.ui import kit
from tests.factories import SYSTEM, add
from tests.features.imports.helpers import figure
from tests.vans import day, everything, fail, service, van

pytestmark = pytest.mark.django_db


@pytest.fixture
def vans():
    """Six with 2 failures each, one with 16, and a new one that failed once in 200 km."""
    for number in range(6):
        van(f"V{number}", model="Van", depot="North")
        for on in (100, 300):
            fail(f"V{number}", on + number, system="Brakes", cost=100)
    van("BAD", model="Van", depot="South")
    for number in range(16):
        fail("BAD", 20 + 35 * number, hours=5, system="Engine", cost=200)
    van("NEW", days=2, model="Van", depot="South")
    fail("NEW", 1, system="Brakes")
    fail("V0", 200, hours=20, counts_as_failure="no", cost=9000)
    recompute()


def test_one_failure_in_200_km_does_not_top_the_list(vans):
    first, *others = ranking = rank_vehicles(Usage(everything()))
    assert (first.vehicle, first.total) == ("BAD", 16)
    assert first.expected == pytest.approx(29 * 60_000 / 420_200)
    assert 1 < first.lower < first.ratio < first.total / first.expected
    assert [each.vehicle for each in ranking.standing_out()] == ["BAD"]
    assert next(each for each in others if each.vehicle == "NEW").lower < 1


def test_downtime_leaves_accidents_out_and_cost_is_that_of_every_job(vans):
    service("V1", 50, kind="Oil", cost=70)
    recompute()
    usage = Usage(everything())
    assert {each.vehicle: each.total for each in rank_vehicles(usage, Measure.DOWNTIME)}["V0"] == 4
    costs = {each.vehicle: each.total for each in rank_vehicles(usage, Measure.COST)}
    assert (costs["BAD"], costs["V0"], costs["V1"]) == (3200, 9200, 270)
    burdens = system_burdens(usage, every_job=True)
    assert [each.failure_cost for each in burdens] == [3200, 1200, None]
    assert [(each.system, each.failures, each.downtime_h, each.cost) for each in burdens] == [
        ("Engine", 16, 80, 3200),
        ("Brakes", 13, 26, 1200),
        ("", 0, None, 9070),
    ]


def test_the_chart_opens_a_vehicle_on_the_same_period(vans, person):
    page = person().get(reverse("bad-actors"), {"from": day(0), "to": day(400), "by": "cost"})
    [chart] = [each for each in page.context["content"] if isinstance(each, kit.Chart)]
    assert {link.partition("?")[2] for link in chart.series[0].links} == {f"from={day(0)}&to={day(400)}"}


def test_without_meter_readings_vehicles_are_ranked_by_time_listed():
    for code, failures in (("A", 1), ("B", 1), ("C", 1), ("D", 14)):
        add("vehicles", code=code, commissioned_on=day(0))
        for number in range(failures):
            fail(code, 10 * number, hours=0, downtime_known="no")
    recompute()
    usage = Usage(everything())
    assert not usage.by_distance
    assert [each.vehicle for each in rank_vehicles(usage).standing_out()] == ["D"]
    assert len(rank_vehicles(usage, Measure.DOWNTIME)) == len(rank_vehicles(usage, Measure.COST)) == 0


def test_the_route_pages_the_ranking_and_measures_one_vehicle_against_the_rest(vans, api):
    first = figure(api(), "bad-actors", by="downtime", limit=1)
    [bad] = first["results"]
    assert (bad["vehicle"], bad["model"], bad["total"], bad["stands_out"]) == ("BAD", "Van", 80, True)
    assert bad["expected"] == pytest.approx(106 * 60_000 / 420_200)
    assert "offset=1" in first["next"]
    assert figure(api(), "bad-actors", by="downtime", vehicle="BAD")["results"] == [bad]
    assert {each["vehicle"] for each in figure(api("viewer", "South"), "bad-actors")["results"]} == {
        "BAD",
        "NEW",
    }
    [engine] = figure(api(), "bad-actors/systems", vehicle="BAD")["results"]
    assert (engine["system"], engine["rate"], engine["downtime_h"]) == ("Engine", pytest.approx(16 / 60), 80)


def test_a_repeat_is_the_same_component_and_position_within_the_set_days(api):
    van("A")
    earlier = service("A", 10, component="Pad", position="front")
    fail("A", 20, component="Pad", position="rear")
    fail("A", 25, component="Disc", position="front")
    again = fail("A", 40, component="Pad", position="front")
    fail("A", 75, component="Pad", position="front")
    service("A", 80, component="Pad", position="front")
    recompute()
    [found] = RepeatRepairs(everything(start=datetime(2024, 2, 5, tzinfo=UTC)))
    assert (found.job_id, found.earlier_job_id, found.position) == (again.pk, earlier.pk, "front")
    assert found.days_between == pytest.approx(30 - 1 / 24)
    change_settings(SYSTEM, repeat_repair_days=40)
    reply = figure(api(), "repeat-repairs")
    assert (reply["within_days"], reply["share"]) == (40, 0.5)
    assert [(each["occurred_at"][:10], each["position"]) for each in reply["results"]] == [
        (day(75), "front"),
        (day(40), "front"),
    ]
