"""The samples, the batch format, tokens and limits."""

import json
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from django.apps import apps
from django.db import OperationalError

from fleet.features.meters.models import HeldReading, Reading
from fleet.platform.models.settings import FleetSettings
from fleet.records.models import StaleMark
from tests.factories import add
from tests.features.telematics.helpers import TRACKER, position, readings, sample, send
from tests.fixtures.processes import eventually

pytestmark = pytest.mark.postgres

ROUTES = ["", "traccar/", "aemp/", "rfms/"]
SAMPLES = [
    ("traccar-position.json", "traccar/", {"device_id": TRACKER}, ("2026-03-10 07:41:05", 184250.3, 5201)),
    ("traccar-event.json", "traccar/", {"device_id": TRACKER}, ("2026-03-12 13:02:40", 185000.4, 5215)),
    ("aemp-fleet.xml", "aemp/", {"vin": "ZZZ0DT30AP0300104"}, ("2026-03-10 07:52:00", 48211.5, 6410.75)),
    ("aemp-fleet.json", "aemp/", {"vin": "ZZZ0WL18AR0180215"}, ("2026-03-10 07:55:30", 15302.8, 2875.4)),
    (
        "rfms2-vehiclestatuses.json",
        "rfms/",
        {"vin": "ZZZTR4X20K0000118"},
        ("2026-03-10 06:31:12", 803114.9, 13950.2),
    ),
    (
        "rfms4-vehiclestatuses.json",
        "rfms/",
        {"vin": "ZZZTR4X20N0000321"},
        ("2026-03-10 07:00:00", 412760.35, 7311.45),
    ),
]


def row(hour=7, **values):
    return {"vehicle": "T17", "time": f"2026-03-10T{hour:02}:00:00Z", "odometer_km": 100 + hour, **values}


def everything():
    models = [each for each in apps.get_app_config("fleet").get_models() if each.__name__ != "Origin"]
    return {model.__name__: list(model.objects.order_by("pk").values()) for model in models}


@pytest.mark.parametrize(("name", "route", "known_by", "expected"), SAMPLES)
def test_a_sample_stores_its_reading_and_twice_changes_nothing(device, name, route, known_by, expected):
    vehicle = add("vehicles", code="A", **known_by)
    StaleMark.objects.all().delete()
    media_type = f"application/{name.rpartition('.')[2]}"
    first = send(device, route, sample(name), media_type)
    assert (first["stored"], first["duplicates"], first["rejected"]) == (1, 0, [])
    assert readings() == [("A", *expected)]
    assert StaleMark.objects.get().vehicle_id == vehicle.pk
    origin = Reading.objects.get().origin
    assert (origin.actor, origin.door) == ("token device", "telemetry")
    before = everything()
    second = send(device, route, sample(name), media_type)
    assert (second["stored"], second["duplicates"], second["fault_codes"]) == (0, 1, 0)
    assert everything() == before


@pytest.mark.parametrize(("name", "route", "known_by", "expected"), SAMPLES)
def test_a_sample_from_an_unknown_device_waits_for_its_vehicle(device, name, route, known_by, expected):
    for _ in range(2):
        assert send(device, route, sample(name))["kept"] == 1
    assert readings() == []
    add("vehicles", code="A", **known_by)
    assert readings() == [("A", *expected)]


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        (row(8, vehicle="nobody"), "vehicle"),
        (row(8, vehicle=None), "vehicle"),
        (row(8, vehicle="T\x0017"), "vehicle"),
        (row(8, vehicle="\ud800"), "vehicle"),
        (row(8, time="yesterday"), "time"),
        (row(8, time="0001-01-01T00:00:00+14:00"), "time"),
        (row(8, time=None), "time"),
        (row(8, odometer_km=-1), "odometer_km"),
        (row(8, odometer_km=float("nan")), "odometer_km"),
        (row(8, odometer_km=10**400), "odometer_km"),
        (row(8, odometer_km=True), "odometer_km"),
        (row(8, odometer_km=None), "odometer_km"),
        (row(8, odometer_miles=5), "odometer_km"),
        (row(8, engine_hours=[1]), "engine_hours"),
        (row(8, source="s" * 201), "source"),
        (row(8, fault_codes=[{"spn": 110, "fmi": 32}]), "fault_codes"),
        ("text", "object"),
        (None, "object"),
    ],
)
def test_one_bad_row_does_not_reject_its_batch(device, truck, bad, named):
    reply = send(device, "", [row(7), bad, row(9)])
    assert reply["stored"] == 2
    assert [(each["index"], named in each["reason"]) for each in reply["rejected"]] == [(1, True)]
    assert [km for _, _, km, _ in readings()] == [107, 109]


