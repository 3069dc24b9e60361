import csv
import json
from unittest import mock

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from drf_spectacular.validation import validate_schema
from jsonschema import Draft202012Validator

from fleet.features.jobs.models import Job
from fleet.features.meters.models import HeldReading, SuspectPoint
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.kinds import KINDS
from fleet.records.models import Change
from tests.factories import add
from tests.records.samples import SAMPLES, add_samples
from tests.shared import DATA

API = "/api/v1/"
JOB = {"vehicle": "A", "occurred_at": "2025-03-01 10:00", "reference": "WO-1"}


@pytest.fixture
def manager(api):
    add("vehicles", code="A", depot="North")
    return api("manager")


def every_page(client, address):
    rows = []
    while address:
        page = client.get(address).json()
        rows, address = rows + page["results"], page["next"]
    return rows


def test_every_kind_is_added_read_sent_back_unchanged_and_deleted_as_documented(api, client):
    manager, document = api("manager"), client.get(f"{API}schema/").json()
    validate_schema(document)
    addresses = []
    for name, row in SAMPLES.items():
        reply = manager.post(f"{API}{name}/", row)
        assert reply.status_code == 201, reply.json()
        shown, address = reply.json(), reply["Location"]
        assert set(KINDS[name].column) <= set(shown)
        listed = manager.get(f"{API}{name}/").json()
        assert listed == {"results": [shown], "next": None}
        schema = document["paths"][f"{API}{name}/"]["get"]["responses"]["200"]["content"]["application/json"]
        Draft202012Validator(schema["schema"] | {"components": document["components"]}).validate(listed)
        assert manager.put(address, shown).json() == manager.get(address).json() == shown
        addresses.append(address)
    assert set(Change.objects.exclude(kind="tokens").values_list("action", "origin__door")) == {
        ("added", "api")
    }
    for address in reversed(addresses):
        assert manager.delete(address).status_code == 204
        assert manager.get(address).status_code == 404


def test_meter_changes_answer_under_both_spellings(manager):
    assert manager.post(f"{API}meter-changes/", SAMPLES["meter_changes"]).status_code == 201
    assert len(manager.get(f"{API}meter_changes/").json()["results"]) == 1


def test_the_rows_of_a_file_can_be_posted_one_by_one(api):
    manager = api("manager")
    for name in ("vehicles", "transfers", "maintenance"):
        with open(DATA / "fleets" / "awkward" / f"{name}.csv", encoding="utf-8-sig") as file:
            for row in list(csv.DictReader(file))[:14]:
                assert manager.post(f"{API}{name}/", row).status_code == 201
    (job,) = manager.get(f"{API}maintenance/?reference=WO-0").json()["results"]
    assert [line["position"] for line in job["lines"]] == ["left", "right"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"vehicle": "nobody"}, "vehicle"),
        ({"vehicle": None}, "vehicle"),
        ({"occurred_at": "31/31/25"}, "occurred_at"),
        ({"occurred_at": 5}, "occurred_at"),
        ({"occurred_at": ""}, "occurred_at"),
        ({"restored_at": "2025-02-01"}, "restored_at"),
        ({"occurred_at": "2025-03-01", "restored_at": "2025-02-28"}, "restored_at"),
        ({"odometer_km": -1}, "odometer_km"),
        ({"odometer_miles": -1}, "odometer_miles"),
        ({"odometer_km": float("nan")}, "odometer_km"),
        ({"odometer_km": 1, "odometer_miles": 1}, "odometer_km"),
        ({"odometer": 1}, "odometer"),
        ({"cost": "dear"}, "cost"),
        ({"replaced": True}, "component"),
        ({"description": "\0"}, "description"),
        ({"system": "x" * 201}, "system"),
        ({"lines": {}}, "lines"),
        ({"lines": [1]}, "lines.0"),
        ({"lines": [{}, {"labour_hours": -1}]}, "lines.1.labour_hours"),
        ({"lines": [{"cost": 1}], "cost": 2}, "lines"),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(manager, changes, field):
    body = json.dumps(JOB | {"system": "Brakes"} | changes)
    reply = manager.post(f"{API}failures/", body, content_type="application/json")
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [field])
    assert not Job.objects.exists()
    assert not KINDS["failures"].model.system.get_queryset().exists()


@pytest.mark.parametrize(
    "query", ["limit=0", "limit=²", "cursor=x", "cursor=WzFd", "from=soon", "vehicle=%00"]
)
def test_a_bad_query_names_its_parameter(manager, query):
    reply = manager.get(f"{API}readings/?{query}")
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [query.split("=")[0]])


def test_records_are_filtered_by_their_depot_at_the_time_and_by_model(manager):
    add("vehicles", code="B", depot="South", model="Bus")
    add("transfers", vehicle="A", date="2025-03-01", depot="South")
    for vehicle, day in [("A", "2025-02-28"), ("A", "2025-03-01"), ("B", "2025-01-01")]:
        add("failures", vehicle=vehicle, occurred_at=day)

    def days(query):
        return [row["occurred_at"] for row in every_page(manager, f"{API}failures/?{query}")]

    assert (days("depot=North"), days("depot=South")) == (["2025-02-28"], ["2025-03-01", "2025-01-01"])
    assert (days("model=Bus"), days("depot=Nowhere")) == (["2025-01-01"], [])


