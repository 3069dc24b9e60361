"""References and vehicle codes that are reused or spelt differently in a later file."""

import pytest

from fleet.features.jobs.models import Failure
from fleet.platform.models.vehicles import Vehicle
from tests.factories import add, edit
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


def test_the_exact_spelling_wins(load):
    load("failures", JOBS + MARCH.format("W1"))
    add("failures", vehicle="A", reference="w1", occurred_at="2025-03-10")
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
        add("failures", vehicle="A", reference=reference, occurred_at="2025-03-10")
    text = export_text("failures")
    Failure.objects.all().delete()
    load("failures", text)
    assert sorted(exported("failures", "reference")) == [("W1",), ("w1",)]
