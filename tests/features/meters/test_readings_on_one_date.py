"""A date alone may have several readings."""

import pytest

from fleet.features.meters.models import HeldReading, Reading
from tests.factories import add, edit
from tests.features.imports.helpers import export_text, exported, figure, import_text, last_run, undo

FILLS = "vehicle,time,odometer_km\nA,2025-01-01,200000\nA,2025-01-05,200700\nA,2025-01-05,200400\n"
STORED = [("2025-01-01", "200000"), ("2025-01-05", "200700"), ("2025-01-05", "200400")]


@pytest.fixture
def fills(db, tmp_path):
    add("vehicles", code="A")
    assert import_text(tmp_path, "readings", FILLS) == {"added": 3}
    return lambda text=FILLS: import_text(tmp_path, "readings", text)


def test_both_fills_count_and_a_repeat_adds_nothing(fills, api):
    assert fills() == {"repeated": 3}
    assert fills("vehicle,time,odometer_km\nA,2025-01-05,200400") == {"repeated": 1}
    assert exported("readings", "time", "odometer_km") == STORED
    assert figure(api(), "failure-flow")["distance_km"] == 700
    assert not HeldReading.objects.exists()


def test_an_export_imports_again_unchanged(fills):
    run, text = last_run(), export_text("readings")
    assert fills(text) == {"repeated": 3}
    undo(run)
    assert fills(text) == {"added": 3}
    assert export_text("readings") == text


def test_a_value_is_found_after_the_first_of_its_date_is_gone(fills):
    Reading.objects.get(odometer_km=200_700).delete()
    assert fills("vehicle,time,odometer_km\nA,2025-01-05,200400") == {"repeated": 1}


def test_hours_and_reviews_go_to_the_reading_with_the_same_odometer(fills):
    text = "vehicle,time,odometer_km,engine_hours,odometer_review\nA,2025-01-05,200400,7,void"
    assert (fills(text), fills(text)) == ({"updated": 1}, {"repeated": 1})
    assert exported("readings", "engine_hours", "odometer_review") == [("", ""), ("", ""), ("7", "void")]


def test_an_import_that_completed_the_second_value_is_undone(fills):
    before = export_text("readings")
    fills("vehicle,time,odometer_km,engine_hours\nA,2025-01-05,200400,7")
    undo(last_run())
    assert export_text("readings") == before


def test_a_corrected_or_dropped_value_does_not_come_back(fills):
    edit(Reading.objects.get(odometer_km=200_400), odometer_km=200_450)
    first = Reading.objects.get(odometer_km=200_000)
    key = {"vehicle": first.vehicle, "time": first.time, "source": first.source, "origin": first.origin}
    HeldReading.objects.create(**key, meter="km", value=20_000, dismissed=True)
    assert fills(FILLS + "A,2025-01-01,20000") == {"repeated": 4}


def test_the_api_and_telemetry_add_repeat_and_edit_them(fills, api):
    manager, row = api(), {"vehicle": "A", "time": "2025-01-05", "odometer_km": 200_900}
    first, again = (manager.post("/api/v1/readings/", row) for _ in range(2))
    assert (first.status_code, again.status_code, first.json()["time"]) == (201, 200, "2025-01-05")
    assert again.json()["id"] == first.json()["id"]
    address = f"/api/v1/readings/{first.json()['id']}/"
    assert manager.put(address, row | {"odometer_km": 200_950}).status_code == 200
    assert manager.put(address, row | {"odometer_km": 200_400}).status_code == 400
    batch = [row | {"odometer_km": km} for km in (200_400, 200_500, 200_600, 200_500)]
    reply = manager.post("/api/v1/telemetry/", batch, format="json").json()
    assert (reply["stored"], reply["duplicates"], reply["held"]) == (2, 2, 0)
