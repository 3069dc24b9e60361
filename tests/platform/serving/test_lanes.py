import multiprocessing
import re
import resource
import sqlite3
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

import httpx
import pytest
from django.contrib.sessions.backends.db import SessionStore
from django.test import RequestFactory
from django.utils.regex_helper import normalize

from fleet.config import heavy
from fleet.features.accounts.services.tokens import create_token, revoke_token
from fleet.platform.models.people import Token
from fleet.platform.serving import processes, routing
from fleet.platform.serving.callers import caller_of, is_known
from fleet.platform.serving.lane import Bound, Lane, Refused
from fleet.platform.serving.server import THREADS
from tests.factories import SYSTEM
from tests.fixtures.browser import log_in
from tests.fixtures.processes import eventually
from tests.platform.access.routes import routes

SET_UP = """
from fleet.features.accounts.services.tokens import create_token
from tests.factories import SYSTEM, add
from tests.fixtures.people import make_user
add("vehicles", code="A")
print(make_user("administrator").username, *(create_token(SYSTEM, name=n, role="manager") for n in "ab"))
"""


def environ_of(method, address, body="", caller=""):
    headers = {"Authorization": f"Bearer {caller}", "Cookie": f"sessionid={caller}"}
    return RequestFactory().generic(method, address, body, headers=headers).environ


def test_a_caller_queues_behind_itself_alone_and_is_refused_past_the_bound():
    lane, go, running = Lane(running=Bound(2, 1), admitted=Bound(4, 3)), threading.Event(), []

    def work(caller):
        try:
            with lane.turn(caller):
                running.append(caller)
                go.wait(60)
        except Refused as refusal:
            return refusal.status
        return 200

    with ThreadPoolExecutor(6) as pool:
        calls = [pool.submit(work, "greedy") for _ in range(4)]
        assert next(as_completed(calls)).result() == 429
        calls.append(pool.submit(work, "modest"))
        eventually(lambda: sorted(running) == ["greedy", "modest"])
        assert work("late") == 503
        go.set()
    assert sorted(call.result() for call in calls) == [200, 200, 200, 200, 429]
    assert [work("greedy") for _ in range(9)] == [200] * 9


def test_each_request_has_its_lane():
    for lane, requests in {
        routing.CALCULATIONS: "POST /api/v1/methods/x/, GET /budget/, GET /report/pdf/, GET /?export=a",
        routing.DOWNLOADS: "GET /imports/export/readings.csv",
        routing.TELEMETRY: "POST /api/v1/telemetry/traccar/",
        routing.WRITES: "POST /shop/report/, POST /api/v1/failures/",
        routing.READS: "GET /, GET /shop/, GET /methods/, GET /imports/1/, GET /api/v1/components/",
        routing.SINGLE_SIGN_ON: "GET /sso/login/, GET /sso/callback/?code=a",
        routing.HEALTH: "GET /healthz",
    }.items():
        for request in requests.split(", "):
            assert routing.lane_of(environ_of(*request.split())) is lane, request
    assert routing.lane_of(environ_of("POST", "/api/v1/telemetry/", " " * 10**5)) is routing.WRITES
    slow = (
        routing.CALCULATIONS,
        routing.DOWNLOADS,
        routing.WRITES,
        routing.TELEMETRY,
        routing.SINGLE_SIGN_ON,
    )
    assert sum(lane.admitted.in_all for lane in slow) + 16 < THREADS
    # A renamed route must not drop out unnoticed.
    forms = [normalize(route.regex)[0] for route in routes()]
    addresses = [template % dict.fromkeys(parts, "1") for template, parts in forms]
    matched = " ".join(each for each in addresses if re.match("|".join(heavy.HEAVY + heavy.DOWNLOADS), each))
    assert [word for word in re.findall(r"[a-z-]{3,}", " ".join(heavy.HEAVY)) if word not in matched] == [
        "reference"
    ]


def test_only_a_token_in_force_or_a_logged_in_session_is_known(person):
    def known(address, caller):
        return is_known(environ_of("GET", address, caller=caller))

    token, session = create_token(SYSTEM, name="a", role="viewer"), person().session.session_key
    (before_login := SessionStore()).create()
    callers = (token, session, before_login.session_key, "mistyped", "")
    assert [each for each in callers if known("/api/v1/spares/", each)] == [token]
    assert [each for each in callers if known("/spares/", each)] == [session]
    revoke_token(Token.objects.get(), SYSTEM)
    assert not known("/api/v1/spares/", token)