def test_miles_are_stored_as_km(manager):
    reply = manager.post(f"{API}readings/", {"vehicle": "A", "time": "2025-01-01", "odometer_miles": 1000})
    assert reply.json()["odometer_km"] == pytest.approx(1609.344)


def test_a_post_under_a_stored_reference_adds_its_line_once_and_erases_nothing(manager):
    first = manager.post(f"{API}failures/", JOB | {"component": "Pad", "cost": 5, "cause": "Wear"}).json()
    second = JOB | {"component": "Disc", "cause": "", "restored_at": "2025-03-02"}
    assert [manager.post(f"{API}failures/", second).status_code for _ in range(2)] == [201, 200]
    (job,) = manager.get(f"{API}failures/").json()["results"]
    assert (job["id"], job["cause"], job["restored_at"]) == (first["id"], "Wear", "2025-03-03T00:00:00+00:00")
    assert [line["component"] for line in job["lines"]] == ["Pad", "Disc"]
    assert "lines" in manager.patch(f"{API}failures/{job['id']}/", {"cost": 1}).json()["errors"]


def test_a_post_finds_its_job_in_any_letter_case(manager):
    job = {"vehicle": "A", "occurred_at": "2025-03-01"}
    manager.post(f"{API}failures/", job | {"reference": "W1", "component": "Pad"})
    manager.post(f"{API}failures/", job | {"reference": "w1", "component": "Disc"})
    (stored,) = manager.get(f"{API}failures/").json()["results"]
    assert (stored["reference"], [line["component"] for line in stored["lines"]]) == ("W1", ["Pad", "Disc"])
    stage = {"vehicle": "A", "job": "w1", "time": "2025-03-01 10:00", "stage": "in_work"}
    assert manager.post(f"{API}job_stages/", stage).json()["job"] == "W1"


def test_a_line_is_edited_flat_or_in_lines(manager):
    reply = manager.post(f"{API}failures/", JOB | {"component": "Pad", "cost": 5, "cause": "Wear"})
    address = reply["Location"]
    shown = manager.put(address, reply.json() | {"cost": 6}).json()
    assert (shown["component"], shown["cost"]) == ("Pad", 6)
    shown = manager.put(address, shown | {"lines": [{"component": "Disc"}]}).json()
    assert (shown["component"], shown["cost"]) == ("Disc", None)
    assert manager.patch(address, {"cause": "Rust"}).json()["component"] == "Disc"
    shown = manager.put(address, JOB).json()
    assert (shown["lines"], shown["cause"]) == ([], "")


def test_a_reading_is_repeated_completed_or_held(manager):
    key = {"vehicle": "A", "time": "2025-01-01 08:00"}
    bodies = [{"odometer_km": 5}, {"odometer_km": 5}, {"engine_hours": 2}, {"odometer_km": 6}]
    assert [manager.post(f"{API}readings/", key | body).status_code for body in bodies] == [
        201,
        200,
        201,
        409,
    ]
    (reading,) = manager.get(f"{API}readings/").json()["results"]
    assert (reading["odometer_km"], reading["engine_hours"], HeldReading.objects.get().value) == (5, 2, 6)


def test_readings_say_whether_they_are_suspect(manager):
    _good, typo = (add("readings", vehicle="A", time=f"2025-01-0{day}", odometer_km=day) for day in (1, 2))
    SuspectPoint.objects.create(
        vehicle=typo.vehicle, meter="km", kind="readings", record_id=typo.pk, time=typo.time, value=2
    )
    assert [row["suspect"] for row in every_page(manager, f"{API}readings/")] == [False, True]
    assert [row["id"] for row in every_page(manager, f"{API}readings/?suspect=true")] == [typo.pk]


def test_pages_hold_every_record_once(manager):
    add("vehicles", code="B")
    for vehicle in "BA":
        for day in (2, 1):
            for source in ("gps", "dash"):
                add("readings", vehicle=vehicle, time=f"2025-01-0{day}", source=source, odometer_km=day)
    whole = every_page(manager, f"{API}readings/")
    assert len(whole) == 8
    for limit in (1, 3):
        assert every_page(manager, f"{API}readings/?limit={limit}") == whole
    assert every_page(manager, f"{API}readings/?limit=1&vehicle=B&to=2025-01-01") == whole[4:6]
    assert [row["code"] for row in every_page(manager, f"{API}vehicles/?limit=1")] == ["A", "B"]