def test_a_batch_is_read_in_the_units_and_zone_of_files(device, truck):
    FleetSettings.objects.update(time_zone="Europe/Kyiv")
    rows = [
        {"vehicle": "T17", "time": "2026-03-09", "odometer_miles": 100, "unknown": 1},
        {"vehicle": "T17", "time": "2026-03-10 09:00", "engine_hours": 0},
        {"vehicle": TRACKER, "time": "2026-03-10T13:00:00+05:00", "odometer_km": "170.5"},
        {"device_id": TRACKER, "time": "2026-03-10T11:00:00", "odometer_km": 180},
    ]
    assert send(device, "", rows)["stored"] == 4
    assert readings() == [
        ("T17", "2026-03-08 22:00:00", 160.9344, None),
        ("T17", "2026-03-10 07:00:00", None, 0),
        ("T17", "2026-03-10 08:00:00", 170.5, None),
        ("T17", "2026-03-10 09:00:00", 180, None),
    ]


@pytest.mark.parametrize("size", [3, 400])
def test_repeats_are_counted_and_another_value_is_held(device, truck, size):
    rows = [row(time=f"2026-03-10T07:{n // 60:02}:{n % 60:02}Z", odometer_km=n) for n in range(size)]
    assert send(device, "", rows[:-1])["stored"] == size - 1
    reply = send(device, "", [*rows, rows[-1], rows[1] | {"odometer_km": 999}, rows[1] | {"source": "card"}])
    assert (reply["stored"], reply["duplicates"], reply["held"]) == (2, size, 1)
    assert Reading.objects.count() == size + 1
    assert HeldReading.objects.get().value == 999


def test_a_large_batch_may_repeat_itself(device, truck):
    rows = [row(time=f"2026-03-10T07:{n // 60:02}:{n % 60:02}Z", odometer_km=n) for n in range(400)]
    reply = send(device, "", [*rows, rows[0], rows[1] | {"odometer_km": 999}])
    assert (reply["stored"], reply["duplicates"], reply["held"]) == (400, 1, 1)


def test_a_snapshot_of_the_fleet_marks_each_vehicle_at_its_own_time(device, truck):
    add("vehicles", code="S1")
    StaleMark.objects.all().delete()
    send(device, "", [row(7), row(9, vehicle="S1")])
    marks = StaleMark.objects.values_list("vehicle", "since_s", "until_s")
    assert sorted(marks) == sorted(
        (each.vehicle_id, each.time.timestamp(), each.time.timestamp()) for each in Reading.objects.all()
    )
    assert len(marks) == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_may_come_as_windows_writes_it(device, truck, encoding):
    assert send(device, "", json.dumps([row()]).encode(encoding))["stored"] == 1


@pytest.mark.parametrize("route", ROUTES)
def test_only_devices_and_managers_may_send(api, client, route):
    send(client, route, [], status=401)
    for role, status in [("viewer", 403), ("mechanic", 403), ("manager", 400), ("device", 400)]:
        send(api(role), route, "7", status=status)


def test_a_device_token_can_only_send(device, truck):
    for route in ("vehicles/", "readings/", "readiness/", "telemetry/"):
        assert device.get(f"/api/v1/{route}").status_code == 403
    assert device.post("/api/v1/readings/", row()).status_code == 403


def test_a_token_for_one_depot_sends_only_for_its_vehicles(api, truck):
    add("vehicles", code="S1", depot="South")
    south = api("device", "South")
    reply = send(south, "", [row(), row(vehicle="S1")])
    assert (reply["stored"], reply["rejected"][0]["index"]) == (1, 0)
    send(api("device"), "traccar/", position(odometer=1000))
    assert send(south, "traccar/", position("2026-03-11T00:00Z", odometer=2000))["rejected"]
    assert [(code, km) for code, _, km, _ in readings()] == [("S1", 107), ("T17", 1)]


