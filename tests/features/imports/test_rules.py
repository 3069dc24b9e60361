"""What rows mean: keys, repeats, open ends and lines."""

import pytest
from django.core.management import CommandError

from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services.runs import import_file
from fleet.features.jobs.models import Failure, System
from fleet.features.meters.models import HeldReading, Reading
from fleet.features.telematics.models.devices import TrackerAssignment
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change, StaleMark
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import exported, last_run

pytestmark = pytest.mark.postgres


def test_a_stored_key_updates_with_history_and_leaves_other_columns(load):
    load(
        "failures",
        "vehicle,occurred_at,restored_at,reference,cause,component,cost\nA,2025-01-02,,W1,Leak,Hose,5",
    )
    StaleMark.objects.all().delete()
    again = "vehicle,occurred_at,restored_at,reference,cost\nA,2025-01-02,2025-01-03,W1,7"
    assert load("failures", again) == {"updated": 1}
    assert exported("failures", "restored_at", "cause", "component", "cost") == [
        ("2025-01-04T00:00:00+00:00", "Leak", "Hose", "7")
    ]
    change = Change.objects.get(kind="failures")
    assert (change.before["restored_at"], change.before["lines"][0]["cost"]) == (None, 5)
    assert (change.origin.import_run, change.origin.door) == (last_run(), "import")
    assert [mark.vehicle.code for mark in StaleMark.objects.all()] == ["A"]
    assert load("failures", again) == {"repeated": 1}


def test_rows_with_one_vehicle_and_reference_are_one_job(load):
    text = """
        vehicle,started_at,finished_at,reference,description,component,cost
        A,2025-01-03 08:00,2025-01-03 09:00,W1,Left,Tyre,300
        007,2025-01-02,2025-01-02,W1,,,
        A,2025-01-02,2025-01-03 10:00,W1,Credit,Tyre,-20
    """
    assert load("maintenance", text) == {"added": 3}
    assert exported("maintenance", "vehicle", "started_at", "finished_at", "description", "cost")[1:] == [
        ("A", "2025-01-02", "2025-01-03T10:00:00+00:00", "Left; Credit", cost) for cost in ("300", "-20")
    ]
    assert "the earliest was kept. (rows 2, 4)" in " ".join(last_run().report["notes"])


def test_a_job_with_a_bad_line_is_left_out_whole(load):
    text = "vehicle,occurred_at,reference,cost\nA,2025-01-02,W1,5\nA,2025-01-02,W1,much\nA,2025-01-02,W2,1"
    assert load("failures", text, "--skip-bad-rows") == {"added": 1, "rejected": 2}


def test_without_a_key_only_a_row_equal_in_every_column_is_a_repeat(load):
    text = "vehicle,occurred_at,bay,shift\nA,2025-01-02,1,day\nA,2025-01-02,2,day\nA,2025-01-02,1,day"
    assert load("failures", text) == {"added": 2, "repeated": 1}
    resaved = "Shift;Bay;Date;Vehicle\nday;2;02.01.2025;A\nday;3;02.01.2025;A"
    assert load("failures", resaved) == {"added": 1, "repeated": 1}
    assert load("failures", text, "--map", "cause=shift") == {"repeated": 3}
    assert load("maintenance", text) == {"added": 2, "repeated": 1}
    assert len({reference for (reference,) in exported("failures", "reference")}) == 3


def test_one_row_can_give_a_measurement_for_each_of_its_columns(load):
    load("parameters", "name,nominal,limit\nPad,18,4")
    text = "vehicle,time,left,right\nA,2025-01-02,9,9"
    for side in ("left", "right"):
        flags = ["--set", "parameter=Pad", "--set", f"position={side}", "--map", f"value={side}"]
        assert load("measurements", text, *flags) == {"added": 1}


@pytest.mark.parametrize(
    ("kind", "extra"), [("failures", []), ("downtime", ["--set", "state=organisational"])]
)
def test_a_row_with_the_end_closes_the_open_record(load, kind, extra):
    opened = "vehicle,started_at,finished_at\nA,2025-01-02 08:00,"
    load(kind, opened, *extra)
    assert load(kind, opened + "2025-01-05 12:00", *extra) == {"updated": 1}
    assert load(kind, opened + "2025-01-05 12:00", *extra) == {"repeated": 1}
    assert load(kind, opened, *extra) == {"repeated": 1}
    end = "restored_at" if kind == "failures" else "finished_at"
    assert exported(kind, end) == [("2025-01-05T12:00:00+00:00",)]


