"""Switching something off and on again sends nothing twice, and failing mail is shown."""

from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from fleet.features.alerts.models import Alert
from fleet.features.alerts.services import acknowledge, change_rules
from fleet.features.notifications.models import Message
from fleet.features.notifications.services import save_channel
from fleet.features.telematics.formats.faults import from_text
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.services.fault_codes import Sighting, note_sightings, set_status
from fleet.platform.models.vehicles import Vehicle
from fleet.results.models import Tile
from fleet.results.rebuild.draining import invalidate_all
from tests.factories import SYSTEM, edit
from tests.features.alerts.helpers import ago, channel, check, repeat_repair, target, vehicle
from tests.features.notifications.test_delivery import notify
from tests.features.status.test_status import scrape
from tests.pages import words

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]


@pytest.fixture
def hook(remote, settings):
    settings.FLEET_ALLOW_PRIVATE_WEBHOOKS = True
    return channel(remote.url)


def watch_code(time):
    note_sightings([Sighting(Vehicle.objects.get().pk, time, from_text("P0217"))])
    set_status(FaultCode.objects.get(), SYSTEM, FaultCode.Status.WATCHED)


def switch(what, hook, *, on):
    if what == "kinds":
        change_rules(SYSTEM, muted=[] if on else Alert.Kind.values)
    elif what == "target":
        target(alpha_t=1 if on else None)
    elif what == "vehicle":
        edit(Vehicle.objects.get(), retired_on=None if on else ago(1))
    elif what == "code":
        set_status(FaultCode.objects.get(), SYSTEM, FaultCode.Status.WATCHED if on else FaultCode.Status.NEW)
    elif what == "recipient":
        hook.enabled = on
        save_channel(hook, SYSTEM)
    elif not on:  # as an upgrade leaves the results
        Tile.objects.all().delete()
        invalidate_all()


@pytest.mark.parametrize("what", ["kinds", "target", "vehicle", "code", "recipient", "results"])
def test_off_and_on_sends_nothing_again_and_keeps_acknowledgements(what, hook):
    vehicle("A"), repeat_repair("A"), target(alpha_t=1), watch_code(timezone.now())
    assert acknowledge([alert["id"] for alert in check()], SYSTEM) == 3
    before = check()
    notify()
    for on in (False, True):
        switch(what, hook, on=on)
        check(), notify()
    assert check() == before
    assert Message.objects.count() == 1


def test_a_cause_that_passed_while_switched_off_clears_when_switched_on(hook):
    vehicle("A")
    job = repeat_repair("A")
    check(), notify()
    change_rules(SYSTEM, muted=["repeat_repair"])
    check(), notify()
    edit(job, lines=[])
    change_rules(SYSTEM, muted=[])
    check(), notify()
    counts = [
        (each.content["raised_count"], each.content["cleared_count"]) for each in hook.messages.order_by("pk")
    ]
    assert counts == [(1, 0), (0, 1)]


def test_a_retired_vehicles_alert_clears_for_good_after_a_week():
    truck = vehicle("A")
    repeat_repair("A"), check(), edit(truck, retired_on=ago(1)), check(), check(days_later=6)
    assert Alert.objects.get().suspended
    check(days_later=8)
    assert not Alert.objects.get().suspended


def test_a_recipient_enabled_again_keeps_the_mark_of_its_last_report():
    shop = channel(weekly_report=True)
    shop.week_until = sent_until = timezone.now() + timedelta(hours=20)
    shop.save()
    for on in (False, True):
        switch("recipient", shop, on=on)
    assert shop.week_until == sent_until


def test_a_code_reported_years_ahead_alerts_only_by_its_true_reports():
    vehicle("A"), watch_code(timezone.now() + timedelta(days=900))
    assert check() == []
    watch_code(timezone.now() - timedelta(days=2))
    assert [alert["facts"]["seen_on"] for alert in check()] == [ago(2)]
    assert check(days_later=6) == []


def test_failing_mail_shows_with_its_cause_until_it_gets_through(mail_server, person, api):
    administrator, scraper = person("administrator"), api("viewer")
    administrator.user.email = "anna@example.org"
    administrator.user.save()
    channel(), vehicle("A"), repeat_repair("A"), check()

    def send():
        notify(after_the_pause=True)
        assert Client().post(reverse("password_reset"), {"email": "anna@example.org"}).status_code == 302
        return scrape(scraper), words(administrator.get("/status/").text)

    mail_server.answer, cause = "554 No", "The mail server answered with code 554."
    metrics, page = send()
    assert metrics["fleet_failing_mail",] == page.count(cause) == 2
    assert metrics["fleet_mail_errors", cause, "alerts"] == 1
    assert metrics["fleet_mail_errors", cause, "password_link"] == 1

    mail_server.answer = "250 OK"
    metrics, page = send()
    assert (metrics["fleet_failing_mail",], cause in page, len(mail_server.mails)) == (0, False, 2)
