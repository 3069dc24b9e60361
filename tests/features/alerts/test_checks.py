from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from fleet.features.alerts import raising
from fleet.features.alerts.models import Alert, AlertRules
from fleet.features.alerts.services import change_rules
from fleet.features.planning.services import save_plan
from fleet.features.telematics.formats.faults import from_text
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.services.fault_codes import Sighting, note_sightings, set_status
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import StaleMark
from fleet.ui.kit import Units
from reliability_core.decisions.comparisons import Tally
from reliability_core.decisions.surges import surge
from tests.factories import SYSTEM, add, edit
from tests.features.alerts.helpers import ago, check, repeat_repair, target, vehicle
from tests.pages import download, values, words

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]


def test_readiness_under_its_target_is_raised_once_and_clears_when_corrected(person):
    vehicle("A"), vehicle("B", "South")
    repair = add("failures", vehicle="A", occurred_at=ago(3), restored_at=ago(2))  # 2 of A's 7 days
    assert check() == []
    target(alpha_t=0.9)
    fleet, north = check()
    assert (fleet["title"], fleet["facts"]["value"]) == (
        "Whole fleet: Readiness under target",
        pytest.approx(12 / 14),
    )
    assert north["reason"].startswith("Technical readiness was 71.4 % from")
    assert values(person().get(north["evidence"]))["Technical readiness α_T"] == "71.4 %"
    assert check() == [fleet, north]

    target("North", alpha_t=0.7)
    assert check() == [fleet]
    edit(repair, restored_at=ago(3))
    assert check() == []
    edit(repair, restored_at=ago(1))
    assert {alert["id"] for alert in check()}.isdisjoint({fleet["id"], north["id"]})


def test_a_fleet_of_one_depot_gets_one_alert_and_no_data_gets_none():
    vehicle("A")
    target(alpha_t=0.5, alpha_b=0.9)
    assert check() == []
    add("downtime", vehicle="A", started_at=ago(1), finished_at=ago(1), state="organisational")
    (alert,) = check()
    assert (alert["depot"], alert["reason"][:30]) == ("North", "Release to the line was 85.7 %")


@pytest.mark.parametrize(
    ("recent", "km_a_day", "raised"), [(2, 100, False), (12, 100, True), (12, 1200, False)]
)
def test_failures_raise_an_alert_only_beyond_chance_and_use(person, recent, km_a_day, raised):
    for code in "ABCD":
        add("vehicles", code=code, commissioned_on=ago(308), records_from=ago(308), initial_odometer_km=0)
        add("readings", vehicle=code, time=ago(28, "00:00"), odometer_km=28_000)
        add("readings", vehicle=code, time=ago(0, "00:00"), odometer_km=28_000 + 28 * km_a_day)
    days = [*range(50, 250, 20), *range(2, 2 + recent)]
    for number, day in enumerate(days):
        system = "Brakes" if day < 28 else "Engine"
        add("failures", vehicle="ABCD"[number % 4], occurred_at=ago(day), restored_at=ago(day), system=system)
    alerts = check()
    assert len(alerts) == raised
    for alert in alerts:
        assert alert["facts"]["expected"] == pytest.approx(10 * 28 / 280)
        assert alert["reason"].startswith("12 failures from")
        assert alert["reason"].endswith("The largest rise is in Brakes, with 12.")
        assert len(download(person(), alert["evidence"], "records")) == 12


def test_a_surge_is_rarely_sure_by_chance_and_mostly_sure_when_the_rate_doubles():
    random, use = np.random.default_rng(1), np.ones(60)

    def share_sure(factor, runs):
        rates = random.gamma(2, 0.25, (runs, 60))  # unlike vehicles: 30 failures in 28 days between them
        tallies = (
            (Tally(random.poisson(factor * each), use), Tally(random.poisson(13 * each), 13 * use))
            for each in rates
        )
        return np.mean([bool((found := surge(*pair)) and found.is_sure) for pair in tallies])

    assert share_sure(1, 1000) < 0.01
    assert share_sure(2, 200) > 0.9


def test_wear_is_judged_against_the_next_service_and_clears_with_a_new_part():
    vehicle("A")
    add("parameters", name="Pad thickness", component="Pad", unit="mm", nominal=20, limit=5)
    add(
        "measurements", vehicle="A", time=ago(0, "00:00"), parameter="Pad thickness", value=10
    )  # 50 days left
    assert check() == []
    save_plan({"kind": "Service", "every_km": 20_000}, SYSTEM)
    (alert,) = check(units=Units(miles=True))
    assert (alert["facts"]["remaining"], alert["facts"]["check_on"]) == (5000, ago(-100))
    assert "limit of 5 mm in 3,107 miles" in alert["reason"]
    add("maintenance", vehicle="A", started_at=timezone.now(), component="Pad", replaced="yes")
    assert check() == []


def test_a_forecast_that_hovers_at_the_next_check_does_not_flicker():
    vehicle("A")
    add("parameters", name="Pad thickness", nominal=20, limit=5)
    add("measurements", vehicle="A", time=ago(0, "00:00"), parameter="Pad thickness", value=10)
    for days, count in ((45, 0), (55, 1), (45, 1), (30, 0)):
        change_rules(SYSTEM, next_check_days=days)
        assert len(check()) == count
    assert Alert.objects.count() == 1