def test_strangers_take_no_place_in_a_heavy_lane_but_as_one_caller_for_the_schema(monkeypatch):
    monkeypatch.setattr(routing, "_check", lambda environ: caller_of(environ) == "real")
    monkeypatch.setattr(routing, "_answer_heavy", lambda lane, caller, *_: (each for each in ("", caller)))
    answer = routing.in_lanes(lambda *_: ["in a thread"])
    for address, caller, expected in [
        ("/api/v1/spares/", "real", "real"),
        ("/api/v1/spares/", "mistyped", "in a thread"),
        ("/imports/export/readings.csv", "", "in a thread"),
        ("/api/v1/schema/", "mistyped", ""),
    ]:
        assert list(answer(environ_of("GET", address, caller=caller), None)) == [expected]


def test_a_refusal_says_when_to_come_back(monkeypatch):
    monkeypatch.setattr(routing, "_check", lambda environ: True)

    def answer(address):
        heads = []
        body = routing.in_lanes(None)(
            environ_of("GET", address, caller="a"), lambda *head: heads.extend(head)
        )
        return heads[0][:3], dict(heads[1])["Retry-After"], b"".join(body).decode()

    monkeypatch.setattr(routing.CALCULATIONS, "admitted", Bound(1, 0))
    status, wait_s, text = answer("/api/v1/spares/")
    assert (status, wait_s) == ("429", "5")
    assert text.startswith('{"detail": "Several of your calculations')
    assert "<h1>The server is busy" in answer("/spares/")[2]

    monkeypatch.setattr(routing.CALCULATIONS, "admitted", Bound(1, 1))
    dying = processes._Process()
    monkeypatch.setattr(processes, "_take", lambda: dying)
    dying.process.kill()
    assert answer("/api/v1/spares/")[:2] == ("503", "5")
    assert not routing.CALCULATIONS._present
    assert dying.process not in multiprocessing.active_children()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="limits a running process")
def test_a_real_server_reads_while_its_database_is_locked_or_cannot_grow(new_installation, page):
    site = new_installation()
    username, *tokens = site.run("shell", "--no-imports", "-c", SET_UP).stdout.split()
    server = site.serve()
    writer, reader = (
        httpx.Client(base_url=f"{site.url}/api/v1/", headers={"Authorization": f"Bearer {each}"}, timeout=100)
        for each in tokens
    )
    log_in(page, site.url, username)

    def send(day):
        return writer.post(
            "telemetry/", json=[{"vehicle": "A", "time": f"2025-01-{day:02}", "odometer_km": day}]
        )

    def reads_work(cause):
        eventually(lambda: reader.get(f"{site.url}/healthz").raise_for_status().json().get("cause") == cause)
        assert f'fleet_writes_failing{{cause="{cause}"}} 1' in reader.get("metrics/").text
        assert [reader.get(route).status_code for route in ("vehicles/", "spares/")] == [200, 200]
        assert reader.get("spares/", headers={"Authorization": "Bearer mistyped"}).status_code == 401
        assert reader.head("spares/").status_code == 200
        assert "Nothing can be saved" in page.request.get(f"{site.url}/status/").text()
        assert "\nA," in page.request.get(f"{site.url}/imports/export/vehicles.csv").text()

    with ThreadPoolExecutor(20) as pool, closing(sqlite3.connect(site.folder / "fleet.sqlite3", 60)) as other:
        other.execute("BEGIN IMMEDIATE")
        waiting = [pool.submit(send, day) for day in range(1, 21)]
        reads_work("locked")
        other.rollback()
        assert {each.result().status_code for each in waiting} == {200}

    usual = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (1, usual[1]))
    refusal = send(21)
    assert (refusal.status_code, "disk" in refusal.json()["detail"]) == (503, True)
    reads_work("disk_error")
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, usual)
    assert send(21).status_code == 200
    eventually(lambda: reader.get(f"{site.url}/healthz").json() == {"status": "ok"})

    page.goto(f"{site.url}/methods/defect_survival/?example=1")
    shown = page.evaluate(
        """async () => {
            const form = document.getElementById("calculation");
            form.dispatchEvent(new SubmitEvent("submit", { bubbles: true }));  // as if no answer came
            await new Promise((resolve) => setTimeout(resolve, 1100));
            return document.querySelector("#working:not([hidden])").innerText;
        }"""
    )
    assert "Working on it… 0:0" in shown
    page.get_by_role("button", name="Calculate").click()
    page.locator("main[data-posted] #result").wait_for()
