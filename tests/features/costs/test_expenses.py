"""Fuel cards and invoices as they come, and the costs that Data health questions."""

from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from fleet.features.costs.models import Expense
from fleet.features.imports.models import ImportRun
from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services import queue
from fleet.features.meters.models import Reading
from fleet.platform.access import Actor
from fleet.results.rebuild.draining import recompute
from tests.factories import add, edit
from tests.pages import download, words


@pytest.fixture
def load(db, tmp_path):
    add("vehicles", code="A")

    def run(*lines, flags=()):
        (path := tmp_path / "file.csv").write_text("\n".join(lines))
        call_command("import_records", "expenses", str(path), *flags, stdout=StringIO())
        return sorted(Expense.objects.values_list("amount", flat=True))

    return run


def test_expenses_under_one_invoice_are_all_kept_and_corrected_one_by_one(load):
    head, first, second = (
        "vehicle,date,kind,amount,reference",
        "A,2025-01-03,Fuel,10,I1",
        "A,2025-01-09,Fuel,20,I1",
    )
    assert load(head, first, second, first, "A,2025-01-09,Wash,5,I1") == [5, 10, 20]
    edit(Expense.objects.get(amount=5), amount=6)  # stands, since the source has not changed it
    assert load(head, "A,2025-01-09,Fuel,21,I1", first, "A,2025-01-09,Wash,5,I1") == [6, 10, 21]
    Expense.objects.all().delete()
    assert load(head, "A,2025-01-01,Insurance,619,P") == [619]
    assert load(head, "A,2025-02-01,Insurance,619,P", "A,2025-02-01,Fuel,0.125,") == [0.125, 619, 619]
    call_command("export_records", "expenses", stdout=(export := StringIO()))
    assert ",619,P" in export.getvalue()
    assert load(export.getvalue()) == [0.125, 619, 619]


@pytest.mark.parametrize(
    ("head", "cells", "amounts"),
    [
        ("Gallons,Price", ["10,3.1", "20,3.2", "15,3.1"], [31, 46.5, 64]),
        ("Litres,Price", ["10,31", "20,64", "15,46.5"], [31, 46.5, 64]),
        (
            "Qty,Unit Cost,VAT,Total Fuel Cost",
            ["10,3.1,2,33", "20,3.2,4,68", "15,3.1,3,49.5"],
            [33, 49.5, 68],
        ),
    ],
)
def test_the_price_of_a_litre_is_not_taken_for_the_amount(load, head, cells, amounts):
    rows = [f"A,2025-01-1{day} 08:30,Diesel,{each}" for day, each in enumerate(cells)]
    assert load(f"Vehicle,Transaction Date,Product,{head}", *rows) == amounts
    assert {each.kind.name for each in Expense.objects.all()} == {"Diesel"}


def test_a_fuel_cards_odometers_lead_on_to_its_costs(load, person):
    clerk = person("manager")
    actor, rows = Actor.for_user(clerk.user), "Unit,Date,Time,Odometer,Litres,Total Cost\n"
    rows += "A,2025-01-13,08:00,1000,40,61.90\nA,2025-01-13,19:00,1500,40,61.90\n"
    first = queue.start_draft(SimpleUploadedFile("card.csv", rows.encode()), Recipe("readings"), actor)
    queue.queue_import(first, actor)
    queue.process_queue()
    page = clerk.get(f"/imports/{first.pk}/")
    assert "seems to be what the fuel cost" in words(page.text)
    assert "Total Cost" in clerk.get(dict(page.context["next_steps"])["Import its costs too"]).text
    queue.queue_import(ImportRun.objects.get(state="draft"), actor)
    queue.process_queue()
    assert Reading.objects.count() == 2
    assert list(Expense.objects.values_list("kind__name", "amount")) == [("Fuel", 61.9)] * 2
    assert not ImportRun.objects.exclude(state="done").exists()


def test_data_health_questions_slipped_costs_and_a_log_of_zeros(db, person):
    add("vehicles", code="A", depot="North")

    def serve(*costs):
        for cost in costs:
            add(
                "maintenance",
                vehicle="A",
                started_at="2025-01-01",
                finished_at="2025-01-01",
                kind="Oil",
                cost=cost,
            )
        recompute()

    serve(*[None] * 20)
    assert download(person("manager"), "/data-health/", "unpriced")[0]["Without a cost"] == "20"
    serve(*range(200, 300, 5), 900, 25_000, 0.25)
    manager = person("manager")
    assert [float(row["Cost"]) for row in download(manager, "/data-health/", "costs")] == [25_000, 0.25]
    assert "25,000" not in person("manager", "South").get("/data-health/").text
    assert "With a cost of 0" not in manager.get("/data-health/").text
    serve(*[0] * 44)
    assert "With a cost of 0" in manager.get("/data-health/").text
    assert "Most jobs have a cost of 0" in manager.get("/costs/?period=all").text
