from datetime import datetime, timedelta
from itertools import combinations

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fleet.features.jobs.models import Downtime
from fleet.features.readiness.selectors import states_now
from fleet.features.workshop.selectors import release_board as board_module
from fleet.features.workshop.selectors.release_board import release_board
from fleet.results.freshness import vehicles_behind
from fleet.results.rebuild.draining import recompute
from reliability_core.operations.states import State
from tests.factories import add
from tests.features.workshop.helpers import at, day, fresh, serviced, van
from tests.pages import download, words

pytestmark = pytest.mark.django_db
BOARD = "/api/v1/release-board/"


@pytest.fixture
def depot():
    for code in "ABCDEF":
        van(code)
    van("RETIRED", retired_on=day(-1))
    add("vehicles", code="ORDERED", depot="North", commissioned_on=day(1))
    add("transfers", vehicle="F", date=day(0), depot="South")
    add("transfers", vehicle="E", date=day(1), depot="South")
    add(
        "failures",
        vehicle="A",
        occurred_at=at(-2),
        system="Brakes",
        description="<b>Squeal",
        expected_back_at=at(3),
    )
    add("downtime", vehicle="A", started_at=at(-3), state="organisational", expected_back_at=at(1))
    serviced(-1, vehicle="B", finished_at=day(0))  # a day alone lasts to its end
    add("downtime", vehicle="C", started_at=at(-1), state="org_technical", reason="Bay")
    add("downtime", vehicle="F", started_at=at(-1), state="organisational", reason="SECRET")
    add("failures", vehicle="D", occurred_at=at(-1), downtime_known="no")
    add("failures", vehicle="E", occurred_at=at(2))
    add("failures", vehicle="RETIRED", occurred_at=at(-9))


def test_the_counts_add_up_and_agree_with_readiness(depot, api):
    board = api("viewer").get(BOARD).json()  # before any recompute
    states = {"on_line": 2, "organisational": 1, "maintenance": 1, "repair": 1, "org_technical": 1}
    assert board["counts"] == {**states, "listed": 6}
    assert [(each["depot"], each["counts"]["listed"]) for each in board["depots"]] == [
        ("North", 5),
        ("South", 1),
    ]
    in_results = states_now(fresh())[1]
    assert {name: (in_results == State[name.upper()]).sum() for name in states} == states

    first = board["off_line"][0]
    assert (first["vehicle"], first["state"], first["why"]) == ("A", "repair", "Brakes: <b>Squeal")
    assert (first["since"][:10], first["expected_back_at"][:10]) == (str(day(-3)), str(day(3)))


def test_stored_rows_and_records_give_the_same_board(depot, api, monkeypatch):
    add("vehicles", code="UNDATED", depot="South")
    add("failures", vehicle="B", occurred_at=at(-2), reference="R1", system="Doors")
    add("job_stages", vehicle="B", job="R1", time=at(-1), stage="waiting_for_parts")
    add("job_stages", vehicle="B", job="R1", time=at(1), stage="in_work")
    clients, start = [api("viewer"), api("viewer", "South")], timezone.now()

    def boards():
        found = [client.get(BOARD).json() for client in clients]
        return [*found, clients[0].get(BOARD, {"vehicle": "B"}).json()]

    def check(days):
        monkeypatch.setattr(timezone, "now", lambda: start + timedelta(days=days))
        partly_stored = boards()
        with monkeypatch.context() as patch:
            patch.setattr(board_module, "vehicles_behind", lambda *_: None)
            from_records = boards()
        recompute()
        assert not vehicles_behind(timezone.now(), 100)
        assert boards() == partly_stored == from_records
        return from_records[0]

    assert check(0)["stages"]["waiting_for_parts"] == 1
    add("downtime", vehicle="D", started_at=at(-1), state="organisational")
    assert check(0)["counts"]["organisational"] == 2
    later = check(3)  # a transfer, a delivery, a stage and a failure have come into force
    assert (later["counts"]["listed"], later["counts"]["repair"], later["stages"]["in_work"]) == (7, 3, 1)


def test_any_slice_of_those_off_the_line_is_by_state_time_and_code():
    since = {days: at(-days) for days in (1, 2)}
    for code, days in zip("EDCBA", (1, 2, 1, 2, 1), strict=True):
        van(code)
        add("failures", vehicle=code, occurred_at=since[days])
    off_line = release_board(fresh()).off_line
    for start, stop in combinations(range(6), 2):
        assert [each.vehicle for each in off_line[start:stop]] == list("BDACE")[start:stop]


