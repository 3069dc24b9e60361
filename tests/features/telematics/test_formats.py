"""The traps of each format."""

import json

import pytest

from fleet.features.jobs.models import Failure, Maintenance
from fleet.features.meters.models import Reading, SuspectPoint
from fleet.features.telematics.models.devices import Tracker
from fleet.features.telematics.selectors import last_heard
from fleet.platform.access import Actor
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from tests.factories import add, edit
from tests.features.telematics.helpers import TRACKER, figure, position, readings, sample, send, utc

pytestmark = pytest.mark.postgres

VIN = "ZZZTR4X20N0000321"
AT_SEVEN = "2026-03-10 07:00:00"


def at(hour):
    return f"2026-03-10T{hour:02}:00:00Z"


def machine(**sections):
    return {"snapshotTime": at(8), "Equipment": [{"EquipmentHeader": {"PIN": VIN}, **sections}]}


def status(**values):
    return {"vin": VIN, "createdDateTime": at(7), "receivedDateTime": at(9), **values}


def test_traccar_positions_that_all_have_the_id_0_are_told_apart_by_device_time(device, truck):
    for hour, fix_time in [(7, at(7)), (8, at(7)), (9, "1980-01-06T00:00:00.000+00:00")]:
        message = position(at(hour), odometer=hour * 1000)
        message["position"] |= {"id": 0, "fixTime": fix_time, "valid": False, "outdated": True, "type": None}
        send(device, "traccar/", message)
    assert readings() == [("T17", f"2026-03-10 0{hour}:00:00", hour, None) for hour in (7, 8, 9)]


@pytest.mark.parametrize("time", ["07:00:00.000+00:00", "07:00:00.000+0000", "12:00:00.000+05:00"])
def test_traccar_times_have_any_offset(device, truck, time):
    send(device, "traccar/", position(at(7), odometer=1000))
    assert send(device, "traccar/", position(f"2026-03-10T{time}", odometer=1000))["duplicates"] == 1
    assert readings() == [("T17", AT_SEVEN, 1, None)]


def test_traccar_numbers_may_have_an_exponent(device, truck):
    body = json.dumps(position(odometer="M", hours="MS"))
    send(device, "traccar/", body.replace('"M"', "1.850004E8").replace('"MS"', "1.8774E10"))
    assert readings() == [("T17", AT_SEVEN, 185000.4, 5215)]


@pytest.mark.parametrize(
    ("attributes", "counter", "km", "own_zero"),
    [
        ({"obdOdometer": 3000, "odometer": 2000, "totalDistance": 1000}, "obdOdometer", 3, False),
        ({"obdOdometer": 0, "odometer": 2000, "totalDistance": 1000}, "odometer", 2, False),
        ({"odometer": None, "totalDistance": 1000, "tripOdometer": 9000}, "totalDistance", 1, True),
    ],
)
def test_the_first_counter_that_is_not_zero_is_used_and_recorded(
    device, truck, attributes, counter, km, own_zero
):
    send(device, "traccar/", position(**attributes))
    reading = Reading.objects.get()
    assert (Tracker.objects.get().counter, reading.odometer_km) == (counter, km)
    assert (counter in reading.source.name, reading.source.own_zero) == (True, own_zero)


def test_the_counter_never_switches_between_messages(device, truck):
    send(device, "traccar/", position(at(7), odometer=100_000, totalDistance=5000))
    send(device, "traccar/", position(at(8), totalDistance=6000))
    send(device, "traccar/", position(at(9), odometer=0, totalDistance=7000, hours=3_600_000))
    send(device, "traccar/", position(at(10), obdOdometer=900_000, odometer=103_000))
    assert [each[2:] for each in readings()] == [(100, None), (None, 1), (103, None)]


def test_a_gps_sum_is_joined_to_the_dashboard_by_an_offset(api, device, truck):
    for hour, metres in [(7, 1000), (8, 41_000), (9, 91_000)]:
        send(device, "traccar/", position(at(hour), totalDistance=metres))
    add("readings", vehicle="T17", time=at(8), odometer_km=250_040)
    flow = figure(api, "failure-flow", bin_km=1000)
    assert flow["distance_km"] == pytest.approx(90)
    assert [each["from_km"] for each in flow["bins"]] == [250_000]


def test_a_late_older_reading_is_no_rollback(api, device, truck):
    for hour in (9, 7, 10, 8, 7):
        send(device, "traccar/", position(at(hour), odometer=hour * 50_000))
    assert figure(api, "failure-flow")["distance_km"] == 150
    assert not SuspectPoint.objects.exists()


