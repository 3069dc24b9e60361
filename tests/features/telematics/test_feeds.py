"""Feeds, against a provider on loopback."""

import base64
import json
import logging
from datetime import timedelta
from email.utils import format_datetime
from urllib.parse import parse_qs, urlsplit

import pytest
from django.utils import timezone

from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.feeds import poll_soon, save_feed
from fleet.features.telematics.services.polling import poll_due_feeds
from fleet.records.models import Change
from tests.factories import SYSTEM, add
from tests.features.telematics.helpers import readings, sample
from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import make_user
from tests.pages import download

pytestmark = pytest.mark.postgres

SECRET = "s3cret/value"
VIN = "ZZZTR4X20N0000321"


def add_feed(remote, path="/Fleet/1", **values):
    values = {"name": "Maker", "url": remote.url + path, "secret": SECRET, "pause_s": 0, **values}
    return save_feed(Feed(**values), SYSTEM)


def poll():
    """As if its time had come."""
    Feed.objects.update(next_poll_at=timezone.now())
    poll_due_feeds()
    return Feed.objects.get()


def wait_minutes(feed):
    return round((feed.next_poll_at - timezone.now()) / timedelta(minutes=1))


def paths(remote):
    return [request.path for request in remote.requests]


def hours():
    return [each[3] for each in readings()]


def aemp_page(hour, next_link=None):
    meter = {"datetime": f"2026-03-10T0{hour}:00:00Z", "Hour": hour}
    equipment = {"EquipmentHeader": {"PIN": VIN}, "CumulativeOperatingHours": meter}
    return (
        200,
        {},
        {"Links": [{"rel": "next", "href": next_link}] if next_link else [], "Equipment": [equipment]},
    )


def rfms_page(hour, **envelope):
    times = {
        "createdDateTime": f"2026-03-10T0{hour}:00:00Z",
        "receivedDateTime": f"2026-03-10T0{hour}:00:04Z",
    }
    statuses = [{"vin": VIN, "totalEngineHours": hour, **times}]
    return 200, {}, {"vehicleStatusResponse": {"vehicleStatuses": statuses}, **envelope}


def answer_in_turn(remote, *answers):
    waiting = list(answers)
    remote.answer = lambda request: waiting.pop(0)


def test_aemp_pages_are_followed_and_then_the_feed_waits_its_interval(remote, truck):
    answer_in_turn(remote, aemp_page(1, f"{remote.url}/Fleet/2"), aemp_page(2, "3"), aemp_page(3))
    add_feed(remote)
    poll_due_feeds()
    poll_due_feeds()
    assert (paths(remote), hours()) == (["/Fleet/1", "/Fleet/2", "/Fleet/3"], [1, 2, 3])
    assert {request.headers["Authorization"] for request in remote.requests} == {f"Bearer {SECRET}"}
    feed = Feed.objects.get()
    assert (wait_minutes(feed), feed.cursor, bool(feed.last_success_at)) == (15, {}, True)


def test_the_pause_between_pages_is_kept(remote, truck):
    answer_in_turn(remote, aemp_page(1, "2"), aemp_page(2))
    add_feed(remote, pause_s=120)
    assert (wait_minutes(poll()), hours()) == (2, [1])
    poll()
    assert paths(remote) == ["/Fleet/1", "/Fleet/2"]


def test_a_link_or_redirect_to_another_server_is_not_followed(remote, new_remote, truck):
    other = new_remote()
    answer_in_turn(remote, aemp_page(1, f"{other.url}/Fleet/2"), (302, {"Location": other.url}, b""))
    add_feed(remote)
    assert "own host" in poll().last_error
    assert "Redirects are not followed" in poll().last_error
    assert (other.requests, hours()) == ([], [1])


def test_pages_that_lead_in_a_circle_end_the_round(remote, truck):
    answer_in_turn(remote, aemp_page(1, "2"), aemp_page(2, "1"))
    add_feed(remote)
    assert "circle" in poll().last_error
    assert hours() == [1, 2]


def test_errors_back_off_and_the_round_resumes_at_its_stored_page(remote, truck):
    answer_in_turn(remote, aemp_page(1, "2"), *[(503, {}, b"")] * 7, aemp_page(2))
    add_feed(remote)
    assert [wait_minutes(poll()) for _ in range(7)] == [15, 30, 60, 120, 240, 360, 360]
    assert "HTTP 503" in Feed.objects.get().last_error
    feed = poll()
    assert (feed.last_error, feed.failures, wait_minutes(feed)) == ("", 0, 15)
    assert (paths(remote).count("/Fleet/1"), hours()) == (1, [1, 2])


