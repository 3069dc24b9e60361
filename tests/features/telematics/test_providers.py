"""Each provider's own login and paging, against servers on loopback."""

import base64
from datetime import datetime
from urllib.parse import parse_qs, urlsplit

import pytest
from django.utils import timezone

from fleet.features.telematics.formats import geotab
from fleet.features.telematics.models.devices import UnknownDevice
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.models.mappings import ReportedValue
from fleet.features.telematics.services.mappings import map_value
from fleet.records.models import Change
from tests.factories import SYSTEM, add
from tests.features.signals.sampling import stored
from tests.features.telematics import makers
from tests.features.telematics.helpers import readings
from tests.features.telematics.makers import PASSWORD, TOKEN, at, geotab_row, samsara_vehicle
from tests.features.telematics.test_feeds import (
    add_feed,
    aemp_page,
    answer_in_turn,
    hours,
    paths,
    poll,
    rfms_page,
    wait_minutes,
)

USER = {"login": "basic", "username": "api", "password": PASSWORD, "secret": ""}
GEOTAB = {"format": "geotab", "database": "acme", **USER}
ODOMETER, HOURS = "DiagnosticOdometerId", "DiagnosticEngineHoursId"


def meters():
    return [(code, int(time[11:13]), km, hours) for code, time, km, hours in readings()]


def codes():
    return set(FaultCode.objects.values_list("code", "count"))


def test_rfms_logs_in_with_basic_and_pages_the_latest_statuses_by_vin(remote, db):
    vins = [add("vehicles", code=f"T{n}", depot="North", vin=f"ZZZTR4X20N000000{n}").vin for n in range(3)]

    def answer(request):
        query = parse_qs(urlsplit(request.path).query)
        if (
            request.headers["Authorization"]
            != "Basic " + base64.b64encode(f"api:{PASSWORD}".encode()).decode()
        ):
            return 401, {}, b""
        if "starttime" in query:
            return 400, {}, b""
        vin = min(each for each in vins if each > query.get("lastVin", [""])[0])
        status = {"Vin": vin, "CreatedDateTime": at(1), "ReceivedDateTime": at(2), "TotalEngineHours": 5}
        return 200, {}, {"VehicleStatus": [status], "MoreDataAvailable": vin != vins[-1]}

    remote.answer = answer
    add_feed(
        remote, "/vehiclestatuses?starttime=2020-01-01T00:00:00Z&latestOnly=true", format="rfms2", **USER
    )
    assert (poll().last_error, poll().last_error, hours()) == ("", "", [5, 5, 5])
    assert paths(remote)[3:] == paths(remote)[:3]


def test_rfms_starts_afresh_if_it_has_been_away_for_longer_than_the_provider_keeps_data(remote, truck):
    def answer(request):
        query = parse_qs(urlsplit(request.path).query)
        age = timezone.now() - datetime.fromisoformat(*query["starttime"])
        return (400, {}, b"") if age.days > 14 or "stoptime" in query else rfms_page(1)

    remote.answer = answer
    add_feed(remote, "/vehiclestatuses?stoptime=2020-01-01T00:00:00Z", format="rfms4")
    Feed.objects.update(cursor={"start": "2020-01-01T00:00:00Z"})
    assert "starts afresh" in poll().last_error
    assert (poll().last_error, hours()) == ("", [1])


def test_a_wrong_token_address_is_named_and_a_refused_login_keeps_the_cursor(remote, db):
    cursor = {"start": "2020-01-01T00:00:00Z"}
    add_feed(remote, format="rfms4", token_url=f"{remote.url}/token", **USER | {"login": "password_grant"})
    Feed.objects.update(cursor=cursor, password="4")
    answer_in_turn(remote, (404, {}, b""), (400, {}, b""))
    assert "HTTP 404. Check the token address" in poll().last_error
    assert ("refused the credentials" in (feed := poll()).last_error, feed.cursor) == (True, cursor)


@pytest.mark.parametrize("client", [{}, {"client_id": "us"}, {"client_id": "us", "secret": "own"}])
def test_a_password_grant_names_the_client_as_far_as_there_is_one(remote, truck, client):
    remote.answer = lambda r: (200, {}, {"access_token": "t0k"}) if r.path == "/token" else aemp_page(1)
    add_feed(remote, token_url=f"{remote.url}/token", **USER | {"login": "password_grant"} | client)
    assert (poll().last_error, hours()) == ("", [1])
    login, page = remote.requests
    form = {name: value for name, [value] in parse_qs(login.body.decode()).items()}
    in_body = {} if "secret" in client else client
    assert form == {"grant_type": "password", "username": "api", "password": PASSWORD, **in_body}
    assert login.headers["Authorization"] == ("Basic dXM6b3du" if "secret" in client else None)
    assert page.headers["Authorization"] == "Bearer t0k"


def test_a_password_is_kept_only_for_its_server_and_never_shown(remote, new_remote, person):
    administrator = person("administrator")
    form = {"name": "G", "url": remote.url, "every_minutes": 15, "pause_s": 0, **GEOTAB}

    def errors(page, **changes):
        return set(administrator.post(page, form | changes).context["form"].errors)

    assert errors("/feeds/add/", login="bearer") == errors("/feeds/add/", format="samsara") == {"login"}
    assert errors("/feeds/add/", database="", password="") == {"database", "password"}
    administrator.post("/feeds/add/", form)
    url = f"/feeds/{Feed.objects.get().pk}/"
    assert errors(url, url=new_remote().url, password="") == {"password"}
    assert administrator.post(url, form | {"password": "", "secret": "unused"}).status_code == 302
    assert Feed.objects.values_list("password", "secret").get() == (PASSWORD, "")
    assert "pass:w" not in administrator.get(url).text + str(list(Change.objects.values()))
    assert errors(url, format="aemp", login="bearer") == {"secret"}


