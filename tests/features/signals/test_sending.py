import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from fleet.features.signals.models import SampleBlock, Series, Signal
from fleet.features.telematics.models.mappings import ReportedValue
from tests.api.test_records import every_page
from tests.factories import add
from tests.features.signals.sampling import stored
from tests.features.telematics.helpers import position, readings, send

URL = "/api/v1/samples/"


def block(**changes):
    usual = {"vehicle": "A", "signal": "heat", "start": "2026-03-10T07:00:00Z", "step_s": 0.5}
    return usual | {"values": [1, 0, 2.5]} | changes


def reasons(reply):
    return {each["index"]: each["reason"].partition(":")[0] for each in reply["rejected"]}


def test_a_bad_block_gets_its_reason_and_spoils_no_other(api, truck, heat):
    bad = [
        ("signal", block(signal="cold")),
        ("vehicle", block(vehicle="B")),
        ("start", block(start="soon")),
        *(("step_s", block(step_s=step)) for step in (0, "1", None, True, 1e11, float("nan"))),
        *(
            ("values.1", block(values=[1, v]))
            for v in (float("nan"), float("inf"), None, "2", True, [1], 10**400)
        ),
        ("values", block(values=[])),
        ("values", block(start="2026-03-10T07:00:01Z", values=[9, 9, 9, 9])),
        ("A block must be a JSON object.", 7),
    ]
    later, device = block(signal="HEAT", start="2026-03-10T07:00:01Z", values=[2.5, 3]), api("device")
    reply = send(device, "series/", [block(), *(sent for _key, sent in bad), later])
    assert (reply["stored"], reply["duplicates"]) == (4, 1)
    assert reasons(reply) == {at: key for at, (key, _sent) in enumerate(bad, 1)}
    assert send(device, "series/", [later]) == {"stored": 0, "duplicates": 2, "rejected": []}
    assert stored(truck, heat) == [1, 0, 2.5, 3]
    assert reasons(send(api("device", "South"), "series/", [block()])) == {0: "vehicle"}
    assert "future" in send(device, "series/", [block(start="2099-01-01")])["warnings"][0]["reason"]


def test_rows_of_telemetry_carry_signals_also_from_a_device_that_is_not_known_yet(api, truck, heat):
    device = api("device")
    for minute in range(3):
        head = {"time": f"2026-03-10T07:0{minute}:00Z", "signals": {"heat": minute}}
        assert send(device, "", [head | {"vehicle": "A"}, head | {"device_id": "new"}])["samples"] == 1
    assert SampleBlock.objects.count() == 1
    row = {"vehicle": "A", "time": "2026-03-10T07:00:00Z"}
    mixed = row | {"time": "2026-03-10T06:00:00Z", "odometer_km": 5, "signals": {"cold": 1, "heat": 7}}
    reply = send(
        device, "", [mixed, *(row | {"signals": each} for each in ({"heat": 1}, {"heat": "x"}, [1]))]
    )
    assert reasons(reply) == {0: "signals", 1: "signals.heat", 2: "signals.heat", 3: "signals"}
    assert (stored(truck, heat), len(readings())) == ([7, 0, 1, 2], 1)
    assert stored(add("vehicles", code="B", device_id="new"), heat) == [0, 1, 2]


def confirm(client, name, **answers):
    address = reverse("reported-value-edit", args=[ReportedValue.objects.get(name__iexact=name).pk])
    return client.post(address, {"factor": 1, "offset": 0} | answers)


def test_a_trackers_value_is_stored_once_a_manager_has_confirmed_it(api, person, truck, heat):
    device, manager = api("device"), person()

    def report(minute):
        sent = position(
            f"2026-03-10T07:0{minute}:00Z", odometer=1000 + minute, power=24_100 + minute, note="x"
        )
        with CaptureQueriesContext(connection) as queries:
            send(device, "traccar/", sent)
        return sum("fleet_reportedvalue" in each["sql"] for each in queries)

    report(0)
    assert report(1) <= 1  # within the query that finds the tracker
    assert not Series.objects.exists()
    assert set(ReportedValue.objects.values_list("name", flat=True)) == {"power", "speed"}
    assert "24100" in manager.get(reverse("reported-value-list")).text
    assert "exists already" in confirm(manager, "power", new_name="HEAT").text
    assert confirm(manager, "power", new_name="Battery", new_unit="V", factor=0.001).status_code == 302
    report(2), report(3), report(3)
    assert stored(truck, Signal.objects.get(name="Battery")) == [24.102, 24.103]


_STATUS = {"Vin": "A", "CreatedDateTime": "2026-03-10T07:00:00Z", "UptimeData": {"Coolant": 88.5}}
_STATUS["SnapshotData"] = {"GNSSPosition": {"Latitude": 50.1}}
_MACHINE = """<Fleet snapshotTime="2026-03-10T08:00:00Z"><Equipment>
<EquipmentHeader><PIN>A</PIN></EquipmentHeader>
<Location datetime="2026-03-10T07:00:00Z"><Latitude>50.1</Latitude></Location>
<FuelRemaining datetime="2026-03-10T07:00:00Z"><Percent>88.5</Percent></FuelRemaining></Equipment></Fleet>"""


@pytest.mark.parametrize(
    ("route", "body", "name"),
    [
        ("rfms/", json.dumps({"VehicleStatus": [_STATUS]}), "uptimeData.coolant"),
        ("aemp/", _MACHINE, "FuelRemaining.Percent"),
    ],
)
def test_makers_formats_offer_their_values_but_no_position(api, person, truck, heat, route, body, name):
    send(device := api("device"), route, body)
    assert ReportedValue.objects.count() == 1
    confirm(person(), name, signal=heat.pk, offset=1)
    assert send(device, route, body)["samples"] == 1
    assert stored(truck, heat) == [89.5]


def test_the_api_adds_pages_and_deletes_samples_within_the_depots(api, truck, heat):
    manager, row = api("manager"), {"vehicle": "a", "time": "2026-03-01T10:00:00Z"}
    add("signals", name="load")
    sent = [{"signal": "heat", "value": 1}, {"heat": 1}, {"heat": 2, "load": 3}, {"cold": 1}, {}, {"load": 4}]
    assert [manager.post(URL, row | each).status_code for each in sent] == [201, 200, 409, 400, 400, 201]
    send(manager, "series/", [block(step_s=86_400, values=[5, 6, 7, 8])])
    add("transfers", vehicle="A", date="2026-03-12", depot="South")

    def values(client, query=""):
        return [each["value"] for each in every_page(client, f"{URL}?limit=2{query}")]

    assert values(manager) == values(api("viewer", "South")) == [1, 5, 6, 7, 8, 4]
    assert values(api("viewer", "North")) == [1, 5, 6, 4]
    assert values(manager, "&signal=heat&from=2026-03-11&to=2026-03-12") == [6, 7]
    stretch = f"{URL}?vehicle=A&signal=heat&from=2026-03-11"
    assert api("manager", "North").delete(stretch).status_code == 403
    assert manager.delete(stretch).json() == {"deleted": 3}
    assert (stored(truck, heat), Series.objects.get(signal=heat).last_value) == ([1, 5], 5)