def test_the_wait_does_not_grow_while_a_round_gets_on_between_errors(remote, truck):
    answer_in_turn(
        remote, *(each for n in range(1, 6) for each in (aemp_page(n, f"{n + 1}"), (429, {}, b"")))
    )
    add_feed(remote)
    assert ([wait_minutes(poll()) for _ in range(5)], hours()) == ([15, 30, 30, 30, 30], [1, 2, 3, 4, 5])


def test_a_corrected_login_is_not_shown_with_the_old_ones_error(remote, truck, person):
    administrator = person("administrator")

    def shown():
        (row,) = download(administrator, "/feeds/", "feeds")
        return row["State"], row["Last result"][:9]

    answer_in_turn(remote, aemp_page(1), (401, {}, b""), aemp_page(2))
    add_feed(remote)
    poll()
    feed = poll()
    feed.secret = "bearer new"
    save_feed(feed, SYSTEM)
    assert shown() == ("waiting", "")
    poll()
    assert (shown(), remote.requests[-1].headers["Authorization"]) == (("working", "Last page"), "Bearer new")
    Feed.objects.update(enabled=False)
    assert "Maker is off" in administrator.post(f"/feeds/{feed.pk}/poll/", follow=True).text


@pytest.mark.parametrize("style", ["seconds", "date", "rfms"])
def test_the_providers_rate_limit_holds_even_against_poll_now(remote, db, style):
    until = timezone.now() + timedelta(minutes=40)
    header = {
        "seconds": {"Retry-After": "2400"},
        "date": {"Retry-After": format_datetime(until, usegmt=True)},
        "rfms": {"X-Rate-Limit-Reset": str(int(until.timestamp()))},
    }[style]
    remote.answer = lambda request: (429, header, b"")
    add_feed(remote)
    poll_soon(feed := poll(), SYSTEM)
    poll_due_feeds()
    assert (wait_minutes(feed), len(remote.requests), "rate limit" in feed.last_error) == (40, 1, True)


def test_rfms_goes_on_by_link_or_by_received_time_and_keeps_its_cursor(remote, truck):
    answer_in_turn(
        remote,
        rfms_page(1, moreDataAvailable=True),
        rfms_page(2, moreDataAvailable=True, moreDataAvailableLink="/rfms/vehiclestatuses?lastVin=Z"),
        rfms_page(3, moreDataAvailable=False),
        (200, {}, {"vehicleStatusResponse": {}, "requestServerDateTime": "2026-03-10T08:00:00Z"}),
    )
    add_feed(remote, "/rfms/vehiclestatuses", format="rfms4")
    poll()
    assert poll().cursor == {"start": "2026-03-10T07:59:00Z"}
    first, *later = [parse_qs(urlsplit(path).query) for path in paths(remote)]
    assert list(first) == ["starttime"]
    assert later == [
        {"starttime": ["2026-03-10T01:00:05Z"]},
        {"lastVin": ["Z"]},
        {"starttime": ["2026-03-10T03:00:04Z"]},
    ]
    assert remote.requests[0].headers["Accept"] == "application/json; rfms=vehiclestatuses.v4.0"
    assert hours() == [1, 2, 3]


def test_rfms_2_is_asked_for_by_its_media_type_and_latest_only_takes_no_start(remote, db):
    remote.answer = lambda request: (200, {}, sample("rfms2-vehiclestatuses.json"))
    add_feed(remote, "/rfms/vehiclestatus?latestOnly=true", format="rfms2")
    assert "1 from unknown devices" in poll().last_result
    assert paths(remote) == ["/rfms/vehiclestatus?latestOnly=true"]
    assert "v2.1+json" in remote.requests[0].headers["Accept"]


@pytest.mark.parametrize("in_body", [False, True])
def test_oauth2_logs_in_once_and_again_when_its_token_is_refused(remote, truck, in_body):
    granted = []

    def answer(request):
        if request.path != "/token":
            return (
                aemp_page(1)
                if request.headers["Authorization"] == f"Bearer {granted[-1]}"
                else (401, {}, b"")
            )
        form = parse_qs(request.body.decode())
        assert (form["grant_type"], form["scope"]) == (["client_credentials"], ["read"])
        basic = request.headers["Authorization"] == "Basic " + base64.b64encode(b"us:s3cret%2Fvalue").decode()
        if not (form.get("client_secret") == [SECRET] if in_body else basic):
            return 401, {}, b""
        granted.append(f"token{len(granted)}")
        return 200, {}, {"access_token": granted[-1], "expires_in": 3600}

    remote.answer = answer
    add_feed(remote, login="oauth2", token_url=f"{remote.url}/token", client_id="us", scope="read")
    assert (poll().last_error, poll().last_error, granted) == ("", "", ["token0"])
    granted.append("withdrawn")
    assert (poll().last_error, len(granted), hours()) == ("", 3, [1])