def test_a_message_without_meters_is_accepted_and_stores_no_reading(device, truck):
    online = {"event": {"type": "deviceOnline", "positionId": 0}, "device": {"uniqueId": TRACKER}}
    for route, body in [
        ("traccar/", online),
        ("traccar/", position(distance=412, tripOdometer=900, serviceOdometer=5000, ignition=True)),
        ("aemp/", machine(CumulativeIdleHours={"Hour": 12}, Distance={"OdometerUnits": "mile"})),
        ("aemp/", {"Fleet": {"snapshotTime": at(8)}}),
        (
            "rfms/",
            {"vehicleStatusResponse": {"vehicleStatuses": [status(uptimeData={"serviceDistance": 9})]}},
        ),
        ("rfms/", {"vehicleStatusResponse": {}, "moreDataAvailable": False}),
    ]:
        reply = send(device, route, body)
        assert (reply["stored"], reply["kept"], reply["rejected"]) == (0, 0, [])
    assert readings() == []


def test_a_maintenance_event_is_no_work_done_and_an_alarm_no_failure(device, truck):
    event = json.loads(sample("traccar-event.json"))
    send(device, "traccar/", event)
    event["event"] |= {"type": "alarm", "attributes": {"alarm": "fault"}}
    assert send(device, "traccar/", event)["duplicates"] == 1
    assert not Maintenance.objects.exists()
    assert not Failure.objects.exists()


def test_a_bad_traccar_value_is_reported_with_a_success_so_that_it_is_not_retried(device, truck):
    unset_clock = send(device, "traccar/", position("1980-01-06T00:00:00.000+00:00", odometer=1000))
    assert "clock is not set" in unset_clock["rejected"][0]["reason"]
    assert "hours" in send(device, "traccar/", position(odometer=1000, hours=-5))["rejected"][0]["reason"]
    assert readings() == [("T17", AT_SEVEN, 1, None)]
    assert "forward.type" in send(device, "traccar/", {"id": TRACKER}, status=400)["detail"]


def test_a_late_message_goes_to_the_vehicle_that_had_the_tracker_then(device, truck, monkeypatch):
    send(device, "traccar/", position(at(6), odometer=1000))
    with monkeypatch.context() as patch:
        patch.setattr("django.utils.timezone.now", lambda: utc("2026-03-10 08:00"))
        edit(truck, device_id="")
        add("vehicles", code="T18", device_id=TRACKER)
    send(device, "traccar/", position(at(9), odometer=3000))
    send(device, "traccar/", position(at(7), odometer=2000))
    assert [(code, km) for code, _, km, _ in readings()] == [("T17", 1), ("T17", 2), ("T18", 3)]


