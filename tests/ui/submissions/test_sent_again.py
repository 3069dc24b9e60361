"""A form that is sent twice, reloaded, or changed after Back."""

import re
from datetime import timedelta

import pytest
from django.db.models import F

from fleet.features.jobs.models import Downtime, Failure, Maintenance
from fleet.features.notifications.models import Channel
from fleet.features.wear.models import Measurement
from fleet.platform.models.people import Token
from fleet.platform.models.submissions import Submission
from tests.factories import add, edit
from tests.features.workshop.helpers import fresh, van
from tests.pages import words
from tests.records.forms import form_on, forms_on
from tests.records.test_services import at_once

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]
ADD = "/admin/fleet/failure/add/"
BROWSER = {"Upgrade-Insecure-Requests": "1"}


@pytest.fixture
def vehicle():
    return add("vehicles", code="A")


def failure_form(client, vehicle, **typed):
    return form_on(client.get(ADD)) | {"vehicle": vehicle.pk, "started_at_0": "2025-03-01"} | typed


def choose(client, page, button):
    """Presses a button of the page that says "already saved"."""
    assert "This form was already saved" in page.text
    (form,) = [form for form in forms_on(page) if button in form.text]
    return client.post(form.action, form.values)


def later(minutes):
    Submission.objects.update(at=F("at") - timedelta(minutes=minutes))


@pytest.mark.django_db(transaction=True)
def test_requests_at_once_make_one_record_and_get_one_answer(person, vehicle):
    first, others = person(), [person() for _ in range(3)]
    typed = failure_form(first, vehicle)
    for client in others:
        client.cookies.load({name: cookie.value for name, cookie in first.cookies.items()})
    replies = at_once(*[lambda client=client: client.post(ADD, typed, follow=True) for client in others])
    assert Failure.objects.count() == 1
    assert [reply.text.count("was added successfully") for reply in replies] == [1, 1, 1]


def test_a_repeat_says_its_message_once_and_later_that_it_is_a_repeat(person, vehicle):
    client = person()
    typed = failure_form(client, vehicle)
    client.post(ADD, typed)
    page = client.post(ADD, typed, follow=True).text
    assert (page.count("was added successfully"), "sent already" in page) == (1, False)
    later(5)
    assert "sent already" in client.post(ADD, typed, follow=True).text
    assert Failure.objects.count() == 1


def test_two_forms_with_the_same_values_and_a_script_make_a_record_each(person, vehicle):
    client = person()
    for _ in range(2):
        client.post(ADD, failure_form(client, vehicle))
    bare = failure_form(client, vehicle)
    del bare["submission"]
    assert [client.post(ADD, bare).status_code for _ in range(2)] == [302, 302]
    assert Failure.objects.count() == 4


def test_a_refused_form_is_mended_and_stays_the_same_form(person, vehicle):
    client = person()
    typed = failure_form(client, vehicle, odometer_km="-5")
    mended = form_on(client.post(ADD, typed)) | {"odometer_km": "5"}
    assert client.post(ADD, mended).status_code == 302
    assert "already saved" in client.post(ADD, typed | {"odometer_km": "6"}).text
    assert Failure.objects.get().odometer_km == 5


def test_a_reload_shows_the_same_token_briefly_and_the_database_cannot(person):
    client = person("administrator")
    typed = form_on(client.get("/tokens/add/")) | {"name": "Tracker"}
    (secret,) = {
        re.search('id="secret">(.*?)<', client.post("/tokens/add/", typed).text)[1] for _ in range(2)
    }
    stored = Submission.objects.values().get()
    assert secret not in f"{stored} {bytes(stored['sealed_page'])}"
    assert typed["submission"].split(":")[0] not in str(stored)
    later(2)
    page = client.post("/tokens/add/", typed).text
    assert (secret in page, "cannot be shown again" in page, Token.objects.count()) == (False, True, 1)


