"""A tracker on the wrong vehicle."""

from datetime import timedelta

import pytest
from django.db.models import F

from fleet.features.meters.models import Reading
from fleet.features.telematics.models.devices import TrackerAssignment, UnknownDevice
from fleet.features.telematics.models.fault_codes import FaultCode, FaultSighting
from fleet.features.telematics.services.fault_codes import set_status
from fleet.platform.models.vehicles import Vehicle
from tests.factories import SYSTEM, add, edit
from tests.features.telematics.helpers import position, readings, send
from tests.pages import download

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]
PAGE = "/trackers/assignments/X1/"


def report(device, *days, name="X1"):
    for day in days:
        send(
            device,
            "traccar/",
            position(f"2026-03-{day:02}T12:00:00Z", name, odometer=day * 1000, dtcs="P0301"),
        )


def placed():
    return [(code, km) for code, _, km, _ in readings()]


def codes():
    return dict(FaultCode.objects.values_list("vehicle__code", "count"))


def a_day_passes():
    TrackerAssignment.objects.update(made_at=F("made_at") - timedelta(days=1))


@pytest.fixture
def wrong(device):
    add("vehicles", code="B")
    vehicle = add("vehicles", code="A", device_id="X1")
    report(device, 1, 3, 5)
    a_day_passes()
    return vehicle


@pytest.mark.parametrize("by_page", [False, True])
def test_a_tracker_cleared_at_once_leaves_nothing_behind(device, person, by_page):
    report(device, 1)
    wrong, right = add("vehicles", code="A"), add("vehicles", code="B")
    if by_page:
        person().post(f"/trackers/unknown/{UnknownDevice.objects.get().pk}/", {"vehicle": "A"})
    else:
        edit(wrong, device_id="X1")
    report(device, 3)
    assert placed() == [("A", 1), ("A", 3)]
    edit(Vehicle.objects.get(code="A"), device_id="")
    report(device, 2)
    assert (placed(), codes(), UnknownDevice.objects.get().kept) == ([], {}, 3)
    edit(right, device_id="X1")
    assert (placed(), codes()) == ([("B", 1), ("B", 2), ("B", 3)], {"B": 3})


def test_a_tracker_displaced_by_mistake_has_no_gap(wrong):
    edit(edit(wrong, device_id="typo"), device_id="X1")
    assert list(TrackerAssignment.objects.values_list("device_id", "since")) == [("X1", None)]


def test_a_tracker_taken_off_later_leaves_its_readings(wrong, device):
    edit(wrong, device_id="")
    report(device, 2)
    assert placed() == [("A", 1), ("A", 2), ("A", 3), ("A", 5)]


@pytest.mark.parametrize("devices_noted", [True, False])
def test_a_correction_moves_only_the_trackers_own_readings_and_codes(wrong, device, person, devices_noted):
    add("readings", vehicle="A", time="2026-03-04", odometer_km=4)
    report(device, 6, name="A")
    set_status(FaultCode.objects.get(), SYSTEM, "watched")
    if not devices_noted:
        FaultSighting.objects.update(device_id="")
    ids, client = set(Reading.objects.values_list("pk")), person()
    for moved in (2, 0):  # sent twice
        reply = client.post(PAGE, {"vehicle": "b", "since": "2026-03-02T00:00"}, follow=True)
        assert f"Readings moved: {moved}." in reply.text
    assert placed() == [("A", 1), ("A", 4), ("A", 6), ("B", 3), ("B", 5)]
    assert (codes(), set(Reading.objects.values_list("pk"))) == ({"A": 2, "B": 2}, ids)
    assert FaultCode.objects.get(vehicle__code="B").status == "watched"
    assert dict(Vehicle.objects.values_list("code", "device_id")) == {"A": "", "B": "X1"}
    rows = download(client, PAGE, "assignments")
    assert [(row["Vehicle"], row["Readings"]) for row in rows] == [("A", "1"), ("B", "2")]


def test_a_span_on_no_vehicle_waits_and_can_be_given_back(wrong, person):
    client, span = person(), {"since": "2026-03-02T00:00", "until": "2026-03-04T00:00"}
    client.post(PAGE, span | {"no_vehicle": "on"})
    assert (placed(), codes(), UnknownDevice.objects.get().kept) == ([("A", 1), ("A", 5)], {"A": 2}, 1)
    client.post(PAGE, span | {"vehicle": "A"})
    assert (len(placed()), codes(), TrackerAssignment.objects.count()) == (3, {"A": 3}, 1)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({}, "Either name the vehicle"),
        ({"vehicle": "Z"}, "no vehicle with this code"),
        ({"vehicle": "B", "since": "2099-01-01T00:00"}, "in the future"),
        ({"vehicle": "B", "since": "2026-03-02T00:00", "until": "2026-03-01T00:00"}, "after the start"),
        ({"no_vehicle": "on"}, "Only 2 messages can wait"),
    ],
)
def test_a_refused_correction_changes_nothing(wrong, person, monkeypatch, form, message):
    for module in ("kept_messages", "assignments"):
        monkeypatch.setattr(f"fleet.features.telematics.services.{module}.MOST_MESSAGES", 2)
    assert message in person().post(PAGE, form).text
    assert (placed(), codes()) == ([("A", 1), ("A", 3), ("A", 5)], {"A": 3})
