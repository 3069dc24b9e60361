from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.readiness.selectors import readiness
from fleet.platform.request_cache import request_cache
from fleet.records.models import StaleMark
from fleet.records.services import delete_record
from fleet.records.staleness import mark_all_stale
from fleet.results.freshness import freshness
from fleet.results.models import MeterLine, Tile, VehicleResult
from fleet.results.rebuild import draining, loading, storing
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add
from tests.fixtures.processes import eventually

pytestmark = pytest.mark.postgres

REPAIR = {"occurred_at": "2025-01-02", "restored_at": "2025-01-02"}


@pytest.fixture
def buses(db):
    vehicles = [
        add("vehicles", code=code, commissioned_on="2025-01-01", records_from="2025-01-01") for code in "AB"
    ]
    add("downtime", vehicle="B", started_at="2025-01-01", finished_at="2025-01-01", state="organisational")
    recompute()
    return vehicles


def repair_hours(**options):
    return readiness(select(SYSTEM, **options)).hours.repair


def test_a_write_makes_only_its_vehicle_stale_until_the_recompute(buses):
    add("failures", vehicle="A", **REPAIR)
    assert [freshness(select(SYSTEM, vehicle=code)).stale for code in ("", "A", "B")] == [True, True, False]
    assert (repair_hours(), recompute(), repair_hours()) == (0, 1, 24)
    assert not freshness(select(SYSTEM)).stale


def test_a_write_during_a_recompute_is_not_lost(buses, monkeypatch):
    def compute_then_write(*arguments):
        results = storing.compute_results(*arguments)
        add("failures", vehicle="A", **REPAIR)
        return results

    mark_all_stale()
    with monkeypatch.context() as patch:
        patch.setattr(draining, "compute_results", compute_then_write)
        recompute()
    assert freshness(select(SYSTEM)).stale
    assert (recompute(), repair_hours()) == (1, 24)


@pytest.mark.parametrize("vehicle", ["", "A"])
def test_a_request_that_is_told_fresh_sees_what_was_stored_since_it_began(buses, vehicle):
    with request_cache():
        assert repair_hours(vehicle=vehicle) == 0
        add("failures", vehicle="A", **REPAIR)
        recompute()
        assert not freshness(select(SYSTEM, vehicle=vehicle)).stale
        assert repair_hours(vehicle=vehicle) == 24


def test_a_request_that_began_before_the_first_recompute_still_answers(db):
    add("vehicles", code="A", commissioned_on="2025-01-01", initial_odometer_km=0)
    add("readings", vehicle="A", time="2025-02-01", odometer_km=900)
    with request_cache():
        assert FailureFlow(select(SYSTEM)).total().distance is None
        recompute()
        assert FailureFlow(select(SYSTEM, vehicle="A")).total().distance == 900


def test_a_record_dated_in_the_future_comes_into_force_by_itself(buses, monkeypatch):
    start = timezone.now() + timedelta(days=40)
    add(
        "failures",
        vehicle="A",
        occurred_at=start.isoformat(),
        restored_at=(start + timedelta(hours=9)).isoformat(),
    )
    recompute()
    assert repair_hours() == 0
    for passed_h, expected_h in ((2, 2), (30, 9)):
        monkeypatch.setattr(timezone, "now", lambda passed_h=passed_h: start + timedelta(hours=passed_h))
        assert freshness(select(SYSTEM)).stale
        assert (recompute(), repair_hours()) == (1, pytest.approx(expected_h))


def test_one_vehicle_that_fails_holds_up_no_other_and_stays_stale(buses, monkeypatch):
    history_of = storing.history_of
    monkeypatch.setattr(
        storing,
        "history_of",
        lambda records, *rest: 1 / 0 if records.vehicle.code == "A" else history_of(records, *rest),
    )
    for code in "AB":
        add("failures", vehicle=code, **REPAIR)
    with pytest.raises(CommandError, match="Vehicle A keeps its old results: ZeroDivisionError"):
        call_command("recompute")
    assert (repair_hours(vehicle="B"), StaleMark.objects.count()) == (24, 0)
    assert readiness(select(SYSTEM, vehicle="A")).hours.listed > 0
    assert freshness(select(SYSTEM, vehicle="A")).stale


def test_a_deleted_vehicle_leaves_nothing_behind(db):
    vehicle = add("vehicles", code="A", commissioned_on="2025-01-01", initial_odometer_km=5)
    recompute()
    delete_record(vehicle, SYSTEM)
    recompute()
    assert [model.objects.count() for model in (Tile, MeterLine, VehicleResult)] == [0, 0, 0]


def test_vehicles_with_many_readings_are_loaded_fewer_at_a_time(buses, monkeypatch):
    monkeypatch.setattr(loading, "ROWS_AT_ONCE", 2)
    for code in "AB":
        for day in (1, 2, 3):
            add("readings", vehicle=code, time=f"2025-01-0{day} 10:00:00.25", odometer_km=day)
    loaded = list(loading.load_records([bus.pk for bus in buses]))
    assert [sorted(records["readings"]["km"]) for records in loaded] == [[1, 2, 3]] * 2
    assert min(loaded[0]["readings"]["time"]) == 1735725600.25


@pytest.mark.slow
def test_several_processes_store_the_same_results_as_one(installation):
    def stored():
        code = (
            "from fleet.models import Tile; from fleet.models.wear_results import WearResult;"
            "print(sorted(Tile.objects.values_list('layer', 'page', 'block', 'stamp')),"
            "sorted((row.parameter_id, row.kind, bytes(row.data)) for row in WearResult.objects.all()))"
        )
        return installation.run("shell", "--no-imports", "-c", code).stdout

    installation.run("shell", "-c", "from fleet.features.demo.generator import generate; generate(70, 0.1)")
    assert "70" in installation.run("recompute", "--processes", "2").stdout
    shared = stored()
    installation.run("recompute", "--all", "--processes", "1")
    assert "forecasts" in shared
    assert shared == stored()


def test_serve_follows_writes_by_itself(installation):
    """An addition, an edit, a backdated record and a deletion each show in the figure."""
    installation.serve()
    api = installation.api()

    def shows(hours):
        state = api.get("readiness/", params={"to": "2025-01-31"}).json()
        return (state["hours"]["repair"], state["stale"]) == (hours, False)

    api.post("vehicles/", json={"code": "A", "commissioned_on": "2024-01-01"}).raise_for_status()
    job = api.post("failures/", json={"vehicle": "A", **REPAIR}).json()
    eventually(lambda: shows(24))
    api.patch(f"failures/{job['id']}/", json={"restored_at": "2025-01-03"})
    eventually(lambda: shows(48))
    api.post("failures/", json={"vehicle": "A", "occurred_at": "2024-06-01", "restored_at": "2024-06-01"})
    eventually(lambda: shows(72))
    api.delete(f"failures/{job['id']}/")
    eventually(lambda: shows(24))
