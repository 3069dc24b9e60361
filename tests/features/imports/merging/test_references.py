"""References and vehicle codes that are reused or spelt differently in a later file."""

from unittest.mock import patch

import pytest
from django.core.exceptions import ValidationError

from fleet.features.jobs.models import Failure
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import save_row
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import export_text, exported, notes

pytestmark = pytest.mark.postgres

JOBS = "vehicle,reference,occurred_at,restored_at,description,cost,odometer_km\n"
MARCH = "A,{},2025-03-10,2025-03-11,Brakes,100,5000\n"


def test_a_number_reused_next_month_is_another_job(load):
    april = "A,W1,2025-04-02,2025-04-03,Clutch,900,7000\n"
    load("failures", JOBS + MARCH.format("W1"))
    assert load("failures", JOBS + april) == {"added": 1}
    assert load("failures", JOBS + MARCH.format("W1") + april) == {"repeated": 2}
    assert exported("failures", "reference", "description", "cost") == [
        ("W1", "Brakes", "100"),
        ("W1 (2025-04-02)", "Clutch", "900"),
    ]


@pytest.mark.parametrize(
    ("end", "details"),
    [
        ("2025-03-11", "brakes,900,7000"),
        ("2025-03-11", "Clutch,100,7000"),
        ("2025-03-11", "Clutch,900,5000"),
        ("2025-03-11", ",,"),
        ("", "Clutch,900,7000"),
    ],
)
def test_dates_are_corrected_by_weeks_if_the_job_is_open_or_otherwise_alike(load, end, details):
    load("failures", JOBS + MARCH.format("W1").replace("2025-03-11", end))
    assert load("failures", JOBS + f"A,W1,2025-04-02,2025-04-03,{details}") == {"updated": 1}
    assert exported("failures", "reference", "occurred_at") == [("W1", "2025-04-02")]


@pytest.mark.parametrize(("stored", "later"), [("004512", "4512"), ("4512", "4512.0"), ("W1", "w1")])
def test_a_reference_is_found_in_another_spelling(load, stored, later):
    load("failures", JOBS + MARCH.format(stored))
    assert load("failures", JOBS + MARCH.format(later)) == {"repeated": 1}
    assert load("failures", JOBS + MARCH.format(later).replace(",100,", ",150,")) == {"updated": 1}
    assert exported("failures", "reference", "cost") == [(stored, "150")]


def add_twin(reference):
    """As release 1.0.0 let a form do."""
    with patch("fleet.records.validation.refuse_twin"):
        add("failures", vehicle="A", reference=reference, occurred_at="2025-03-10")


def test_the_exact_spelling_wins(load):
    load("failures", JOBS + MARCH.format("W1"))
    add_twin("w1")
    assert load("failures", JOBS + MARCH.format("w1") + MARCH.format("W1")) == {"updated": 1, "repeated": 1}
    load("failures", JOBS + MARCH.format("w1").replace(",100,", ",150,"))
    assert sorted(exported("failures", "reference", "cost")) == [("W1", "100"), ("w1", "150")]


def test_jobs_stay_with_the_vehicle_whose_code_is_reused(load):
    first = JOBS + MARCH.format("W1") + "A,W2,2025-03-20,2025-03-21,Door,30,6000\n"
    load("failures", first)
    edit(Failure.objects.get(reference="W1"), cause="Worn")
    edit(Vehicle.objects.get(code="A"), code="A-old")
    add("vehicles", code="A")
    assert load("failures", first) == {"repeated": 2}
    assert "stayed with the vehicle" in notes()
    second = first.replace(",30,", ",35,") + "A,W3,2025-04-05,2025-04-06,Lamp,5,10\n"
    assert load("failures", second) == {"repeated": 1, "updated": 1, "added": 1}
    assert load("failures", JOBS + "A,W2,2025-03-25,2025-03-26,Horn,7,8") == {"added": 1}
    assert sorted(exported("failures", "vehicle", "reference", "cost")) == [
        ("A", "W2", "7"),
        ("A", "W3", "5"),
        ("A-old", "W1", "100"),
        ("A-old", "W2", "35"),
    ]