def test_a_corrected_cost_edits_the_service_and_keeps_what_another_added(person, vehicle):
    client, url = person("mechanic"), f"/shop/vehicles/{vehicle.pk}/service/"
    typed = form_on(client.get(url)) | {"kind": "Oil", "lines-0-cost": "100", "close": ""}
    client.post(url, typed)
    first = edit(Maintenance.objects.get(), description="theirs")
    asked = client.post(url, typed | {"lines-0-cost": "120"})
    assert ("Cost 120" in words(asked.text), first.lines.get().cost) == (True, 100)
    assert choose(client, asked, "Correct").status_code == 302
    job = Maintenance.objects.get()
    assert (job.lines.get().cost, job.description) == (120, "theirs")
    assert (job.started_at, job.finished_at) == (first.started_at, first.finished_at)


def test_the_admin_corrects_or_adds_another_as_the_user_chooses(person, vehicle):
    client = person()
    typed = failure_form(client, vehicle, cause="Worn", **{"lines-0-cost": "12,50"})
    client.post(ADD, typed)
    reference = Failure.objects.get().reference
    asked = client.post(ADD, typed | {"cause": "Torn"})
    assert [choose(client, asked, "Correct").status_code for _ in range(2)] == [302, 302]
    job = Failure.objects.get()
    assert (job.cause, job.reference, job.lines.get().cost) == ("Torn", reference, 12.5)
    assert [choose(client, asked, "another").status_code for _ in range(2)] == [302, 302]
    assert Failure.objects.count() == 2


def test_a_report_is_corrected_but_not_into_another_vehicles(person, vehicle):
    add("vehicles", code="B")
    client, url = person("mechanic"), "/shop/report/"
    typed = form_on(client.get(url)) | {"vehicle": "A", "system": "Brakes"}
    client.post(url, typed)
    edit(Failure.objects.get(), cause="theirs", lines=[{"cost": 5}])
    assert "Correct what" not in client.post(url, typed | {"vehicle": "B"}).text
    choose(client, client.post(url, typed | {"system": "Doors"}), "Correct")
    job = Failure.objects.get()
    assert (job.system.name, job.cause, job.lines.get().cost) == ("Doors", "theirs", 5)


def test_a_corrected_wear_value_replaces_the_first_even_if_it_is_questioned(person, vehicle):
    pad = add("parameters", name="Pad", nominal=18, limit=4)
    client, url = person("mechanic"), f"/shop/vehicles/{vehicle.pk}/wear/"
    typed = form_on(client.get(url)) | {"other_parameter": pad.pk, "other_value": "17"}
    client.post(url, typed)
    time = Measurement.objects.get().time
    choose(client, client.post(url, typed | {"other_value": "7"}), "Correct")
    assert Measurement.objects.values_list("time", "value").get() == (time, 7)
    asked = choose(client, client.post(url, typed | {"other_value": "70"}), "Correct")
    client.post(url, form_on(asked) | {"confirmed": asked.context["form"].answer})
    assert Measurement.objects.get().value == 70


def test_going_back_to_an_edit_is_no_conflict_with_oneself(person, vehicle):
    job, client = add("failures", vehicle="A", occurred_at="2025-01-01", system="Brakes", cost=10), person()
    url = f"/shop/jobs/{job.pk}/"
    opened = form_on(client.get(url))
    for system, cost in (("doors ", "20"), ("Lights", "25"), ("Brakes", "10")):
        assert client.post(url, opened | {"system": system, "lines-0-cost": cost}).status_code == 302
        job = Failure.objects.get()
        assert (job.system.name, job.lines.get().cost) == (system.strip(), float(cost))


def test_each_row_button_of_a_page_works(person):
    van("A"), van("B")
    fresh()
    client = person("mechanic")
    buttons = [form for form in forms_on(client.get("/release-board/")) if "Mark idle" in form.text]
    for form, code in zip(buttons, "AB", strict=True):
        client.post(form.action, form.values | {"vehicle": code})
    assert Downtime.objects.count() == 2


def test_without_scripts_a_refetched_form_is_known_by_its_values(person):
    client, url = person(), "/notifications/add-email/"
    typed = {"name": "Shop", "address": "shop@depot.invalid"}

    def send(**changes):
        return client.post(url, form_on(client.get(url)) | typed | changes, headers=BROWSER)

    send()
    choose(client, send(address="yard@depot.invalid"), "Correct")
    assert Channel.objects.get().address == "yard@depot.invalid"
    choose(client, send(name="Yard"), "another")
    later(61)
    assert (send().status_code, Channel.objects.count()) == (302, 3)
