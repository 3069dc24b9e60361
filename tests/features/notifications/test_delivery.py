import json
import re
from datetime import UTC, datetime, time, timedelta

import pytest
from django.utils import timezone

from fleet.features.alerts.models import Alert
from fleet.features.notifications.composing import queue_alerts
from fleet.features.notifications.models import Message
from fleet.features.notifications.sending import send_due_messages
from fleet.features.notifications.services import save_channel, send_again, send_test
from fleet.features.notifications.transports import signature
from fleet.features.planning.services import save_plan
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.models.settings import FleetSettings
from fleet.records.services import delete_record
from tests.factories import SYSTEM
from tests.features.alerts.helpers import ago, channel, check, repeat_repair, target, vehicle
from tests.features.imports.helpers import import_text
from tests.shared import ROOT

pytestmark = pytest.mark.django_db


@pytest.fixture
def receiver(remote, settings):
    settings.FLEET_ALLOW_PRIVATE_WEBHOOKS = True
    return remote


def notify(*, after_the_pause=False):
    if after_the_pause:
        Message.objects.update(next_attempt_at=timezone.now())
    PERIODIC_TASKS["notify"].run()


def text(mail, kind="plain"):
    return mail.get_body([kind]).get_content()


def is_genuine(*request):
    """By the receiver's check that the manual gives."""
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / "alerts.md").read_text("utf-8"), re.S)[1], names)
    return names["is_genuine"](*request)


def test_the_signature_is_that_of_the_standard_webhooks_example():
    secret, message_id = "whsec_" + "MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek"
    signed = signature(secret, message_id, "1614265330", b'{"test": 2432232314}')
    assert signed == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_a_webhook_hears_of_the_raising_and_the_clearing_after_its_receiver_recovers(receiver):
    vehicle("A")
    hook, repair = channel(f"{receiver.url}/hook?key=1"), repeat_repair("A")
    receiver.answer = lambda request: (503, {}, b"")
    check(), notify(), notify()
    assert len(receiver.requests) == 1  # the second turn falls in the pause
    notify(after_the_pause=True)
    message = Message.objects.get()
    assert (message.state, message.error) == ("waiting", "The receiver answered with status 503.")
    assert round((message.next_attempt_at - message.attempted_at).total_seconds(), -1) == 20

    receiver.answer = lambda request: (204, {}, b"")
    delete_record(repair, SYSTEM)
    check(), notify(after_the_pause=True), notify(), notify(after_the_pause=True)
    *refused, raised, cleared = receiver.requests
    assert {each.headers["webhook-id"] for each in refused} == {raised.headers["webhook-id"]}
    assert len(refused) == 2
    for request, told, other in ((raised, "raised", "cleared"), (cleared, "cleared", "raised")):
        headers, data = request.headers, json.loads(request.body)["data"]
        assert request.path == "/hook?key=1"
        assert is_genuine(hook.secret, headers, request.body)
        assert not is_genuine(hook.secret, headers, request.body + b" ")
        assert ([alert["title"] for alert in data[told]], data[other]) == (["A: Repeat repair"], [])


def test_a_private_address_needs_the_setting_and_a_redirect_is_not_followed(new_remote, settings):
    first, second = new_remote(), new_remote()
    first.answer = lambda request: (307, {"Location": second.url}, b"")
    hook = channel(first.url)
    send_test(hook, SYSTEM), notify()
    assert first.requests == []
    assert "FLEET_ALLOW_PRIVATE_WEBHOOKS" in Message.objects.get().error
    settings.FLEET_ALLOW_PRIVATE_WEBHOOKS = True
    send_again(Message.objects.get(), SYSTEM), notify()
    assert (len(first.requests), second.requests) == (1, [])
    assert "redirects are not followed" in Message.objects.get().error


def test_mail_arrives_after_an_outage_without_a_flood(mail_server):
    for code in "ABC":
        vehicle(code)
    channel(muted=["failure_flow"])
    mail_server.stop()
    for code in "ABC":
        repeat_repair(code), check(), notify(after_the_pause=True)
    assert "could not be used" in Message.objects.get().error
    mail_server.start()
    mail_server.answer = "451 Try later"
    notify(after_the_pause=True)
    assert "451" in Message.objects.get().error
    mail_server.answer = "250 OK"
    for _turn in range(3):
        notify(after_the_pause=True)
    first, second = mail_server.mails
    assert first["Subject"] == "[Fleet Reliability] A: Repeat repair"
    assert second["Subject"] == "[Fleet Reliability] 2 new alerts"
    assert "http://fleet.test/vehicles/" in text(first)