@pytest.mark.parametrize(
    ("kind", "head", "old", "new"),
    [
        ("readings", "time,odometer_km", "2025-03-01,5000", "2025-03-01,7"),
        ("failures", "occurred_at,description", "2025-03-01,Brakes", "2025-03-01,Horn"),
        ("expenses", "date,kind,amount,reference", "2025-03-01,Fuel,9,I1", "2025-03-01,Fuel,9,I2"),
        ("defects", "reported_at,description,reference", "2025-03-01,Leak,D1", "2025-04-01,Leak,D1"),
        ("samples", "time,signal,value", "2025-03-01,Heat,80", "2025-03-01 10:00,Heat,80"),
    ],
)
def test_any_record_stays_with_the_vehicle_whose_code_is_reused(load, kind, head, old, new):
    add("signals", name="Heat")
    load(kind, f"vehicle,{head}\nA,{old}")
    edit(Vehicle.objects.get(code="A"), code="A-old")
    add("vehicles", code="A")
    assert load(kind, f"vehicle,{head}\nA,{old}\nA,{new}") == {"repeated": 1, "added": 1}
    assert "stayed with the vehicle" in notes()
    assert sorted(exported(kind, "vehicle")) == [("A",), ("A-old",)]


def test_a_reused_code_closes_the_former_vehicles_job_but_takes_none_of_its_later_records(load):
    load("failures", "vehicle,occurred_at,restored_at\nA,2025-03-01,")
    edit(Vehicle.objects.get(code="A"), code="A-old")
    add("vehicles", code="A")
    assert load("failures", "vehicle,occurred_at,restored_at\nA,2025-03-01,2025-03-02") == {"updated": 1}
    for code in ("A-old", "A"):
        assert load("expenses", f"vehicle,date,kind,amount,reference\n{code},2025-05-01,Tax,9,T") == {
            "added": 1
        }


def test_defects_stages_and_forms_know_a_reference_in_any_spelling(load, api):
    defects = "vehicle,reported_at,description,reference\n"
    assert load("defects", defects + "A,2025-03-01,Leak,D 1\nA,2025-03-01,Leak,d 1") == {
        "added": 1,
        "repeated": 1,
    }
    assert load("defects", defects + "A,2025-03-01,Big leak,d  1\n007,2025-03-01,Leak,d 1") == {
        "updated": 1,
        "added": 1,
    }
    defect = {"vehicle": "A", "reported_at": "2025-03-01", "description": "Big leak", "reference": "d 1"}
    for role in ("manager", "mechanic"):
        assert api(role).post("/api/v1/defects/", defect, content_type="application/json").status_code == 200
    assert sorted(exported("defects", "vehicle", "reference")) == [("007", "d 1"), ("A", "D 1")]

    load("failures", JOBS + MARCH.format("W1"))
    load("job_stages", "vehicle,job,time,stage\nA,w1,2025-03-10 10:00,done")
    add("bookings", vehicle="A", date="2025-03-10", work="Brakes", job="w1")
    assert exported("job_stages", "job") == exported("bookings", "job") == [("W1",)]
    with pytest.raises(ValidationError, match="“W1” exists already"):
        save_row(Failure(), {"vehicle": "A", "occurred_at": "2025-03-12", "reference": "w1"}, SYSTEM)
    edit(Failure.objects.get(), reference="w1")
    assert exported("job_stages", "job") == [("w1",)]


def test_a_cards_number_as_the_reference_loses_no_fill(load):
    head = "vehicle,date,kind,amount,reference\n"
    load("expenses", head + "A,2025-03-01,Fuel,50,7001")
    assert load("expenses", head + "A,2025-03-02,Fuel,50,7001") == {"updated": 1}  # a corrected date
    assert "card's number" in notes()
    assert load("expenses", head + "A,2025-03-04,Fuel,61,7001") == {"added": 1}
    assert load("expenses", head + "A,2025-03-06,Fuel,50,7001") == {"added": 1}


LINES = "vehicle,reference,occurred_at,component,description,cost\n"
PAD, DISC = "A,W1,2025-03-14,Pad,Worn,100\n", "A,W1,2025-03-16,Disc,Scored,200\n"


