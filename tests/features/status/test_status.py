import re
from datetime import timedelta

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from fleet.features.telematics.models.feeds import Feed
from fleet.platform.background import registry
from fleet.platform.background.registry import PERIODIC_TASKS, PeriodicTask
from fleet.records.models import StaleMark
from fleet.results.models import VehicleResult
from tests.factories import add
from tests.pages import values, words

pytestmark = pytest.mark.postgres

AWKWARD = 'Volvo "North"\\\n<b>'


@pytest.fixture(autouse=True)
def no_run_noted(monkeypatch):
    monkeypatch.setattr(registry, "_noted", {})


def scrape(client):
    reply = client.get("/api/v1/metrics/", HTTP_ACCEPT="text/plain;version=0.0.4")
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(reply.text)
        for sample in family.samples
    }


def test_the_backlog_shows_until_the_recompute_has_run(api, person):
    for code in "AB":
        add("vehicles", code=code)
    add("readings", vehicle="A", time="2025-01-01", odometer_km=5)
    StaleMark.objects.update(created_at=timezone.now() - timedelta(minutes=10))
    scraper, administrator = api("viewer"), person("administrator")

    metrics, page = scrape(scraper), administrator.get("/status/")
    assert metrics["fleet_stale_vehicles",] == 2
    assert 600 <= metrics["fleet_oldest_stale_mark_age_seconds",] < 900
    assert metrics["fleet_chore_healthy", "recompute"] == 0
    assert values(page)["Backlog"] == "2"
    assert re.fullmatch(r"1\d\W*(min)?", values(page)["Longest wait"])
    assert "Figures are not being updated" in page.text

    PERIODIC_TASKS["recompute"].run()
    metrics = scrape(scraper)
    assert (metrics["fleet_stale_vehicles",], metrics["fleet_oldest_stale_mark_age_seconds",]) == (0, 0)
    assert metrics["fleet_chore_healthy", "recompute"] == 1
    assert metrics["fleet_chore_healthy", "adopt_devices"] == 1  # its first turn has yet to come
    assert "Figures are not being updated" not in administrator.get("/status/").text


def test_what_failed_is_named(api, person):
    Feed.objects.create(name=AWKWARD, failures=3, last_error="The provider answered 500.")
    vehicle = add("vehicles", code="A-17")
    VehicleResult.objects.create(vehicle=vehicle, computed_at=timezone.now(), error="OverflowError()")
    with pytest.raises(ZeroDivisionError):
        PeriodicTask("recompute", lambda: 1 / 0, every_s=5).run()

    metrics = scrape(api("viewer"))
    assert (metrics["fleet_feed_errors", AWKWARD], metrics["fleet_failed_vehicles",]) == (3, 1)
    assert ("fleet_feed_last_success_timestamp_seconds", AWKWARD) not in metrics
    assert metrics["fleet_chore_healthy", "recompute"] == 0
    text = words(person("administrator").get("/status/").text)
    for shown in ("A-17", "OverflowError", "The provider answered 500.", "ZeroDivisionError", "<b>"):
        assert shown in text
    assert "The update ends in an error" in text


def test_metrics_need_a_token_for_the_whole_fleet(api, client):
    replies = [each.get("/api/v1/metrics/") for each in (client, api("device"), api("viewer", "North"))]
    assert [reply.status_code for reply in replies] == [401, 403, 403]
