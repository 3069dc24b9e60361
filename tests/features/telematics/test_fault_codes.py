import json
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.features.jobs.models import Failure
from fleet.features.telematics.formats.faults import read_faults
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.selectors import watched_codes
from fleet.features.telematics.services.fault_codes import move_fault_codes
from fleet.platform.models.settings import FleetSettings
from tests.factories import SYSTEM, add, edit
from tests.features.telematics.helpers import figure, position, sample, send, utc
from tests.pages import download, words

pytestmark = pytest.mark.postgres

LIST = "/fault-codes/"


def report(device, codes, hour=7, vehicle="T17"):
    return send(device, "", [{"vehicle": vehicle, "time": f"2026-03-10T{hour:02}:00Z", "fault_codes": codes}])


def lines():
    found = FaultCode.objects.order_by("vehicle__code", "code")
    return [(line.code, line.first_seen_at.hour, line.last_seen_at.hour, line.count) for line in found]


def listed(client, query=""):
    return sorted((row["Vehicle"], row["Code"]) for row in download(client, LIST + query, "codes"))


@pytest.fixture
def line(device, truck):
    for hour in (6, 9):
        send(device, "traccar/", position(f"2026-03-10T0{hour}:00:00Z", odometer=hour * 10_000))
    report(device, "P0301")
    return FaultCode.objects.get()


def test_the_sample_bytes_give_their_codes(device, truck):
    samples = json.loads(sample("fault-codes.json"))
    report(device, [{"bytes": each["bytes"]} for each in samples["obd2"] + samples["j1939"]])
    stored = FaultCode.objects.order_by("code")
    assert [each.code for each in stored.filter(standard="obd2")] == ["P0301", "P0A80", "U0100"]
    assert list(stored.filter(standard="j1939").values_list("spn", "fmi")) == [(110, 0), (520372, 16)]
    assert report(device, samples["obd2"] + samples["j1939"])["fault_codes"] == 0


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("p0a80  U0100", [("P0A80", "obd2"), ("U0100", "obd2")]),
        ("P538f", [("P538F", "other")]),
        ("P0000 P0301", [("P0301", "obd2")]),
        (1234, [("1234", "other")]),
        (0, []),
        ("", []),
        ("SPN 110 FMI 0, spn-110-fmi-0", [("SPN 110 FMI 0", "j1939")] * 2),
        ([{"spn": 110, "fmi": 0}], [("SPN 110 FMI 0", "j1939")]),
        ("SPN 524288 FMI 1", [("SPN 524288 FMI 1", "other")]),
        ([{"bytes": "6E 00 00 83"}], [("J1939 6E 00 00", "other")]),
    ],
)
def test_a_code_has_one_spelling(given, expected):
    assert [fault[:2] for fault in read_faults(given, "dtcs")] == expected


def test_a_vehicle_and_code_have_one_line_whatever_the_order_and_repeats(device, truck):
    for hour, codes in [(8, "P0301"), (9, "p0301 U0100"), (7, "P0301"), (9, "P0301 U0100")]:
        send(device, "traccar/", position(f"2026-03-10T0{hour}:00:00Z", odometer=hour * 1000, dtcs=codes))
    assert lines() == [("P0301", 7, 9, 3), ("U0100", 9, 9, 1)]


def test_an_aemp_series_keeps_the_makers_code_and_description(device, truck):
    body = """<FaultCodeMessages><FaultCode datetime="2026-03-10T07:00:00Z">
        <CodeIdentifier>E-360(2)</CodeIdentifier><CodeDescription>Low oil pressure</CodeDescription>
        </FaultCode></FaultCodeMessages>"""
    assert send(device, "aemp/", body)["rejected"]
    assert send(device, "aemp/?device=T17", body)["fault_codes"] == 1
    stored = FaultCode.objects.values_list("code", "standard", "description")
    assert stored.get() == ("E-360(2)", "other", "Low oil pressure")


def test_a_code_counts_only_once_a_person_makes_it_a_failure(api, person, line):
    add("maintenance", vehicle="T17", started_at="2026-03-01", finished_at="2026-03-01")
    assert figure(api, "failure-flow")["failures"] == 0
    mechanic, url = person("mechanic"), f"{LIST}{line.pk}/failure/"
    assert 'value="2026-03-10T07:00"' in mechanic.get(url).text
    form = {"occurred_at": "2026-03-10T07:00", "cause": "P0301", "system": "Engine"}
    backwards = mechanic.post(url, form | {"restored_at": "2026-03-09T07:00"})
    assert list(backwards.context["form"].errors) == ["restored_at"]
    assert mechanic.post(url, form).status_code == 302
    assert "already" in mechanic.post(url, form).text
    failure = Failure.objects.get()
    assert (failure.system.name, failure.downtime_known) == ("Engine", False)
    assert failure.origin.user == mechanic.user
    assert figure(api, "failure-flow")["failures"] == 1


