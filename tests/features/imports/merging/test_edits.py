"""Next month's file changes what its source has changed, and leaves people's work alone."""

import pytest
from django.core.management import CommandError

from fleet.features.imports.models import ImportedValues, ImportRun
from fleet.features.jobs.models import Downtime, Failure
from fleet.features.meters.models import HeldReading, MeterChange, Reading
from fleet.features.parts.models import Component
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.services import delete_record
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import export_all, export_text, exported, last_run, notes, undo

pytestmark = pytest.mark.postgres

JOBS = "vehicle,reference,occurred_at,restored_at,odometer_km,cause,cost\n"
W1 = JOBS + "A,W1,2025-05-05,2025-05-06,1000,Leak,70"
KINDS = {
    "vehicles": (Vehicle, "code,retired_on,plate\nC,,X1", {"retired_on": "2025-06-30", "plate": "X2"}),
    "transfers": (
        Transfer,
        "vehicle,date,depot\nA,2025-01-02,South",
        {"date": "2025-02-02", "depot": "East"},
    ),
    "components": (Component, "name,model,assume_original\nTyre,Bus,no", {"name": "Tire", "lines": []}),
    "parameters": (Parameter, "name,nominal,limit\nDisc,30,25", {"name": "Rotor", "limit": 26}),
    "meter_changes": (MeterChange, "vehicle,time,old_km,new_km\nA,2025-01-02,900,0", {"old_km": 950}),
    "readings": (Reading, "vehicle,time,odometer_km\nA,2025-01-02 08:00,100", {"odometer_km": 110}),
    "readings on a date": (Reading, "vehicle,time,odometer_km\nA,2025-01-02,100", {"vehicle": "007"}),
    "failures": (Failure, W1, {"vehicle": "007", "reference": "W9", "restored_at": "2025-05-08"}),
    "failures without a key": (Failure, "vehicle,occurred_at,cost\nA,2025-01-02,5", {"vehicle": "007"}),
    "downtime": (
        Downtime,
        "vehicle,started_at,finished_at,state,reference\nA,2052-01-02,,organisational,D1",
        {"started_at": "2025-01-02", "finished_at": "2025-01-03"},
    ),
    "measurements": (Measurement, "vehicle,time,parameter,value\nA,2025-01-02,Pad,91", {"value": 9.1}),
}


@pytest.mark.parametrize("case", KINDS)
def test_edits_and_deletions_stand_until_the_import_is_undone(load, case):
    (model, text, changes), kind = KINDS[case], case.split()[0]
    add("parameters", name="Pad", nominal=18, limit=4)
    load(kind, text)
    first = last_run()
    record = edit(model.objects.latest("pk"), **changes)
    edited = export_text(kind)
    assert load(kind, text) == {"repeated": 1}
    assert (export_text(kind), HeldReading.objects.count()) == (edited, 0)
    delete_record(record, SYSTEM)
    assert load(kind, text) == {"repeated": 1}
    undo(first)
    assert load(kind, text) == {"added": 1}


def test_the_sources_change_comes_in_beside_edits_and_added_lines(load):
    load("failures", W1)
    lines = [{"component": "Pads", "replaced": True, "cost": 70}, {"component": "Wiper", "cost": 9}]
    edit(Failure.objects.get(), odometer_km=1100, lines=lines)
    assert load("failures", JOBS + "A,W1,2025-05-05,2025-05-06,1000,Hose,75") == {"updated": 1}
    assert exported("failures", "odometer_km", "cause", "component", "replaced", "cost") == [
        ("1100", "Hose", "Pads", "yes", "75"),
        ("1100", "Hose", "Wiper", "no", "9"),
    ]
    assert "Both" not in notes()


@pytest.mark.parametrize(("flags", "cause"), [((), "Hose"), (("--edits", "keep"), "Pump")])
def test_a_value_that_both_changed_is_reported_once(load, flags, cause):
    load("failures", W1)
    edit(Failure.objects.get(), cause="Pump")
    before, changed = export_all(), W1.replace("Leak", "Hose")
    load("failures", changed, *flags)
    second = last_run()
    assert "Both a person and the file changed cause" in notes()
    assert load("failures", changed) == {"repeated": 1}
    assert exported("failures", "cause") == [(cause,)]
    undo(second)
    assert (export_all(), ImportedValues.objects.count()) == (before, 0)
    assert load("failures", W1) == {"repeated": 1}
    assert load("failures", changed) == {"updated": 1}


def test_a_change_that_cannot_go_with_an_edit_is_left_out(load):
    load("failures", JOBS + "A,W1,2025-05-05,,,,")
    edit(Failure.objects.get(), occurred_at="2025-05-09")
    assert load("failures", JOBS + "A,W1,2025-05-05,2025-05-06,,,") == {"repeated": 1}
    assert "do not fit people's edits" in notes()