def test_the_page_and_its_export_show_only_the_viewers_depots(depot, person):
    viewer = person("viewer", "North")
    page = viewer.get("/release-board/").text
    assert "On the line 2 Serviceable but idle 0 Maintenance 1 Repair 1 Waiting 1 In all 5" in words(page)
    assert not any(text in page for text in ("SECRET", "<b>Squeal", "Mark back", "Mark idle"))
    assert [row["Vehicle"] for row in download(viewer, "/release-board/", "off-line")] == ["A", "B", "C"]


def test_queries_do_not_grow_with_the_fleet(depot, person):
    mechanic = person("mechanic")

    def queries():
        fresh()
        mechanic.get("/release-board/")
        with CaptureQueriesContext(connection) as made:
            mechanic.get("/release-board/")
        return len(made)

    serviced(-1, vehicle="D", finished_at=None)
    add("failures", vehicle="C", occurred_at=at(-1))
    before = queries()
    for code in "XYZ":
        van(code)
        add("failures", vehicle=code, occurred_at=at(-1), system=code)
    assert queries() == before


def test_a_return_that_nobody_gave_is_estimated_from_like_jobs_that_lasted_as_long():
    van()
    for index, days in enumerate((0.5, 0.5, 0.5, 3, 4, 5, 6, 20)):
        start = datetime.fromisoformat(at(-30 * index - 30) + "Z")
        add("failures", vehicle="A", occurred_at=start, restored_at=start + timedelta(days), system="Engine")
    since = timezone.now() - timedelta(days=1)
    add("failures", vehicle="A", occurred_at=since, system="Engine")
    (down,) = release_board(fresh()).off_line
    assert (down.expected_back_at, down.estimated) == (since + timedelta(days=5), True)
    add("failures", vehicle="A", occurred_at=since, system="Doors")
    assert release_board(fresh()).off_line[:1][0].expected_back_at is None


def test_idle_and_back_take_one_step_and_may_be_sent_twice(api, person):
    vehicle, token = van(plate="AA 12-34"), api("mechanic", "North")
    replies = [
        token.post(f"{BOARD}{step}/", {"vehicle": "A"}).json() for step in ("idle", "idle", "back", "back")
    ]
    assert [(each["changed"], each["state"]) for each in replies] == [
        (True, "organisational"),
        (False, "organisational"),
        (True, "on_line"),
        (False, "on_line"),
    ]
    mechanic = person("mechanic")
    typed = {"vehicle": "aa1234", "state": "org_technical", "reason": "Bay", "next": "//elsewhere.example/"}
    assert mechanic.post("/release-board/idle/", typed).url == "/release-board/"
    assert Downtime.objects.get(finished_at=None).reason == "Bay"
    add("failures", vehicle="A", occurred_at=at(-1))
    assert "A is now: Repair." in mechanic.post(f"/release-board/back/{vehicle.pk}/", follow=True).text
    assert not Downtime.objects.filter(finished_at=None).exists()


def test_only_the_depots_own_staff_mark_a_vehicle(api, person):
    vehicle = van()
    body = {"vehicle": "A"}
    assert [
        api(*who).post(f"{BOARD}idle/", body).status_code for who in (["viewer"], ["manager", "South"])
    ] == [403, 400]
    assert list(api().post(f"{BOARD}idle/", body | {"expected_back_at": "soon"}).json()["errors"]) == [
        "expected_back_at"
    ]
    stranger = person("mechanic", "South")
    assert "No vehicle in service at your depots" in stranger.post("/release-board/idle/", body).text
    assert stranger.post(f"/release-board/back/{vehicle.pk}/").status_code == 404
    assert not Downtime.objects.exists()


def test_without_downtime_records_the_board_says_so(api, person):
    assert api().get(BOARD).json()["missing"][0] == "No vehicle is in service."
    van()
    add("vehicles", code="BARE")
    board = api().get(BOARD).json()
    assert (board["counts"]["on_line"], board["counts"]["listed"], len(board["missing"])) == (1, 1, 2)
    assert "No downtime has been recorded yet" in person("viewer").get("/release-board/").text