def test_a_file_that_begins_within_a_job_leaves_its_earlier_lines(load):
    load("failures", LINES + PAD + DISC)
    assert load("failures", LINES + DISC + "A,W2,2025-04-11,Lamp,Dark,7") == {"repeated": 1, "added": 1}
    assert "kept their start" in notes()
    assert exported("failures", "occurred_at", "component", "description", "cost") == [
        ("2025-03-14", "Pad", "Worn; Scored", "100"),
        ("2025-03-14", "Disc", "Worn; Scored", "200"),
        ("2025-04-11", "Lamp", "Dark", "7"),
    ]


def test_a_file_that_begins_within_a_job_may_also_change_or_add_a_line(load):
    load("failures", LINES + PAD + DISC)
    later = DISC.replace(",200", ",250") + "A,W1,2025-03-17,Hose,Split,9\n"
    assert load("failures", LINES + later) == {"updated": 2}
    assert exported("failures", "occurred_at", "component", "cost") == [
        ("2025-03-14", "Pad", "100"),
        ("2025-03-14", "Disc", "250"),
        ("2025-03-14", "Hose", "9"),
    ]


def test_a_line_that_is_missing_within_the_files_period_is_removed(load):
    load("failures", LINES + PAD + DISC)
    assert load("failures", LINES + "007,W0,2025-03-01,Lamp,Dark,7\n" + DISC) == {"added": 1, "updated": 1}
    assert exported("failures", "occurred_at", "component") == [
        ("2025-03-01", "Lamp"),
        ("2025-03-16", "Disc"),
    ]


@pytest.mark.parametrize(
    ("later", "costs"),
    [
        ((200, 350), (100, 200, 350)),
        ((250, 300), (100, 250, 300)),
        ((350,), (100, 200, 350)),
        ((200, 300, 9), (100, 200, 300, 9)),
        ((600,), (600,)),  # the job's total
    ],
)
def test_a_file_that_begins_within_a_job_may_change_a_line_that_names_no_part(load, later, costs):
    header, row = "vehicle,reference,occurred_at,cost\n", "A,W1,2025-03-{},{}\n".format
    load("failures", header + row(14, 100) + row(16, 200) + row(16, 300))
    load("failures", header + "".join(row(16, cost) for cost in later))
    assert exported("failures", "cost") == [(str(cost),) for cost in costs]


@pytest.mark.parametrize("stored", ["", DISC.replace("W1", "w1")])
def test_two_spellings_in_one_file_are_one_job(load, monkeypatch, stored):
    monkeypatch.setattr("fleet.features.imports.matching.drafts.BATCH_ROWS", 1)
    if stored:
        load("failures", LINES + stored)
    text = LINES + PAD + DISC.replace("W1", "w1") + "007,w1,2025-03-14,Lamp,Dark,7"
    load("failures", text)
    reference = "w1" if stored else "W1"
    assert sorted(exported("failures", "vehicle", "reference", "component")) == [
        ("007", "w1", "Lamp"),
        ("A", reference, "Disc"),
        ("A", reference, "Pad"),
    ]
    assert load("failures", text) == {"repeated": 3}


def test_our_export_keeps_stored_twins_apart(load):
    for reference in ("W1", "w1"):
        add_twin(reference)
    text = export_text("failures")
    Failure.objects.all().delete()
    load("failures", text)
    assert sorted(exported("failures", "reference")) == [("W1",), ("w1",)]


@pytest.mark.parametrize("imported", [True, False])
def test_a_stage_that_came_before_its_job_takes_the_jobs_spelling(load, imported):
    stages = "vehicle,job,time,stage\nA,w  1,2025-03-10 10:00,in_work\n007,w 1,2025-03-10 10:00,in_work"
    load("job_stages", stages)
    if imported:
        load("failures", JOBS + MARCH.format("W 1"))
    else:
        add("failures", vehicle="A", occurred_at="2025-03-10", reference="W 1")
    assert load("job_stages", stages) == {"repeated": 2}
    assert sorted(exported("job_stages", "vehicle", "job")) == [("007", "w 1"), ("A", "W 1")]
