import json
from datetime import UTC, date, datetime

import pytest

from fleet.features.notifications.composing import queue_reports
from fleet.features.notifications.models import Channel
from fleet.features.notifications.rendering import MessageRenderer
from fleet.features.notifications.sending import send_due_messages
from fleet.features.report.periods import chosen_period
from fleet.features.report.selectors import Report
from fleet.features.report.services import issue_reports
from fleet.platform.access import Actor
from fleet.platform.models.settings import FleetSettings
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import add
from tests.features.alerts.helpers import channel, target
from tests.pages import cards, download, values, words

pytestmark = pytest.mark.django_db
APRIL = "span=month&day=2025-04-10"


@pytest.fixture
def fleet():
    """Two vans, each driving 100 km a day from March 2025. April has 1,440 listed hours."""
    for code, depot in (("A", "North"), ("B", "South")):
        start = {"commissioned_on": "2025-03-01", "records_from": "2025-03-01", "initial_odometer_km": 0}
        add("vehicles", code=code, depot=depot, **start)
        add("readings", vehicle=code, time="2025-06-01 00:00", odometer_km=9200)
    add("failures", vehicle="A", occurred_at="2025-03-05", restored_at="2025-03-05", cost=620)
    add(
        "failures", vehicle="A", occurred_at="2025-04-10", restored_at="2025-04-12", system="Engine", cost=900
    )
    add("maintenance", vehicle="B", started_at="2025-04-20", finished_at="2025-04-20", kind="Oil", cost=300)
    add("downtime", vehicle="B", started_at="2025-04-26", finished_at="2025-04-27", state="organisational")
    target(alpha_t=0.95, alpha_b=0.9)
    recompute()


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def late_failure(day):
    add("failures", vehicle="A", occurred_at=day, restored_at=day)
    recompute()


def test_a_month_is_set_against_its_target_and_the_month_before(fleet, person, api):
    data, client = api("viewer").get(f"/api/v1/report/?{APRIL}").json(), person("viewer")
    expected = {"alpha_t": 56 / 60, "alpha_b": 0.9, "lost_days": 6, "cost": 1200, "cost_per_km": 0.2}
    assert {name: data["figures"][name] for name in expected} == pytest.approx(expected)
    assert (data["previous"]["alpha_t"], data["previous"]["cost_per_km"]) == pytest.approx((61 / 62, 0.1))
    assert data["lost_days"][0] == {"state": "repair", "cause": "Engine", "days": 3}
    assert [each["vehicle"] for each in data["bad_actors"]] == ["A"]

    page = client.get(f"/report/?{APRIL}")
    shown = {label: words(card) for label, card in cards(page).items()}
    assert "period before: 98.4 % 1.7 points under the target of 95.0 %" in shown["Technical readiness α_T"]
    assert "The target of 90.0 % is met" in shown["Release to the line α_B"]
    assert [row["Vehicle-days"] for row in download(client, f"/report/?{APRIL}", "lost-days")] == [
        "3.0",
        "2.0",
        "1.0",
    ]
    FleetSettings.objects.update(distance_unit="miles", currency="USD")
    page = client.get(f"/report/?{APRIL}")
    assert values(page)["Workshop cost"] == "0.322 USD per mile"
    assert not {"km", "km."} & set(words(page.text).split())


def test_a_week_runs_from_monday_and_a_depot_sees_only_itself(fleet, api):
    north = api("viewer", "North")
    data = north.get("/api/v1/report/?day=2025-04-13").json()
    assert (data["first_day"], data["last_day"]) == ("2025-04-07", "2025-04-13")
    assert (data["figures"]["alpha_t"], data["figures"]["cost_per_km"]) == pytest.approx((4 / 7, 900 / 700))
    for query, field in (
        ("depot=South", "depot"),
        ("day=2100-01-01", "day"),
        ("day=x", "day"),
        ("span=x", "span"),
    ):
        assert list(north.get(f"/api/v1/report/?{query}").json()["errors"]) == [field]


def test_a_cost_without_distance_stays_out_of_the_rate(fleet, api):
    add("vehicles", code="Loader", commissioned_on="2025-03-01", records_from="2025-03-01")
    add("failures", vehicle="Loader", occurred_at="2025-04-02", restored_at="2025-04-02", cost=5000)
    late_failure("2025-04-03")
    figures = api().get(f"/api/v1/report/?{APRIL}").json()["figures"]
    assert (figures["cost"], figures["cost_per_km"], figures["jobs_without_cost"]) == pytest.approx(
        (6200, 0.2, 1)
    )


