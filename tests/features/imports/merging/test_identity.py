"""Which stored record a row stands for."""

import pytest

from fleet.features.imports.matching.digests import digest_rows
from fleet.features.imports.models import ImportRun
from fleet.features.jobs.models import Failure, Job, System
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import StaleMark
from fleet.records.names import save_name
from fleet.records.settings import change_settings
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import export_all, export_text, exported, last_run, notes, undo

pytestmark = pytest.mark.postgres

JOBS = "vehicle,reference,occurred_at,restored_at,cost\n"
LOG = "vehicle,reference,opened,closed,class,system,cost\n"


def test_a_job_moves_with_its_edits_and_undo_moves_it_back(load):
    load("failures", first := JOBS + "A,W1,2025-05-05,2025-05-06,70")
    edit(Failure.objects.get(), cause="Pump")
    before = export_all()
    StaleMark.objects.all().delete()
    assert load("failures", JOBS + "007,W1,2025-05-05,2025-05-06,70") == {"updated": 1}
    move = last_run()
    assert "were moved" in notes()
    assert {mark.vehicle.code for mark in StaleMark.objects.all()} == {"A", "007"}
    assert load("failures", first) == {"repeated": 1}
    assert exported("failures", "vehicle", "cause") == [("007", "Pump")]
    undo(move)
    assert export_all() == before


@pytest.mark.parametrize(
    "rows",
    [
        "007,W1,2025-05-05,2025-05-06,71",
        "007,W1,2025-05-04,2025-05-06,70",
        "007,W1,2025-05-05,2025-05-06,70\nA,W1,2025-05-05,2025-05-06,70",
    ],
)
def test_another_vehicles_job_under_the_same_number_is_no_move(load, rows):
    load("failures", JOBS + "A,W1,2025-05-05,2025-05-06,70")
    load("failures", JOBS + rows)
    assert exported("failures", "vehicle") == [("007",), ("A",)]


def test_a_job_changes_its_class_and_undo_changes_it_back(load):
    load("jobs", first := LOG + "A,W1,2025-05-05,2025-05-06,Breakdown,Brakes,70")
    before, pk = export_all(), Job.objects.get().pk
    assert load("jobs", first.replace("Breakdown", "Service")) == {"updated": 1}
    change = last_run()
    assert load("jobs", first) == {"repeated": 1}
    assert list(Job.objects.values_list("pk", "type", "system")) == [(pk, "maintenance", None)]
    undo(change)
    assert export_all() == before
    assert load("jobs", first + "\nA,W1,2025-05-05,2025-05-06,Service,,5") == {"repeated": 1, "added": 1}


def test_a_reference_with_far_off_dates_is_another_job(load):
    rows = [
        "A,7,2024-05-05,2024-05-06,70\n",
        "A,7,2025-05-05,2025-05-06,80\n",
        "A,7,2025-09-01,2025-09-01,5\n",
    ]
    load("failures", JOBS + rows[0])
    assert load("failures", JOBS + rows[1] + rows[2]) == {"added": 2}
    assert load("failures", JOBS + "".join(rows).replace(",80", ",85")) == {"repeated": 2, "updated": 1}
    assert exported("failures", "reference", "cost") == [
        ("7", "70"),
        ("7 (2025-05-05)", "85"),
        ("7 (2025-09-01)", "5"),
    ]
    assert load("failures", export_text("failures")) == {"repeated": 3}


@pytest.mark.parametrize("flags", [(), ("--map", "reference=No.")])
def test_a_running_number_tells_rows_apart_only_within_its_file(load, flags):
    header, twin = "No.,Vehicle,Date,Cost\n", "A,2025-05-09,20\n"
    assert load("failures", f"{header}1,A,2025-05-05,10\n2,{twin}3,{twin}", *flags) == {"added": 3}
    assert load("failures", f"{header}1,{twin}2,{twin}3,A,2025-05-12,30", *flags) == {
        "repeated": 2,
        "added": 1,
    }
    assert load("failures", f"{header}1,A,2025-05-12,30", *flags) == {"repeated": 1}
    assert exported("failures", "cost") == [("10",), ("20",), ("20",), ("30",)]


def test_rows_that_the_first_release_knew_with_their_number_are_known_under_another(load, monkeypatch):
    header = "No.,Vehicle,Date,Cost\n"
    with monkeypatch.context() as first_release:
        first_release.setattr(
            "fleet.features.imports.matching.pipeline.digest_rows",
            lambda *given, **_options: digest_rows(*given),
        )
        load("failures", header + "1,A,2025-05-05,10\n2,A,2025-05-06,20\n3,A,2025-05-07,30")
    ImportRun.objects.update(digest="")
    assert load("failures", header + "1,A,2025-05-07,30\n2,A,2025-05-08,40") == {"repeated": 1, "added": 1}