@pytest.mark.parametrize("depots", [(), ("North",)])
def test_a_longer_list_takes_no_more_queries(api, depots):
    viewer = api("viewer", *depots)

    def counts():
        for name in SAMPLES:
            with CaptureQueriesContext(connection) as queries:
                assert viewer.get(f"{API}{name}/").json()["results"]
            yield len(queries)

    add_samples("A")
    viewer.get(f"{API}vehicles/")  # notes the token's use
    before = list(counts())
    add_samples("B")
    assert list(counts()) == before
    most = {"units": 13}  # their ages are stored results
    assert {
        name: count for name, count in zip(SAMPLES, before, strict=True) if count > most.get(name, 10)
    } == {}


def test_a_change_of_depot_is_a_transfer_from_today(manager):
    address = f"{API}vehicles/{Vehicle.objects.get().pk}/"
    before = manager.get(address).json()
    for depot in ("East", "South"):
        shown = manager.patch(address, {"depot": depot}).json()
    assert (shown["depot"], shown["first_depot"]) == ("South", "North")
    assert Transfer.objects.get().date == FleetSettings.load().today
    assert manager.get(f"{API}vehicles/?depot=North").json()["results"] == []
    assert manager.put(address, before).status_code == 409
    assert "depot" in manager.patch(address, {"depot": None}).json()["errors"]
    assert manager.patch(address, {"first_depot": "West"}).json()["depot"] == "South"


def test_the_second_of_two_editors_is_refused(manager):
    reply = manager.post(f"{API}failures/", JOB)
    address, seen = reply["Location"], reply.json()["version"]
    assert manager.patch(address, {"cause": "first", "version": seen}).status_code == 200
    assert manager.patch(address, {"cause": "second", "version": seen}).status_code == 409
    assert manager.delete(address, HTTP_IF_MATCH=reply["ETag"]).status_code == 409
    assert Job.objects.get().cause == "first"


def test_a_vehicle_with_records_is_retired_not_deleted(manager):
    job = add("failures", **JOB)
    reply = manager.delete(f"{API}vehicles/{job.vehicle_id}/")
    assert (reply.status_code, "retirement" in reply.json()["detail"]) == (400, True)
    assert not Change.objects.filter(action="deleted").exists()


@pytest.mark.parametrize(
    ("role", "statuses"),
    [
        ("device", [403, 403, 403, 403]),
        ("viewer", [200, 403, 403, 403]),
        ("mechanic", [200, 201, 403, 403]),
        ("manager", [200, 201, 201, 204]),
    ],
)
def test_roles(manager, api, role, statuses):
    client, job = api(role), add("failures", **JOB)
    assert [
        client.get(f"{API}failures/").status_code,
        client.post(f"{API}failures/", JOB | {"reference": "2"}).status_code,
        client.post(f"{API}vehicles/", {"code": "B"}).status_code,
        client.delete(f"{API}failures/{job.pk}/").status_code,
    ] == statuses


def test_another_depots_records_do_not_exist(api):
    records, stranger = add_samples("A"), api("manager", "South")
    for name, record in records.items():
        if name in ("components", "parameters", "units", "signals", "damage_rules"):
            assert stranger.patch(f"{API}{name}/{record.pk}/", {"name": "mine"}).status_code == 403
            continue
        assert stranger.get(f"{API}{name}/").json()["results"] == []
        for send in (stranger.get, stranger.patch, stranger.delete):
            # No depot's manager writes a shared kind, whether or not the record exists.
            refused = 403 if KINDS[name].is_shared and send != stranger.get else 404
            assert send(f"{API}{name}/{record.pk}/").status_code == refused
    assert "vehicle" in stranger.post(f"{API}failures/", JOB).json()["errors"]
    assert "depot" in stranger.post(f"{API}vehicles/", {"code": "B", "depot": "New"}).json()["errors"]
    assert not Depot.objects.filter(name="New").exists()


def test_records_need_a_token_and_health_does_not(db, client):
    assert client.get(f"{API}vehicles/").status_code == 401
    assert client.get("/healthz").json() == {"status": "ok"}
    with connection.execute_wrapper(mock.Mock(side_effect=OperationalError)):
        assert client.get("/healthz").status_code == 503


def test_an_id_beyond_the_database_is_not_found(manager):
    assert manager.patch(f"{API}readings/{10**30}/", {}).status_code == 404


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("failures/?vehicle=bus-é", 1),
        ("failures/?vehicle=BUS-E\u0301&vehicle=Van", 2),
        ("failures/?depot=+EAST+", 1),
        ("failures/?model=long+BUS", 1),
        ("failures/?vehicle=Nobody", 0),
        ("vehicles/?code=bus-é", 1),
        ("vehicles/?depot=east&model=LONG+bus", 1),
        ("vehicles/?depot=Nowhere", 0),
    ],
)
def test_filters_find_names_whatever_their_case_spaces_and_unicode_form(api, query, count):
    add("vehicles", code="Bus-É", depot="East", model="Long bus")
    add("vehicles", code="Van", depot="West", model="Van")
    for code in ("Bus-É", "Van"):
        add("failures", vehicle=code, occurred_at="2024-03-01")
    assert len(api("manager").get(f"/api/v1/{query}").json()["results"]) == count