def test_an_overdue_service_stays_until_it_is_done(person):
    vehicle("A")
    save_plan({"kind": "Oil change", "every_km": 9000}, SYSTEM)
    (alert,) = check()
    assert (alert["facts"]["due_on"], alert["facts"]["past"]) == (ago(10), 1000)
    assert alert["reason"].endswith("It is 1,000 km past its due point.")
    page = person().get(alert["evidence"]).text
    assert 'id="due"' in page
    assert alert["reason"] in words(page)
    assert [each["id"] for each in check(days_later=200)] == [alert["id"]]
    add("maintenance", vehicle="A", started_at=ago(1), finished_at=ago(1), kind="Oil change")
    assert check() == []


def test_a_larger_overdue_service_speaks_for_the_one_that_it_includes(person):
    vehicle("A")
    save_plan({"kind": "Minor", "every_km": 8000}, SYSTEM)
    save_plan({"kind": "Wash", "every_km": 8000}, SYSTEM)
    save_plan({"kind": "Major", "every_km": 9000, "includes": ["Minor"]}, SYSTEM)
    save_plan({"kind": "Overhaul", "every_km": 90_000, "includes": ["Major", "Wash"]}, SYSTEM)
    assert sorted(alert["facts"]["service"] for alert in check()) == ["Major", "Wash"]


def test_only_a_recent_repeat_repair_is_news(person):
    vehicle("A"), vehicle("B")
    repeat_repair("A"), repeat_repair("B", days_ago=40)
    (alert,) = check()
    assert (alert["title"], alert["facts"]["earlier_on"]) == ("A: Repeat repair", ago(7))
    assert len(download(person(), alert["evidence"].split("#")[0], "jobs")) == 2
    assert check(days_later=13) == []


def test_a_fault_code_raises_an_alert_while_it_is_watched_and_reported(person):
    note_sightings([Sighting(vehicle("A").pk, timezone.now(), from_text("P0301"))])
    assert check() == []
    set_status(FaultCode.objects.get(), SYSTEM, "watched")
    (alert,) = check()
    assert "P0301" in alert["reason"]
    assert "P0301" in person().get(alert["evidence"]).text
    note_sightings(
        [
            Sighting(
                FaultCode.objects.get().vehicle_id, timezone.now() + timedelta(days=900), from_text("P0301")
            )
        ]
    )
    assert len(check()) == 1  # a wrong clock neither ends it nor keeps it going
    assert check(days_later=8) == []


def test_a_tracker_that_falls_silent_on_the_line_is_reported_until_it_is_heard(api, person):
    def hear(code, days):
        reading = {"vehicle": code, "time": ago(days, "00:00"), "odometer_km": 1000 - days}
        assert api("device").post("/api/v1/telemetry/", [reading]).json()["stored"] == 1

    for code, days in (("silent", 4), ("heard", 1), ("in repair", 4), ("long gone", 60)):
        add("vehicles", code=code, commissioned_on=ago(99), records_from=ago(99))
        hear(code, days)
    add("failures", vehicle="in repair", occurred_at=ago(4))
    vehicle("typed in")
    (alert,) = check()
    assert alert["title"] == "silent: Silent tracker"
    assert len(download(person(), alert["evidence"], "records")) == 1
    assert alert in check(days_later=90)
    hear("silent", 0)
    assert "silent" not in [each["vehicle"] for each in check()]


def test_retiring_the_vehicle_or_muting_the_kind_clears_an_alert():
    vehicle("A"), vehicle("B")
    repeat_repair("A"), repeat_repair("B")
    assert len(check()) == 2
    edit(Vehicle.objects.get(code="A"), retired_on=ago(1))
    assert [alert["vehicle"] for alert in check()] == ["B"]
    change_rules(SYSTEM, muted=["repeat_repair"])
    assert check() == []


def test_a_check_that_breaks_clears_nothing_and_says_so(monkeypatch, api):
    vehicle("A"), repeat_repair("A")
    check()
    target(alpha_t=1)
    monkeypatch.setitem(raising.CHECKS, "repeat_repair", lambda situation: 1 / 0)
    raising.update_alerts()
    reply = api().get("/api/v1/alerts/").json()
    assert [alert["kind"] for alert in reply["results"]] == ["readiness", "repeat_repair"]
    assert "failed" in reply["not_checked"]["repeat_repair"]


def test_a_run_that_is_overtaken_does_not_raise_what_has_since_gone(monkeypatch):
    vehicle("A"), repeat_repair("A")
    assert len(check()) == 1
    slow_check = raising.CHECKS["repeat_repair"]

    def overtaken(situation):
        found = list(slow_check(situation))
        change_rules(SYSTEM, muted=["repeat_repair"])
        raising.update_alerts()
        return found

    monkeypatch.setitem(raising.CHECKS, "repeat_repair", overtaken)
    assert check() == []
    assert Alert.objects.count() == 1


def test_nothing_is_judged_while_a_rebuild_lags():
    vehicle("A"), repeat_repair("A")
    StaleMark.objects.update(created_at=timezone.now() - timedelta(minutes=1))
    PERIODIC_TASKS["check_alerts"].run()
    assert AlertRules.load().checked_at is None
    PERIODIC_TASKS["recompute"].run()
    PERIODIC_TASKS["check_alerts"].run()
    assert Alert.objects.get().kind == "repeat_repair"


def test_a_readiness_alert_says_what_its_figure_leaves_out():
    vehicle("A")
    add("failures", vehicle="A", occurred_at=ago(3), restored_at=ago(2))
    add("maintenance", vehicle="A", started_at=ago(5), downtime_known=False)
    target(alpha_t=0.9)
    (alert,) = check(Alert.Kind.READINESS)
    assert "1 job does not say how long it took." in alert["reason"]