def test_a_log_without_numbers_can_be_matched_on_vehicle_and_date(load):
    header = "vehicle,opened,class,description,cost\n"
    first = (
        header
        + "A,2025-05-05 08:00,Repair,Door,10\nA,2025-05-05 09:00,Repair,Pump,20\n007,2025-05-05,Repair,Oil,5"
    )
    load("jobs", first, "--match-on", "date")
    edit(Failure.objects.get(description="Pump"), cause="Worn")
    second = (
        header
        + "A,2025-05-05 07:00,Repair,Pump,25\nA,2025-05-05 08:00,Repair,Door,10\n007,2025-05-05,Service,Oil,5"
    )
    assert load("jobs", second) == {"updated": 2, "repeated": 1}
    assert load("jobs", first) == {"repeated": 3}
    assert exported("failures", "description", "cause", "cost") == [
        ("Pump", "Worn", "25"),
        ("Door", "", "10"),
    ]
    assert exported("maintenance", "description") == [("Oil",)]


def test_rows_are_known_under_old_and_new_names(load):
    text = "vehicle,occurred_at,system,bay\n{},2025-01-02,{},4"
    load("failures", text.format("A", "Brakes"))
    edit(Vehicle.objects.get(code="A"), code="Bus 1")
    system = System.objects.get()
    system.name = "Braking"
    save_name(system, SYSTEM)
    for names in (("A", "Brakes"), ("Bus 1", "Brakes"), ("bus 1", "Braking")):
        assert load("failures", text.format(*names)) == {"repeated": 1}
    assert load("vehicles", "code,plate\nA,X1") == {"updated": 1}
    assert exported("vehicles", "code", "plate") == [("007", ""), ("Bus 1", "X1")]


def test_an_export_with_twin_codes_imports_whole(load):
    Vehicle.objects.create(code="a", plate="twin")
    text = export_text("vehicles")
    assert load("vehicles", text) == {"repeated": 3}
    Vehicle.objects.all().delete()
    assert load("vehicles", text) == {"added": 3}
    assert export_text("vehicles") == text


def test_dates_alone_keep_their_date_in_another_zone_and_instants_stay(load, settings):
    add("parameters", name="Pad", nominal=18, limit=4)
    files = {
        "failures": JOBS
        + "A,W1,2025-03-10,2025-03-12,1\nA,,2025-03-20,2025-03-20,2\n"
        + "A,W3,2025-04-01 00:00,2025-04-02 00:00,3",
        "maintenance": "vehicle,started_at,downtime_hours\nA,2025-03-11,2",
        "downtime": "vehicle,started_at,finished_at,state\nA,2025-03-14,2025-03-14,organisational",
        "readings": "vehicle,time,odometer_km\nA,2025-03-10,5\nA,2025-03-10,6\nA,2025-03-10T07:00Z,7",
        "measurements": "vehicle,time,parameter,value,by\nA,2025-03-10,Pad,9,Ann",
    }
    for kind, text in files.items():
        load(kind, text)
    edit(Failure.objects.get(reference="W1"), restored_at="2025-03-13")
    add("maintenance", vehicle="007", started_at="2025-03-11", downtime_hours=3)
    settings.FLEET_TIME_ZONE = "America/Los_Angeles"
    change_settings(SYSTEM, time_zone=settings.FLEET_TIME_ZONE)
    moved = export_all()
    assert exported("failures", "occurred_at", "restored_at") == [
        ("2025-03-10", "2025-03-14T00:00:00-07:00"),
        ("2025-03-20", "2025-03-21T00:00:00-07:00"),
        ("2025-03-31T17:00:00-07:00", "2025-04-01T17:00:00-07:00"),
    ]
    assert exported("maintenance", "finished_at") == [
        (f"2025-03-11T0{hours}:00:00-07:00",) for hours in (3, 2)
    ]
    assert exported("downtime", "started_at", "finished_at") == [
        ("2025-03-14T00:00:00-07:00", "2025-03-15T00:00:00-07:00")
    ]
    assert exported("readings", "time") == [("2025-03-10T00:00:00-07:00",), ("2025-03-10",), ("2025-03-10",)]
    for kind, text in files.items():
        assert set(load(kind, text)) == {"repeated"}
    assert export_all() == moved