def test_of_two_open_records_the_one_that_agrees_is_closed(load):
    header = "vehicle,occurred_at,restored_at,system\n"
    load("failures", header + "A,2025-01-02,,Engine\nA,2025-01-02,,Doors")
    assert load("failures", header + "A,2025-01-02,2025-01-02,Doors") == {"updated": 1}
    assert Failure.objects.get(finished_at=None).system.name == "Engine"


def test_a_file_that_lists_a_record_as_open_does_not_close_it_with_another(load):
    text = "vehicle,occurred_at,restored_at,system\nA,2025-01-02,2025-01-02,Doors\nA,2025-01-02,,Engine"
    assert load("failures", text) == {"added": 2}


def test_no_end_column_means_unknown_downtime_and_an_empty_end_means_open(load):
    load("failures", "vehicle,occurred_at,reference\nA,2025-01-02,W1")
    load("failures", "vehicle,occurred_at,restored_at,reference\nA,2025-01-03,,W2")
    assert exported("failures", "downtime_known") == [("no",), ("yes",)]
    load("failures", "vehicle,occurred_at,restored_at,reference\nA,2025-01-02,2025-01-02,W1")
    load("failures", "vehicle,occurred_at,reference,cause\nA,2025-01-02,W1,Leak")
    assert exported("failures", "downtime_known") == [("yes",), ("yes",)]


def test_days_months_and_clock_changes_are_in_the_fleets_zone(settings, load):
    settings.FLEET_TIME_ZONE = "Europe/Kyiv"
    load("failures", "vehicle,occurred_at,restored_at\nA,2024-02,2024-02\nA,2025-10-26 03:30,2025-10-26")
    assert exported("failures", "occurred_at", "restored_at") == [
        ("2024-02-01", "2024-03-01T00:00:00+02:00"),
        ("2025-10-26T03:30:00+03:00", "2025-10-27T00:00:00+02:00"),
    ]
    load("vehicles", "code,commissioned_on,retired_on\nA,2024-02,2024-02")
    assert exported("vehicles", "commissioned_on", "retired_on")[1] == ("2024-02-01", "2024-02-29")


def test_a_different_reading_under_one_key_is_held_and_a_missing_meter_is_filled_in(load):
    load("readings", "vehicle,time,odometer_km\nA,2025-01-02 08:00,100")
    text = """
        vehicle,time,odometer_km,engine_hours,source
        A,2025-01-02 08:00,100,,
        A,2025-01-02 08:00,101,,
        A,2025-01-02 08:00,,7,
        A,2025-01-02 08:00,102,,pump
    """
    assert load("readings", text) == {"repeated": 1, "held": 1, "updated": 1, "added": 1}
    assert load("readings", text) == {"repeated": 3, "held": 1}
    assert exported("readings", "odometer_km", "engine_hours") == [("100", "7"), ("102", "")]
    assert HeldReading.objects.get().value == 101


def test_a_row_may_fill_km_or_miles(load):
    text = "vehicle,time,odometer_km,odometer_miles\nA,2025-01-02,10,\nA,2025-01-03,,100\nA,2025-01-04,1,1"
    assert load("readings", text, "--skip-bad-rows") == {"added": 2, "rejected": 1}
    assert [each.odometer_km for each in Reading.objects.order_by("time")] == pytest.approx([10, 160.9344])


def test_letter_case_does_not_make_a_new_name_but_a_lost_zero_is_another_vehicle(load):
    load(
        "failures",
        "vehicle,occurred_at,system\na,2025-01-02,BRAKES\nA,2025-01-03,Brakes\n007,2025-01-03,Brakes",
    )
    assert [system.name for system in System.objects.all()] == ["Brakes"]
    with pytest.raises(CommandError, match='no vehicle with the code "7"'):
        load("failures", "vehicle,occurred_at\n7,2025-01-02")


def test_a_component_gains_a_place_of_fitting_with_each_new_row(load):
    load("components", "name,model,position,assume_original\nTyre,Bus,left,yes\nTyre,Bus,right,")
    assert load("components", "name,model,position\nTyre,Van,left") == {"updated": 1}
    assert load("components", "name,model,position\nTyre,Bus,left") == {"repeated": 1}
    assert exported("components", "model", "position", "assume_original") == [
        ("Bus", "left", "yes"),
        ("Bus", "right", "yes"),
        ("Van", "left", "yes"),
    ]