def test_a_page_that_cannot_be_stored_moves_no_cursor_and_holds_up_no_other_feed(remote, truck, monkeypatch):
    remote.answer = lambda request: aemp_page(1, "2") if request.path == "/Fleet/1" else (200, {}, b"<html>")
    add_feed(remote)
    add_feed(remote, "/login", name="Other")
    monkeypatch.setattr("fleet.features.telematics.formats.paging.after_aemp", lambda *arguments: 1 / 0)
    poll_due_feeds()
    maker, other = Feed.objects.all()
    assert (maker.cursor, hours(), "internal error" in maker.last_error) == ({}, [], True)
    assert "is a web page" in other.last_error


def test_a_feed_that_is_off_or_claimed_is_left_alone_until_the_claim_lapses(remote, truck):
    remote.answer = lambda request: aemp_page(1)
    add_feed(remote, enabled=False)
    poll()
    Feed.objects.update(enabled=True, claimed_until=timezone.now() + timedelta(minutes=1))
    poll()
    assert remote.requests == []
    Feed.objects.update(claimed_until=timezone.now())
    assert poll().last_success_at


def test_the_secret_is_never_shown_or_logged(remote, new_remote, person, caplog):
    caplog.set_level(logging.DEBUG)
    administrator = person("administrator")
    form = {"name": "Maker", "format": "aemp", "url": f"{remote.url}/Fleet/1", "login": "bearer"}
    form |= {"every_minutes": 15, "pause_s": 0, "enabled": "on"}
    refused = administrator.post(
        "/feeds/add/", form | {"secret": SECRET, "url": "ftp://x", "login": "oauth2"}
    )
    assert set(refused.context["form"].errors) == {"url", "token_url", "client_id"}
    assert list(administrator.post("/feeds/add/", form).context["form"].errors) == ["secret"]
    administrator.post("/feeds/add/", form | {"secret": SECRET})
    url = f"/feeds/{Feed.objects.get().pk}/"
    assert administrator.post(url, form | {"every_minutes": 30}).status_code == 302
    assert "another server" in administrator.post(url, form | {"url": new_remote().url}).text
    echo = {"Equipment": [{"EquipmentHeader": {"PIN": VIN}, "Distance": {"Odometer": SECRET}}]}
    answer_in_turn(remote, (200, {}, echo), (401, {}, f"{SECRET} is wrong".encode()))
    poll()
    assert (poll().secret, Feed.objects.get().every_minutes) == (SECRET, 30)
    (row,) = download(administrator, "/feeds/", "feeds")
    assert (row["State"], "refused the credentials" in row["Last result"]) == ("failing", True)
    shown = [administrator.get(each).text for each in (url, "/feeds/", "/history/")]
    stored = json.dumps([*Change.objects.values("before", "after"), *Feed.objects.values("last_result")])
    assert SECRET not in "".join([*shown, refused.text, stored, caplog.text])


def test_only_an_administrator_manages_feeds(remote, person):
    feed, manager = add_feed(remote), person()
    urls = ["/feeds/", "/feeds/add/", *(f"/feeds/{feed.pk}/{end}" for end in ("", "poll/", "delete/"))]
    assert {manager.post(url).status_code for url in urls} == {403}
    person("administrator").post(urls[-1])
    assert not Feed.objects.exists()


def test_a_feed_is_added_and_its_machine_assigned_in_a_browser(page, live_server, remote):
    add("vehicles", code="D4")
    remote.answer = lambda request: (200, {}, sample("aemp-fleet.xml"))
    page.set_viewport_size(PHONE)
    log_in(page, live_server.url, make_user("administrator").username)
    page.goto(f"{live_server.url}/feeds/add/")
    for name, value in {"name": "Maker", "url": f"{remote.url}/Fleet/1", "secret": SECRET}.items():
        page.fill(f"[name={name}]", value)
    assert [page.is_visible(f"[name={name}]") for name in ("password", "database", "scope")] == [False] * 3
    page.select_option("[name=format]", "geotab")
    page.get_by_label("user name and password").check()
    shown = [
        name for name in ("secret", "password", "database", "scope") if page.is_visible(f"[name={name}]")
    ]
    assert shown == ["password", "database"]
    page.select_option("[name=format]", "aemp")
    page.get_by_label("bearer token").check()
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Maker is saved").wait_for()
    poll_due_feeds()
    page.reload()
    assert page.locator("#feeds .badge").inner_text() == "working"
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.get_by_role("link", name="Assign them").click()
    page.get_by_role("link", name="Assign", exact=True).click()
    page.fill("[name=vehicle]", "D4")
    page.get_by_role("button", name="Assign").click()
    page.get_by_text("Messages applied: 1").wait_for()
    assert readings() == [("D4", "2026-03-10 07:52:00", 48211.5, 6410.75)]