def test_samsara_gives_meters_and_codes_and_goes_on_from_its_cursors(remote, truck):
    add("vehicles", code="V2", depot="North")
    odometer = [{"time": at(1), "value": 184_250_300}, {"time": at(2), "value": "broken"}]
    remote.answer = samsara = makers.Samsara(
        samsara_vehicle(
            obdOdometerMeters=odometer,
            obdEngineSeconds=[{"time": at(1), "value": 5400}],
            faultCodes=[makers.SAMSARA_FAULTS],
        ),
        samsara_vehicle("V2", "ZZZTR4X20N0000002", gpsOdometerMeters=[{"time": at(3), "value": 7000}]),
        samsara_vehicle("T17", "ZZZTR4X20N0000003", obdOdometerMeters=odometer[:1]),  # another one's name
    )
    add_feed(remote, "", format="samsara", secret=TOKEN)
    assert (poll().last_error, meters()) == ("", [("T17", 1, 184_250.3, 1.5), ("V2", 3, 7, None)])
    assert codes() == {("SPN 110 FMI 0", 1), ("P0301", 1), ("E-41", 1)}
    assert UnknownDevice.objects.get().device_id == "ZZZTR4X20N0000003"

    samsara.vehicles.append(samsara_vehicle(obdEngineSeconds=[{"time": at(4), "value": 7200}]))
    samsara.refusals = [(429, {"Retry-After": "119.4"}, b""), (401, {}, b"")]
    assert wait_minutes(poll()) == 2
    assert "refused the credentials" in poll().last_error
    remote.requests.clear()
    assert ("1 stored, 0 known" in poll().last_result, len(remote.requests)) == (True, 2)
    samsara.refusals = [(400, {}, b"")]  # the cursor has expired
    assert (len((feed := poll()).cursor["positions"]), "starts afresh" in feed.last_error) == (1, True)
    assert (poll().last_error, len(meters())) == ("", 3)


def test_geotab_gives_meters_and_codes_and_goes_on_from_its_versions(remote, new_remote, truck, monkeypatch):
    monkeypatch.setattr(geotab, "STATUS_ROWS", 2)
    monkeypatch.setattr(geotab, "CALLS_AT_ONCE", 1)
    own = new_remote()
    remote.answer = own.answer = server = makers.Geotab(path=f"127.0.0.1:{own.server_port}")
    server.entities["StatusData"] = [
        geotab_row(1, ODOMETER, "b9", data=5),
        *(geotab_row(hour, ODOMETER, data=hour * 50_000) for hour in (1, 2)),
        geotab_row(2, HOURS, data=9000),
    ]
    server.entities["FaultData"] = [
        geotab_row(1, "a1", failureMode={"id": "f0"}, faultState="Active"),
        geotab_row(2, "a1", failureMode={"id": "f0"}, faultState="Inactive"),
        *(geotab_row(1, each, failureMode="NoFailureModeId") for each in ("a2", "a3")),
    ]
    add_feed(remote, "", **GEOTAB)
    assert (poll().last_error, meters()) == ("", [("T17", 1, 50, None), ("T17", 2, 100, 2.5)])
    assert codes() == {("SPN 110 FMI 0", 1), ("P0135", 1), ("GEOTABGO 136", 1)}
    assert (UnknownDevice.objects.get().device_id, len(remote.requests)) == ("geotab b9", 1)

    server.entities["StatusData"].append(geotab_row(3, ODOMETER, data=150_000))
    server.over_limit = True
    assert (wait_minutes(feed := poll()), "rate limit" in feed.last_error) == (2, True)
    server.over_limit = False
    server.sessions.append("after ours has lapsed")
    assert ("1 stored, 0 known" in poll().last_result, len(remote.requests)) == (True, 2)


def test_geotab_says_why_a_login_fails_and_stays_in_its_domain(remote, new_remote, db):
    other = new_remote()
    remote.answer = makers.Geotab(path=f"localhost:{other.server_port}")
    add_feed(remote, "/", **GEOTAB)
    assert ("another domain" in poll().last_error, other.requests) == (True, [])
    Feed.objects.update(password="wrong")
    assert "refused the credentials" in poll().last_error
    remote.answer = lambda request: (200, {}, b"<html>")
    assert "not a reply of Geotab" in poll().last_error


@pytest.mark.parametrize("name", ["engineCoolantTemperatureMilliC", "DiagnosticEngineCoolantTemperatureId"])
def test_a_provider_is_asked_for_a_value_once_it_has_a_signal(remote, truck, name):
    if name in geotab.SENSORS:
        remote.answer = makers.Geotab()
        remote.answer.entities["StatusData"] = [geotab_row(1, name, data=88.5)]
        add_feed(remote, "", **GEOTAB)
    else:
        remote.answer = makers.Samsara(samsara_vehicle(**{name: [{"time": at(1), "value": 88_500}]}))
        add_feed(remote, "", format="samsara", secret=TOKEN)
    heat = add("signals", name="heat")
    assert (poll().last_error, stored(truck, heat)) == ("", [])
    offered = ReportedValue.objects.get(name=name)
    map_value(offered, heat, SYSTEM, factor=offered.factor, offset=0)
    assert "New samples: 1." in poll().last_result
    assert (poll().last_error, stored(truck, heat)) == ("", [88.5])