def test_a_meter_has_one_change_at_a_time(load):
    add("meter_changes", vehicle="A", time="2025-01-02", old_km=900, new_km=0)
    text = "vehicle,time,old_km,new_km\nA,2025-01-02,900,0\nA,2025-01-02,950,0"
    assert load("meter_changes", text, "--skip-bad-rows") == {"repeated": 1, "rejected": 1}


def test_trackers_can_be_swapped_but_not_shared(load):
    load("vehicles", "code,device_id\nA,d1\n007,d2")
    assert load("vehicles", "code,device_id\nA,d2\n007,d1") == {"updated": 2}
    assert TrackerAssignment.objects.filter(device_id="d1").latest("pk").vehicle.code == "007"
    with pytest.raises(CommandError, match='Row 2, device_id: The tracker "d1" is on another vehicle'):
        load("vehicles", "code,device_id\nB,d1")


def test_an_edit_between_comparing_and_publishing_is_not_lost(load, tmp_path):
    def edit_meanwhile(step, done, total):
        if step == "publishing":
            edit(Vehicle.objects.get(code="A"), vin="typed meanwhile")

    (path := tmp_path / "plates.csv").write_text("code,plate\nA,AB 123")
    import_file(path, Recipe("vehicles"), SYSTEM, progress=edit_meanwhile)
    assert exported("vehicles", "vin", "plate")[1] == ("typed meanwhile", "AB 123")


@pytest.mark.parametrize(("first", "flags"), [("03/25/2025", []), ("03/02/2025", ["--date-order", "mdy"])])
def test_headers_keep_their_date_order_for_a_file_that_shows_none(load, first, flags):
    load("readings", f"Unit,Date,Odometer\nA,{first},1", *flags)
    load("readings", "Unit,Date,Odometer\nA,04/05/2025,2")
    load("readings", "Unit,Date,Odometer\nA,25/06/2025,3")
    assert exported("readings", "time")[1:] == [("2025-04-05",), ("2025-06-25",)]
    with pytest.raises(CommandError, match="day first or month first"):  # they have had both by now
        load("readings", "Unit,Date,Odometer\nA,07/08/2025,4")


@pytest.mark.parametrize(("first", "flags"), [("10,5", ()), ("1,050", ("--decimal", "comma"))])
def test_headers_keep_their_decimal_mark_for_a_file_that_shows_none(load, first, flags):
    headers = "vehicle;occurred_at;cost\n"
    load("failures", f"{headers}A;2025-01-01;{first}", *flags)
    load("failures", f"{headers}A;2025-02-01;1,250")
    load("failures", "vehicle,occurred_at,cost\nA,2025-03-01,1.500")  # another program has saved it
    load("failures", f"{headers}A;2025-04-01;3.5")
    assert exported("failures", "cost")[1:] == [("1.25",), ("1.5",), ("3.5",)]
    with pytest.raises(CommandError, match="decimal mark or a thousands"):  # they have had both by now
        load("failures", f"{headers}A;2025-05-01;1,250")


@pytest.mark.parametrize(
    ("cell", "typed", "flags"),
    [("10.5", "1 250,5", ()), ("10.5", "1 250,5", ("--decimal", "point")), ("10,5", "1,250.5", ())],
)
def test_a_typed_constant_has_its_own_decimal_mark(load, cell, typed, flags):
    text = f"vehicle;occurred_at;cost\nA;2025-01-01;{cell}\nA;2025-02-01;"
    load("failures", text, "--map", "cost=cost", "--set", f"cost={typed}", *flags)
    assert exported("failures", "cost") == [("10.5",), ("1250.5",)]


def test_ordinary_words_give_a_defects_severity(load):
    words = {"Low": "minor", "низька": "minor", "MEDIUM": "major", "Средняя": "major", "High": "severe"}
    words |= {"критичний": "severe", "Urgent": "severe", "Critical": "severe", "срочно": "severe"}
    rows = "".join(f"A,2025-03-01,{word},{word}\n" for word in [*words, "2", "not critical"])
    text = "vehicle,reported_at,description,severity\n" + rows
    assert load("defects", text, "--skip-bad-rows") == {"added": len(words), "rejected": 2}
    assert dict(exported("defects", "description", "severity")) == words