@pytest.mark.parametrize("route", ROUTES)
def test_malformed_or_too_deep_json_gets_400(device, route):
    for body in (b"", b"[{", b"\xff\xfe\xfd", b"[" + b"1" * 5000 + b"]"):
        assert "not valid JSON" in send(device, route, body, status=400)["detail"]
    for depth in (40, 200_000):
        assert "nested" in send(device, route, b"[" * depth + b"]" * depth, status=400)["detail"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'<!DOCTYPE Fleet [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><Fleet>&b;</Fleet>', "entity"),
        ('<!DOCTYPE Fleet [<!ENTITY a "aaaa">]><Fleet>&a;</Fleet>'.encode("utf-16"), "entity"),
        (b"<Fleet><Equipment></Fleet>", "not valid XML"),
        (b'<?xml version="1.0" encoding="nothing"?><Fleet/>', "not valid XML"),
        (b"<a>" * 5000 + b"</a>" * 5000, "nested"),
        (b"<html>Log in</html>", "ISO 15143-3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_xml_gets_400(device, body, cause):
    assert cause in send(device, "aemp/", body, "application/xml", status=400)["detail"]


@pytest.mark.parametrize("route", ROUTES)
def test_a_body_past_the_limit_gets_413(device, settings, route):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 2**20
    assert "1 MiB" in send(device, route, b" " * (2**20 + 1), status=413)["detail"]


def test_nothing_is_acknowledged_or_left_half_stored_when_the_database_fails(device, truck, monkeypatch):
    def fail(sightings):
        raise OperationalError

    monkeypatch.setattr("fleet.features.telematics.services.telemetry.note_sightings", fail)
    send(device, "traccar/", position(odometer=1000, dtcs="P0301"), status=503)
    assert readings() == []


def test_the_routes_are_described_and_their_examples_are_accepted(api, truck):
    manager = api()
    paths = manager.get("/api/v1/schema/", HTTP_ACCEPT="application/json").json()["paths"]
    for route in ROUTES:
        body = paths[f"/api/v1/telemetry/{route}"]["post"]["requestBody"]["content"]["application/json"]
        reply = send(manager, route.rstrip("/"), body["examples"]["Example"]["value"])
        assert reply["stored"] + reply["kept"] + reply["held"] == 1


@pytest.mark.slow
def test_the_server_takes_racing_senders_and_refuses_a_large_body_from_its_headers(installation):
    installation.serve()
    manager = installation.api()
    manager.post("vehicles/", json={"code": "T17", "device_id": TRACKER}).raise_for_status()
    messages = [position(f"2026-03-10T07:0{n}:00Z", odometer=1000 + n, dtcs="P0301") for n in range(5)]
    work = [("traccar/", each) for each in messages] + [("", [row(hour) for hour in range(20)])]
    with ThreadPoolExecutor(8) as pool:
        posts = [each for each in work for _ in range(4)]
        replies = list(
            pool.map(lambda each: manager.post(f"telemetry/{each[0]}", json=each[1]).json(), posts)
        )
    totals = [sum(reply[name] for reply in replies) for name in ("stored", "duplicates", "fault_codes")]
    assert totals == [25, 75, 5]

    with socket.create_connection(("127.0.0.1", urlsplit(installation.url).port), timeout=30) as connection:
        connection.sendall(b"POST /api/v1/telemetry/ HTTP/1.1\r\nContent-Length: 16777217\r\n\r\n")
        assert b" 413 " in connection.recv(100)
    reply = manager.post("telemetry/", content=b" " * 20 * 2**20)
    assert (reply.status_code, reply.json()["detail"]) == (413, "The body is larger than 16 MiB.")


@pytest.fixture
def gunicorn_sender(new_installation):
    """A connection to gunicorn with our settings, in front of an application that refuses every body."""
    site = new_installation()
    (site.folder / "refusing.py").write_text(
        "from fleet.config.gunicorn import *\n"
        "del on_starting\n"
        "def application(environ, start):\n"
        "    start('413 Too Large', [('Content-Length', '0')])\n"
        "    return []\n"
    )
    options = ["-c", "refusing.py", "-b", f"127.0.0.1:{site.port}"]
    site.start("web", sys.executable, "-m", "gunicorn", *options, "refusing")
    eventually(lambda: "Booting worker" in site.log("web"))
    with closing(HTTPConnection("127.0.0.1", site.port, timeout=60)) as sender:
        yield sender


def status_of(sender, body):
    sender.request("POST", "/", body)
    with sender.getresponse() as reply:
        return reply.status


def test_under_gunicorn_a_sender_that_writes_its_whole_body_first_still_reads_the_413(gunicorn_sender):
    assert status_of(gunicorn_sender, b" " * 20 * 2**20) == 413


@pytest.mark.slow
def test_gunicorn_keeps_a_connection_that_a_sender_left_idle(gunicorn_sender):
    assert status_of(gunicorn_sender, b" ") == 413
    time.sleep(3.5)  # by default it closes one after 2 to 3 s
    assert status_of(gunicorn_sender, b" ") == 413
