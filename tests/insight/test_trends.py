from datetime import UTC, datetime

import numpy as np
import pytest

from fleet.analysis import comparisons
from fleet.analysis.rebuild.draining import recompute
from fleet.analysis.trends import Direction, trend
from fleet.analysis.usage import Usage
from fleet.analysis.workshop_indicators import workshop_indicators
from reliability_core import maintainability_indicators
from tests.factories import add
from tests.insight.helpers import day, everything, fail, service, van

pytestmark = pytest.mark.django_db


def usage(**choices):
    recompute()
    return Usage(everything(**choices))


def test_failures_and_cost_are_shared_among_the_vehicles_watched_at_each_mileage():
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
    assert found.direction == Direction.TOO_FEW


@pytest.mark.parametrize(
    ("power", "direction"), [(0.3, Direction.FASTER), (1, Direction.STEADY), (3, Direction.SLOWER)]
)
def test_the_trend_says_whether_failures_come_faster(power, direction):
    van("A")
    for share in np.linspace(0.15, 0.85, 12):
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


def test_before_and_after_split_both_the_failures_and_the_distance():
    van("A")
    for on in (10, 20, 30, 100, 500):
        fail("A", on)
    before, after = comparisons.before_and_after(usage(), datetime(2024, 4, 10, tzinfo=UTC))
    assert (before.failures, after.failures) == (3, 2)
    assert (before.use, after.use) == pytest.approx((10, 50))
    assert not after.against_others.differs
    assert len(comparisons.before_and_after(usage(), datetime(2020, 1, 1, tzinfo=UTC))) == 1


def test_the_indicators_are_the_methods_and_an_open_repair_stays_out():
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
        total_cost=660,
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
    assert (found.restore_h.value, found.open_repairs) == (16, 1)
