from datetime import UTC, datetime

import pytest

from fleet.analysis.bad_actors import BadActors
from fleet.analysis.rebuild.draining import recompute
from fleet.analysis.repeat_repairs import RepeatRepairs
from fleet.services.fleet_settings import change_settings
from tests.factories import SYSTEM, add
from tests.insight.helpers import day, everything, fail, service, van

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
    actors = BadActors(everything())
    first, *others = actors.worst()
    assert (first.vehicle, first.total) == ("BAD", 16)
    assert first.expected == pytest.approx(29 * 60_000 / 420_200)
    assert 1 < first.lower < first.ratio < first.total / first.expected
    assert [each.vehicle for each in actors.standing_out()] == ["BAD"]
    assert next(each for each in others if each.vehicle == "NEW").lower < 1


def test_downtime_and_cost_leave_accidents_out(vans):
    actors = BadActors(everything())
    assert {each.vehicle: each.total for each in actors.worst("downtime")}["V0"] == 4
    assert [(each.vehicle, each.total) for each in actors.standing_out("cost")] == [("BAD", 3200)]
    assert [(each.system, each.failures, each.downtime, each.cost) for each in actors.systems()] == [
        ("Engine", 16, 80, 3200),
        ("Brakes", 13, 26, 1200),
    ]


def test_without_meter_readings_vehicles_are_ranked_by_time_listed():
    for code, failures in (("A", 1), ("B", 1), ("C", 1), ("D", 14)):
        add("vehicles", code=code, commissioned_on=day(0))
        for number in range(failures):
            fail(code, 10 * number, hours=0, downtime_known="no")
    recompute()
    actors = BadActors(everything())
    assert not actors.usage.by_distance
    assert [each.vehicle for each in actors.standing_out()] == ["D"]
    assert actors.ranking("downtime") is actors.ranking("cost") is None


def test_an_empty_fleet_has_neither_bad_actors_nor_repeats():
    actors = BadActors(everything())
    assert actors.worst() == actors.systems() == list(RepeatRepairs(everything())) == []


def test_a_repeat_is_the_same_component_and_position_within_the_set_days():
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
    assert len(RepeatRepairs(everything())) == 2