def test_later_traccar_messages_are_completed_repeated_and_held_like_the_first(device, truck):
    send(device, "traccar/", position(at(6), odometer=1000))
    sent = [{"odometer": 2000}, {"odometer": 2000, "hours": 7_200_000}, {"odometer": 2000}, {"odometer": 9}]
    replies = [send(device, "traccar/", position(at(7), **attributes)) for attributes in sent]
    counts = [(reply["stored"], reply["duplicates"], reply["held"]) for reply in replies]
    assert counts == [(1, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
    assert readings()[1:] == [("T17", AT_SEVEN, 2, 2)]
    assert {reading.origin.actor for reading in Reading.objects.all()} == {"token device"}


def test_each_aemp_section_has_its_own_time_or_else_the_snapshots(device, truck):
    hours = {"datetime": "2026-03-10T02:00:00-05:00", "Hour": 10}
    distance = {"OdometerUnits": "mile", "Odometer": 100}
    send(device, "aemp/", machine(CumulativeOperatingHours=hours, Distance=distance))
    assert readings() == [("T17", AT_SEVEN, None, 10), ("T17", "2026-03-10 08:00:00", 160.9344, None)]


@pytest.mark.parametrize(("unit", "km"), [("kilometer", 10), ("miles", 16.09344), ("Kilometres", 10)])
def test_aemp_json_comes_unwrapped_in_camel_case_with_numbers_as_text(device, truck, unit, km):
    equipment = {
        "equipmentHeader": {"vin": VIN.lower()},
        "cumulativeOperatingHours": {"dateTime": at(7), "hour": "PT13H28M30S"},
        "distance": {"dateTime": at(7), "odometerUnits": unit, "odometer": "10.0"},
    }
    send(device, "aemp/", {"equipment": [equipment]})
    assert readings() == [("T17", AT_SEVEN, km, 13.475)]


def test_aemp_xml_may_have_prefixes_and_a_time_in_the_fleets_zone(device, truck):
    FleetSettings.load()
    FleetSettings.objects.update(time_zone="Europe/Kyiv")
    body = f"""<i:Fleet xmlns:i="http://standards.iso.org/iso/15143/-3"><i:Equipment>
        <i:EquipmentHeader><i:PIN> {VIN} </i:PIN></i:EquipmentHeader>
        <i:CumulativeOperatingHours datetime="2026-03-10T09:00:00"><i:Hour>0</i:Hour>
        </i:CumulativeOperatingHours></i:Equipment></i:Fleet>"""
    send(device, "aemp/", body.encode("utf-8-sig"), "text/xml")
    assert readings() == [("T17", AT_SEVEN, None, 0)]


@pytest.mark.parametrize("first", range(4))
def test_an_aemp_machine_is_known_by_the_first_identifier_that_it_has(device, first):
    names = ["PIN", "VIN", "SerialNumber", "EquipmentID"]
    for name in names:
        add("vehicles", code=f"0{name}")
    header = {name: f"0{name}" if place >= first else "" for place, name in enumerate(names)}
    send(device, "aemp/", machine(EquipmentHeader=header, CumulativeOperatingHours={"Hour": 5}))
    assert [code for code, *_ in readings()] == [f"0{names[first]}"]


def test_a_bad_aemp_section_or_machine_spoils_no_other(device, truck):
    fleet = machine(CumulativeOperatingHours={"Hour": 5}, Distance={"OdometerUnits": "league", "Odometer": 1})
    fleet["Equipment"].append({"CumulativeOperatingHours": {"Hour": 6}})
    first, second = send(device, "aemp/", fleet)["rejected"]
    assert ("OdometerUnits" in first["reason"], "PIN" in second["reason"]) == (True, True)
    assert [each[2:] for each in readings()] == [(None, 5)]


def test_rfms_takes_the_vehicles_time_large_distances_and_electric_hours(device, truck):
    statuses = [
        status(hrTotalVehicleDistance=2**32 + 4, totalElectricMotorHours=12.5),
        status(createdDateTime=at(8), totalEngineHours=20, totalElectricMotorHours=13),
        status(vin=None),
    ]
    reply = send(device, "rfms/", {"vehicleStatusResponse": {"vehicleStatuses": statuses}})
    assert [each["index"] for each in reply["rejected"]] == [2]
    assert readings() == [("T17", AT_SEVEN, 4_294_967.3, 12.5), ("T17", "2026-03-10 08:00:00", None, 20)]


def test_rfms_is_read_under_its_own_media_types_and_as_a_push(device, truck):
    statuses = {"vehicleStatuses": [status(totalEngineHours=1)]}
    version_4 = "application/json; rfms=vehiclestatuses.v4.0"
    assert send(device, "rfms/", {"vehicleStatusCallback": statuses}, version_4)["stored"] == 1
    version_2 = "application/vnd.fmsstandard.com.Vehiclestatuses.v2.1+json"
    assert send(device, "rfms/", sample("rfms2-vehiclestatuses.json"), version_2)["kept"] == 1


def test_a_vin_on_two_vehicles_goes_to_the_one_in_use_and_is_never_guessed(device, truck):
    twin = add("vehicles", code="T99", vin=VIN)
    assert send(device, "rfms/", sample("rfms4-vehiclestatuses.json"))["kept"] == 1
    edit(twin, retired_on="2020-01-01")
    assert [code for code, *_ in readings()] == ["T17"]


def test_a_typed_reading_does_not_hide_a_silent_tracker(device, person, truck):
    add("vehicles", code="Untracked")
    for hour in (6, 7, 23):
        send(device, "traccar/", position(at(hour), odometer=hour * 1000))
    for code in ("T17", "Untracked"):
        add("readings", Actor.for_user(person().user), vehicle=code, time=at(9), odometer_km=9)
    assert last_heard(Vehicle.objects.all(), utc("2026-03-10 12:00")) == {truck.pk: utc(AT_SEVEN)}


def test_the_setting_turns_a_live_trackers_still_day_into_inferred_idle_time(api, person, device):
    add("vehicles", code="T17", device_id=TRACKER, commissioned_on="2026-03-01", retired_on="2026-03-08")
    add("failures", vehicle="T17", occurred_at="2026-03-01 00:00", restored_at="2026-03-01 06:00")
    # It stands on the 3rd, is silent from the 5th to the 7th, and moves on the other days.
    for day, morning, evening in [(1, 1, 90), (2, 90, 200), (3, 200, 200), (4, 200, 300), (8, 300, 400)]:
        for hour, km in [(7, morning), (19, evening)]:
            send(device, "traccar/", position(f"2026-03-0{day}T{hour:02}:00:00Z", odometer=km * 1000))
    assert figure(api, "readiness")["alpha_b"] is None
    administrator = person("administrator")
    form = {"time_zone": "UTC", "distance_unit": "km", "repeat_repair_days": 30, "infer_idle_days": "on"}
    assert administrator.post("/settings/", form).status_code == 302
    readiness = figure(api, "readiness")
    assert readiness["inferred_idle_hours"] == 24
    assert readiness["alpha_b"] == pytest.approx((8 * 24 - 6 - 24) / (8 * 24))
