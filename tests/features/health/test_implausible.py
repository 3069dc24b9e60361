"""An implausible record is stored with a warning, waits in Data health, and heads no list."""

import pytest

from fleet.features.workshop.selectors.release_board import stops_of
from fleet.features.workshop.selectors.vehicle_parts import VehicleParts
from fleet.models import Failure, JobLine, Measurement, Vehicle
from fleet.results.rebuild.draining import recompute
from tests.factories import add, edit
from tests.features.alerts.helpers import ago, vehicle
from tests.features.health.conftest import Queue

pytestmark = pytest.mark.postgres

JOB = {"vehicle": "A", "occurred_at": "2024-03-05 10:00", "restored_at": "2024-03-05 12:00"}


@pytest.fixture
def pad(db):
    return add("parameters", name="Pad", unit="mm", nominal=16, limit=4)


def measure(value):
    return add("measurements", vehicle="A", time=ago(3), parameter="Pad", value=value)


@pytest.mark.parametrize(
    ("kind", "body", "column", "check"),
    [
        ("measurements", {"time": "2024-03-05", "parameter": "Pad", "value": -3}, "value", "wear-values"),
        ("measurements", {"time": "2024-03-05", "parameter": "Pad", "value": 160}, "value", "wear-values"),
        ("readings", {"time": "2124-03-05", "odometer_km": 5}, "time", "dates"),
        ("readings", {"time": "1970-01-01", "odometer_km": 5}, "time", "dates"),
        ("meter_changes", {"time": "2124-03-05", "old_km": 5, "new_km": 0}, "time", "dates"),
        ("failures", JOB | {"restored_at": "2124-03-05"}, "restored_at", "dates"),
        ("failures", JOB | {"occurred_at": "2014-03-05"}, "restored_at", "values"),
        ("failures", JOB | {"expected_back_at": "2024-03-01"}, "expected_back_at", "values"),
        ("failures", JOB | {"expected_back_at": "2124-03-01"}, "expected_back_at", "values"),
        ("failures", JOB | {"labour_hours": 45_000}, "labour_hours", "values"),
        ("transfers", {"date": "2124-03-05", "depot": "South"}, "date", "values"),
        (
            "vehicles",
            {"code": "C", "depot": "North", "commissioned_on": "2124-03-05"},
            "commissioned_on",
            "values",
        ),
        (
            "vehicles",
            {"code": "C", "depot": "North", "initial_odometer_km": 9e7},
            "initial_odometer_km",
            "values",
        ),
    ],
)
def test_the_api_warns_and_the_queue_lists_it_for_its_depot(
    kind, body, column, check, queue, pad, api, person
):
    reply = api().post(f"/api/v1/{kind}/", body if kind == "vehicles" else {"vehicle": "A", **body})
    assert (reply.status_code, list(reply.json()["warnings"])) == (201, [column])
    assert api().put(reply["Location"], reply.json()).status_code == 200
    recompute()
    assert len(Queue(person("manager", "North")).keys(check)) == 1
    assert Queue(person("manager", "South")).keys(check) == []
    assert queue.settle(check, "accepted" if check == "wear-values" else "dismiss").startswith("Done")
    assert queue.keys(check) == []


def test_a_plausible_record_has_no_warnings(queue, api):
    assert "warnings" not in api().post("/api/v1/failures/", JOB | {"expected_back_at": "2024-03-05"}).json()
    assert queue.keys("values") == []


def test_every_record_in_the_future_is_listed(queue):
    for year in (2122, 2123, 2124):
        add("readings", vehicle="A", time=f"{year}-01-01", odometer_km=year)
    assert len(queue.keys("dates")) == 3


def test_values_are_corrected_emptied_or_deleted_from_the_queue(queue):
    add("failures", **JOB, labour_hours=45_000, cost=70)
    queue.settle("values", "correct", "4.5")
    assert list(JobLine.objects.values_list("labour_hours", "cost")) == [(4.5, 70)]

    edit(Failure.objects.get(), expected_back_at="2023-03-06")
    queue.settle("values", "correct", "")
    assert Failure.objects.get().expected_back_at is None

    edit(Vehicle.objects.get(code="B"), commissioned_on="2124-03-05")
    assert queue.settle("values", "delete").startswith("Nothing was changed")
    queue.settle("values", "correct", "2024-03-05")
    assert Vehicle.objects.get(code="B").commissioned_on.year == 2024

    edit(Failure.objects.get(), restored_at="2025-03-05 12:00")
    assert queue.settle("values", "correct", "").startswith("Nothing was changed")
    queue.settle("values", "delete")
    assert not Failure.objects.exists()


def test_a_review_belongs_to_its_value(queue, pad):
    measure(3), measure(16.5), measure(160)
    assert queue.rows("wear-values", "Parameter") == [("Pad",)]
    queue.settle("wear-values", "accepted")
    assert edit(Measurement.objects.get(value=160), odometer_km=5).value_review == "accepted"
    assert edit(Measurement.objects.get(value=160), value=150).value_review == ""
    queue.settle("wear-values", "correct", "15")
    assert sorted(Measurement.objects.values_list("value", flat=True)) == [3, 15, 16.5]


def test_records_years_ahead_change_no_list(pad, api):
    vehicle("A"), measure(10), add("failures", vehicle="A", occurred_at=ago(9), restored_at=ago(9))
    client = api()

    def lists():
        recompute()
        return [client.get(f"/api/v1/{route}/").json()["results"] for route in ("residual-life", "due")]

    before = lists()
    assert before[0]
    add("readings", vehicle="A", time=ago(-900), odometer_km=100_000)
    add("measurements", vehicle="A", time=ago(-900), parameter="Pad", value=4)
    add("failures", vehicle="A", occurred_at=ago(-900))
    assert lists() == before


def test_telemetry_stores_a_time_years_ahead_with_a_warning(queue, api):
    rows = [{"vehicle": "A", "time": f"{year}-03-05T10:00:00Z", "odometer_km": 5} for year in (2024, 2124)]
    reply = api("device").post("/api/v1/telemetry/", rows).json()
    assert (reply["stored"], reply["warnings"]) == (
        2,
        [{"index": 1, "reason": "This time is in the future."}],
    )
    assert "warnings" not in api("device").post("/api/v1/telemetry/", rows[:1]).json()
    assert len(queue.keys("dates")) == 1


def test_the_workshop_passes_over_implausible_records(pad):
    truck = vehicle("A")
    measure(10), measure(160), add("measurements", vehicle="A", time=ago(-900), parameter="Pad", value=5)
    add("failures", vehicle="A", occurred_at=ago(2), expected_back_at=ago(400))
    recompute()
    assert [cell.last.value for cell in VehicleParts(truck).wear_cells()] == [10]
    assert [stop.expected_back_at for stop in stops_of(truck.pk)] == [None]