def test_a_late_correction_is_told_by_its_own_report_and_by_the_next_one_only(fleet, person, api):
    def corrections(day, *depots):
        found = api("viewer", *depots).get(f"/api/v1/report/?span=month&day={day}").json()["corrections"]
        return {
            (each["first_day"], each["depot"], each["figure"]): (each["was"], each["now"]) for each in found
        }

    issue_reports(at("2025-05-01 06:00"))
    assert corrections("2025-04-01") == corrections("2025-05-01") == {}
    late_failure("2025-04-03")
    issue_reports(at("2025-05-02 06:00")), issue_reports(at("2025-06-01 06:00"))
    for day in ("2025-04-01", "2025-05-01"):
        assert corrections(day)["2025-04-01", None, "alpha_t"] == pytest.approx((56 / 60, 55 / 60))
    assert corrections("2025-06-01") == corrections("2025-05-01", "South") == {}
    assert corrections("2025-05-01", "North", "South")["2025-04-01", "North", "failures"] == (1, 2)
    page = words(person().get("/report/?span=month&day=2025-05-01").text)
    assert "April 2025 readiness 93.3 % → 91.7 %" in page


def test_loading_history_into_an_empty_installation_is_no_correction(request, api):
    issue_reports(at("2025-05-01 06:00"))
    request.getfixturevalue("fleet")
    assert api().get(f"/api/v1/report/?{APRIL}").json()["corrections"] == []


def test_a_report_is_sent_once_at_its_hour(fleet, mail_server, remote, settings):
    settings.FLEET_ALLOW_PRIVATE_WEBHOOKS = True
    channel(monthly_report=True, hour=8), channel(remote.url, "North", weekly_report=True)
    Channel.objects.update(month_until=at("2025-04-29 12:00"), week_until=at("2025-04-29 12:00"))
    issue_reports(at("2025-04-01 06:00"))
    late_failure("2025-03-20")
    for now, counts in (
        ("01 07:59", (0, 0)),
        ("01 08:00", (1, 0)),
        ("05 06:00", (1, 1)),
        ("06 09:00", (1, 1)),
    ):
        queue_reports(at(f"2025-05-{now}")), send_due_messages()
        assert (len(mail_server.mails), len(remote.requests)) == counts
    assert mail_server.mails[0]["Subject"].endswith("Report: April 2025")
    for kind in ("plain", "html"):
        text = words(mail_server.mails[0].get_body([kind]).get_content())
        assert "Technical readiness α_T" in text
        assert all(each in text for each in ("93.3 %", "Repair: Engine", "readiness 98.4 % → 96.8 %"))
    data = json.loads(remote.requests[0].body)["data"]
    assert (data["first_day"], data["figures"]["distance_km"]) == ("2025-04-28", pytest.approx(700))


@pytest.mark.parametrize("has_vehicle", [False, True])
def test_without_records_the_report_says_what_is_missing(person, api, has_vehicle):
    if has_vehicle:
        add("vehicles", code="A", commissioned_on="2020-01-01")
        recompute()
    data, client = api().get("/api/v1/report/").json(), person()
    assert {value for name, value in data["figures"].items() if name != "jobs_without_cost"} == {None}
    page = client.get("/report/")
    assert set(values(page).values()) == {"no data"}
    assert len(data["missing"]) >= 3
    assert all(why in words(page.text) for why in data["missing"])
    for query in (
        "day=1900-01-01",
        "day=2100-01-01",
        "day=x&span=y",
        f"span=month&day={datetime.now(UTC).date()}",
    ):
        assert client.get(f"/report/?{query}").status_code == 200


def test_a_mail_and_a_webhook_carry_the_caveats_of_their_figures(db):
    add("vehicles", code="A", commissioned_on="2025-01-01", records_from="2025-01-01")
    for day, km in (("01", 1000), ("11", 2000)):
        add("readings", vehicle="A", time=f"2025-03-{day}", odometer_km=km)
    for day in ("05", "20", "25"):
        add("failures", vehicle="A", occurred_at=f"2025-03-{day}", restored_at=f"2025-03-{day}")
    recompute()
    selection = select(Actor.system())
    report = Report(selection, chosen_period(selection, "month", date(2025, 3, 15)))
    mail, hook = (
        MessageRenderer(each, selection.fleet).report(report).content
        for each in (channel(), channel("https://example.org/hook"))
    )
    caveat = "2 more failures lie outside the meter readings."
    for text in (mail["txt"], mail["html"]):
        assert "Failures: 3 in all. The rate counts 1," in text
        assert caveat in text
    assert caveat in hook["caveats"]