def test_without_a_mail_server_a_message_waits_a_week_and_says_why(mailoutbox):
    vehicle("A"), channel(), repeat_repair("A"), check(), notify()
    assert (Message.objects.get().state, mailoutbox) == ("waiting", [])
    assert "FLEET_EMAIL_URL" in Message.objects.get().error
    Message.objects.update(created_at=timezone.now() - timedelta(days=8))
    notify(after_the_pause=True)
    assert Message.objects.get().state == "given_up"


def test_many_alerts_at_once_make_one_short_mail(mail_server):
    channel()
    for number in range(14):
        vehicle(f"V{number}")
    save_plan({"kind": "Service", "every_km": 1000}, SYSTEM)
    assert len(check()) == 14
    notify(), check(), notify()
    (mail,) = mail_server.mails
    assert text(mail).count("Overdue service") == 10
    assert "And 4 more" in text(mail)


def test_importing_years_of_history_tells_only_what_is_news(mail_server, tmp_path):
    channel()
    weekly = [f"{code},{ago(day)},{ago(day)},Pump" for code in "AB" for day in range(10, 1000, 7)]
    worn = [f"{code},{ago(900)},Pad,1" for code in "AB"]
    for kind, header, rows in (
        ("vehicles", "code", ["A", "B"]),
        ("failures", "vehicle,occurred_at,restored_at,component", weekly),
        ("parameters", "name,nominal,limit", ["Pad,20,4"]),
        ("measurements", "vehicle,time,parameter,value", worn),
    ):
        import_text(tmp_path, kind, "\n".join([header, *rows]))
        check(), notify()
    assert [mail["Subject"] for mail in mail_server.mails] == ["[Fleet Reliability] 2 new alerts"]
    assert Alert.objects.count() == 2  # of 282 repeat repairs, those of the last two weeks


def test_a_digest_comes_once_a_day_at_its_hour_in_the_fleets_zone(mail_server):
    FleetSettings.load()
    FleetSettings.objects.update(time_zone="Asia/Tokyo")
    vehicle("A"), vehicle("B")
    digest = channel(timing="digest", hour=7)
    repeat_repair("A"), check(), repeat_repair("B"), check()
    seven = datetime.combine(timezone.now().date(), time(22), UTC)
    seven += timedelta(days=seven < digest.alerts_until)
    check(days_later=3)
    for moment, mails in ((-1, 0), (1, 1), (60, 1), (24 * 60 + 1, 1)):
        queue_alerts(seven + timedelta(minutes=moment)), send_due_messages()
        assert len(mail_server.mails) == mails
    assert mail_server.mails[0]["Subject"].endswith("Daily digest: 2 new alerts")


def test_a_channel_gets_only_its_depot_its_kinds_and_what_is_new_to_it(mail_server):
    vehicle("N1"), vehicle("N2"), vehicle("S1", "South")
    repeat_repair("N1"), check()
    channel("north@example.org", "North", muted=["readiness"])
    channel("south@example.org", "South")
    paused = channel("paused@example.org", enabled=False)
    repeat_repair("N2"), target(alpha_t=1)
    assert len(check()) == 4
    paused.enabled = True
    save_channel(paused, SYSTEM), check(), notify()
    (mail,) = mail_server.mails
    assert (mail.recipients, mail["Subject"]) == (["north@example.org"], "[North] N2: Repeat repair")


def test_users_text_stays_text_in_a_mail(mail_server):
    vehicle("A"), channel()
    repeat_repair("A", component="<b>Насос</b> & %(x)s")
    check()
    alert = Alert.objects.get()
    type(alert.vehicle).objects.update(code='=?utf-8?q?x?= "Я"\r\nBcc: other@example.org')
    notify()
    (mail,) = mail_server.mails
    assert (mail.recipients, mail["Bcc"]) == (["shop@example.org"], None)
    assert mail["Subject"].endswith('= ?utf-8?q?x?= "Я" Bcc: other@example.org: Repeat repair')
    assert "<b>Насос</b> & %(x)s failed" in text(mail)
    assert "&lt;b&gt;Насос&lt;/b&gt; &amp; %(x)s failed" in text(mail, "html")


def test_a_killed_workers_message_is_sent_when_its_claim_runs_out(receiver):
    send_test(channel(receiver.url), SYSTEM)
    for minutes, count in ((1, 0), (-1, 1)):
        Message.objects.update(claimed_until=timezone.now() + timedelta(minutes=minutes))
        notify()
        assert len(receiver.requests) == count