def test_the_history_stands_in_for_what_the_first_release_did_not_keep(load):
    load("failures", W1)
    load("failures", second := W1.replace("Leak", "Hose"))
    ImportedValues.objects.all().delete()
    ImportRun.objects.update(digest="", latest_time=None, added_ids={})
    edit(Failure.objects.get(), cause="Pump")
    assert load("failures", second.replace(",70", ",75")) == {"updated": 1}
    assert exported("failures", "cause", "cost") == [("Pump", "75")]


def test_an_older_export_does_not_bring_back_what_a_newer_one_corrected(load):
    load("failures", W1)
    load("failures", W1.replace(",70", ",75") + "\nA,W2,2025-06-05,2025-06-05,,,1")
    assert load("failures", W1) == {"repeated": 1}
    assert load("failures", W1.replace("2025-05-06", "").replace("Leak", "Hose")) == {"updated": 1}
    assert "seems older" in notes()
    assert exported("failures", "restored_at", "cause", "cost")[0] == (
        "2025-05-07T00:00:00+00:00",
        "Hose",
        "75",
    )
    load("failures", W1 + "\nA,W3,2025-07-05,2025-07-05,,,1")
    assert exported("failures", "cost")[0] == ("70",)


def test_two_sources_do_not_undo_each_other(load):
    workshop, office = "code,plate,vin\nC,X1,V", "code,plate,model\nC,X2,Bus"
    load("vehicles", workshop)
    load("vehicles", office)
    assert load("vehicles", workshop + "2") == {"updated": 1}
    assert load("vehicles", office) == {"repeated": 1}
    assert exported("vehicles", "plate", "vin")[2] == ("X2", "V2")


def test_a_file_completes_a_job_that_was_entered_by_hand(load):
    line = {"component": "Pads", "replaced": True}
    add("failures", vehicle="A", reference="W1", occurred_at="2025-05-05", cause="Seen", **line)
    assert load("failures", W1.replace("Leak", "")) == {"updated": 1}
    assert exported("failures", "odometer_km", "cause", "component", "cost") == [
        ("1000", "Seen", "Pads", "70")
    ]


@pytest.mark.parametrize("changes", [{"vehicle": "007"}, {"restored_at": "2025-01-05"}, {"cause": "Pump"}])
def test_a_row_without_a_key_closes_its_record_after_an_edit(load, changes):
    opened = "vehicle,occurred_at,cause,restored_at\nA,2025-01-02,Leak,"
    load("failures", opened)
    edit(Failure.objects.get(), **changes)
    load("failures", opened + "2025-01-05")
    assert exported("failures", "vehicle", "cause", "restored_at") == [
        (changes.get("vehicle", "A"), changes.get("cause", "Leak"), "2025-01-06T00:00:00+00:00")
    ]


def test_a_mistyped_vehicle_does_not_return_once_its_job_is_moved(load):
    load("failures", text := W1.replace("A,", "AA,"), "--create-vehicles")
    edit(Failure.objects.get(), vehicle="A")
    delete_record(Vehicle.objects.get(code="AA"), SYSTEM)
    assert load("failures", text, "--create-vehicles") == {"repeated": 1}
    assert Vehicle.objects.count() == 2


def test_a_tracker_that_a_person_moved_is_not_given_out_again(load):
    load("vehicles", "code,device_id\nA,d1\n007,")
    edit(Vehicle.objects.get(code="A"), device_id="")
    edit(Vehicle.objects.get(code="007"), device_id="d1")
    with pytest.raises(CommandError, match="is on another vehicle"):
        load("vehicles", "code,device_id\nA,\n007,\nC,d1")


def test_a_review_goes_with_its_value(load):
    load("failures", W1)
    add("parameters", name="Pad", nominal=18, limit=4)
    values = {"vehicle": "A", "time": "2025-01-02", "odometer_km": 5}
    others = [add("readings", **values), add("measurements", **values, parameter="Pad", value=9)]
    for record in (Failure.objects.get(), *others):
        assert edit(edit(record, odometer_review="void"), engine_hours=1).odometer_review == "void"
        assert edit(record, odometer_km=6).odometer_review == ""
        assert edit(record, odometer_km=7, odometer_review="accepted").odometer_review == "accepted"
    load("failures", W1.replace("Leak", "Hose"))
    assert exported("failures", "odometer_km", "odometer_review") == [("7", "accepted")]
    load("failures", W1.replace("1000", "8"))
    assert exported("failures", "odometer_km", "odometer_review") == [("8", "")]


def test_implausible_rows_are_taken_and_questioned(load):
    add("parameters", name="Pad", nominal=18, limit=4)
    for kind, text, column in (
        ("readings", "vehicle,time,odometer_km\nA,2099-01-02,5", "time"),
        ("measurements", "vehicle,time,parameter,value\nA,2025-01-02,Pad,160", "value"),
        (
            "failures",
            "vehicle,occurred_at,restored_at,expected_back_at\nA,2025-03-02,,2025-01-02",
            "expected_back_at",
        ),
    ):
        assert load(kind, text) == {"added": 1}
        assert f"Check {column}, which is accepted but implausible" in notes()