def test_a_code_that_comes_back_after_its_repair_is_new_again(device, person, line):
    person().post(f"{LIST}{line.pk}/failure/", {"occurred_at": "2026-03-10T07:00", "in_repair": "on"})
    report(device, "P0301", 8)
    edit(Failure.objects.get(), restored_at="2026-03-10T10:00Z")
    report(device, "P0301", 9)
    assert FaultCode.objects.get().status == "failure"
    report(device, "P0301", 11)
    assert FaultCode.objects.get().status == "new"


def test_a_code_whose_failure_is_deleted_is_open_again(api, person, line):
    manager = person()
    manager.post(f"{LIST}{line.pk}/failure/", {"occurred_at": "2026-03-10T07:00"})
    assert listed(manager) == []
    assert api().delete(f"/api/v1/failures/{Failure.objects.get().pk}/").status_code == 204
    assert listed(manager) == [("T17", "P0301")]


def test_ignoring_hides_a_code_and_watching_offers_it_to_the_alerts(device, person, line):
    mechanic, url = person("mechanic"), f"{LIST}{line.pk}/status/"
    assert mechanic.post(f"{url}?next=/vehicles/", {"status": "ignored"}).url == "/vehicles/"
    report(device, "P0301", 8)
    assert (listed(mechanic), listed(mechanic, "?status=ignored")) == ([], [("T17", "P0301")])
    now = utc("2026-03-11")
    assert not watched_codes(SYSTEM, now)
    assert mechanic.post(f"{url}?next=//elsewhere.example/", {"status": "watched"}).url == LIST
    assert "Choose new" in mechanic.post(url, {"status": "failure"}, follow=True).text
    assert [each.decided_by for each in watched_codes(SYSTEM, now)] == [mechanic.user.username]
    assert not watched_codes(SYSTEM, now + timedelta(days=7))


def test_a_viewer_only_reads_and_another_depot_sees_nothing(person, line):
    viewer, stranger = person("viewer", "North"), person("manager", "South")
    assert "P0301" in viewer.get(f"/vehicles/{line.vehicle_id}/").text
    assert "Make a failure" not in viewer.get(LIST).text
    assert (listed(viewer), listed(stranger)) == ([("T17", "P0301")], [])
    for action in ("status", "failure"):
        replies = [each.post(f"{LIST}{line.pk}/{action}/").status_code for each in (viewer, stranger)]
        assert replies == [403, 404]


def test_the_list_filters_keeps_text_as_text_and_runs_a_fixed_number_of_queries(device, person, line):
    manager = person()
    FleetSettings.objects.update(time_zone="Europe/Kyiv")
    with CaptureQueriesContext(connection) as few:
        assert "P0301 OBD-II: powertrain 10 Mar 2026 10 Mar 2026, 09:00 1" in words(manager.get(LIST).text)
    queries = len(few)
    add("vehicles", code="S1", depot="South")
    report(device, [{"code": "<b>", "description": "<i>oil"}, {"spn": 110, "fmi": 0}], vehicle="S1")
    with CaptureQueriesContext(connection) as more:
        page = manager.get(LIST).text
    assert len(more) == queries
    assert "&lt;i&gt;oil" in page
    assert "too high, most severe" in page
    assert listed(manager, "?depot=North") == listed(manager, "?vehicle=T17") == [("T17", "P0301")]
    assert listed(manager, "?code=OIL") == [("S1", "<B>")]


def test_merged_vehicles_pool_their_codes(device, line):
    double = add("vehicles", code="T17b")
    for hour in (7, 9):
        report(device, "P0301 U0100", hour, "T17b")
    move_fault_codes(double, line.vehicle)
    assert lines() == [("P0301", 7, 9, 2), ("U0100", 7, 9, 2)]
    assert not double.fault_codes.exists()


def test_a_report_dated_in_the_future_does_not_put_its_code_first(device, truck, person):
    report(device, "P0301", hour=6)
    report(device, "U0100", hour=7)
    send(device, "", [{"vehicle": "T17", "time": "2099-01-01T00:00Z", "fault_codes": "P0301 P0A80"}])
    viewer = person("viewer")
    for url, table in ((LIST, "codes"), (f"/vehicles/{truck.pk}/", "fault-codes")):
        shown = [(row["Code"], row["Last"][:4]) for row in download(viewer, url, table)]
        assert shown == [("U0100", "2026"), ("P0301", "2026"), ("P0A80", "2099")]
