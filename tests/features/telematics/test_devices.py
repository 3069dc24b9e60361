"""Unknown devices and the counters of trackers."""

import pytest
from django.core.management import call_command

from fleet.features.demo.generator import generate
from fleet.features.meters.models import Reading
from fleet.features.telematics.models.devices import KeptMessage, Tracker, UnknownDevice
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.models.feeds import Feed
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change
from fleet.records.services import add_records
from tests.factories import SYSTEM, add
from tests.features.telematics.helpers import TRACKER, position, readings, sample, send
from tests.pages import download

pytestmark = pytest.mark.postgres

LIST = "/trackers/"


def from_stranger(device, *hours, name="X1", **attributes):
    messages = [position(f"2026-03-10T{h:02}:00:00Z", name, odometer=h * 1000, **attributes) for h in hours]
    return [send(device, "traccar/", message) for message in messages]


def assign(client, **form):
    return client.post(f"{LIST}unknown/{UnknownDevice.objects.get().pk}/", form, follow=True)


def test_an_unknown_device_is_listed_and_its_messages_are_applied_once_it_is_assigned(device, person, truck):
    from_stranger(device, 8, 7, 8, dtcs="P0301")
    manager = person()
    (row,) = download(manager, LIST, "unknown-devices")
    assert (row["Device"], row["Reported name"], row["Messages kept"]) == ("X1", "Truck 17", "2")
    assert "Truck 17" in manager.get("/data-health/").text
    assert "no vehicle with this code" in assign(manager, vehicle="T99").text
    assert "Messages applied: 2" in assign(manager, vehicle="T17").text
    from_stranger(device, 9)
    assert [(code, km) for code, _, km, _ in readings()] == [("T17", 7), ("T17", 8), ("T17", 9)]
    assert {reading.origin.actor for reading in Reading.objects.all()} == {"token device"}
    assert (FaultCode.objects.get().count, Vehicle.objects.get().device_id) == (2, "X1")
    assert not UnknownDevice.objects.exists()
    assert Change.objects.get(kind="devices").after["vehicle"] == "T17"


def test_the_best_counter_of_all_kept_messages_is_chosen(device):
    send(device, "traccar/", position("2026-03-10T06:00:00Z", "X1", totalDistance=100))
    from_stranger(device, 7, totalDistance=200)
    add("vehicles", code="A", device_id="X1")
    assert (Tracker.objects.get().counter, [km for _, _, km, _ in readings()]) == ("odometer", [7])


def test_messages_from_before_an_assignment_wait_for_their_own_vehicle(device, person):
    from_stranger(device, 7, 9)
    for code in "AB":
        add("vehicles", code=code)
    assign(person(), vehicle="B", since="2026-03-10T08:00")
    assert UnknownDevice.objects.get().kept == 1
    assign(person(), vehicle="A")
    assert [(code, km) for code, _, km, _ in readings()] == [("A", 7), ("B", 9)]
    assert list(Vehicle.objects.values_list("device_id", flat=True)) == ["", "X1"]


def test_a_feeds_identifier_becomes_the_vin_and_never_displaces_a_tracker(device, person, truck):
    add("vehicles", code="D4", device_id="other")
    send(device, "aemp/", sample("aemp-fleet.xml"))
    assert "has a tracker already" in assign(person(), vehicle="T17").text
    assign(person(), vehicle="D4")
    assert Vehicle.objects.values_list("vin", "device_id").get(code="D4") == ("ZZZ0DT30AP0300104", "other")
    assert [code for code, *_ in readings()] == ["D4"]


@pytest.mark.parametrize("catch_up", [PERIODIC_TASKS["adopt_devices"].run, lambda: call_command("recompute")])
def test_vehicles_added_in_bulk_adopt_their_devices(device, catch_up):
    from_stranger(device, 7)
    add_records([Vehicle(code="A", device_id="X1")], SYSTEM)
    catch_up()
    assert [code for code, *_ in readings()] == ["A"]


def test_past_the_limits_the_oldest_messages_and_further_devices_are_dropped(device, monkeypatch):
    monkeypatch.setattr("fleet.features.telematics.services.kept_messages.MOST_MESSAGES", 2)
    monkeypatch.setattr("fleet.features.telematics.services.kept_messages.MOST_DEVICES", 1)
    from_stranger(device, 8, 7, 9)
    (reply,) = from_stranger(device, 7, name="X2")
    assert (reply["kept"], "too many" in reply["rejected"][0]["reason"]) == (0, True)
    assert UnknownDevice.objects.values_list("device_id", "kept", "dropped").get() == ("X1", 2, 1)
    add("vehicles", code="A", device_id="X1")
    assert [km for _, _, km, _ in readings()] == [8, 9]


def test_a_kept_message_stays_within_its_senders_depots(api):
    from_stranger(api("device", "South"), 7)
    add("vehicles", code="A", depot="North", device_id="X1")
    assert readings() == []


def test_only_a_manager_of_the_whole_fleet_decides_about_devices(device, person, truck):
    from_stranger(device, 7)
    from_stranger(device, 7, name=TRACKER)
    unknown, tracker = (
        f"{LIST}unknown/{UnknownDevice.objects.get().pk}/",
        f"{LIST}{Tracker.objects.get().pk}/",
    )
    for client, expected in [(person("mechanic"), [403] * 3), (person("manager", "North"), [404, 404, 403])]:
        assert [client.post(url).status_code for url in (unknown, f"{unknown}forget/", tracker)] == expected
    assert [row["Vehicle"] for row in download(person("manager", "North"), LIST, "trackers")] == ["T17"]
    assert download(person("manager", "South"), f"{LIST}?search=T17", "trackers") == []
    person().post(f"{unknown}forget/")
    assert not KeptMessage.objects.exists()
    assert Change.objects.get(kind="devices").before == {"name": "X1", "messages_kept": 1}


@pytest.mark.parametrize(
    ("form", "km", "own_zero"),
    [
        ({"counter": "obdOdometer"}, 500, False),
        ({"counter": "totalDistance"}, 3, True),
        ({"counter": "odometer", "own_zero": "on"}, 8, True),
    ],
)
def test_a_manager_changes_a_trackers_counter_or_gives_it_an_offset(
    device, person, truck, form, km, own_zero
):
    from_stranger(device, 7, name=TRACKER)
    assert person().post(f"{LIST}{Tracker.objects.get().pk}/", form).status_code == 302
    from_stranger(device, 8, name=TRACKER, obdOdometer=500_000, totalDistance=3000)
    first, second = Reading.objects.order_by("time")
    assert (first.odometer_km, second.odometer_km, second.source.own_zero) == (7, km, own_zero)


def test_the_demo_has_codes_and_an_unknown_device_and_polls_nobody(db):
    generate(size=3, years=0.1)
    assert set(FaultCode.objects.values_list("status", flat=True)) == {"new", "watched", "ignored"}
    assert UnknownDevice.objects.get().kept == 6
    assert not Feed.objects.get().enabled
