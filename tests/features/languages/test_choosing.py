"""Who gets which language, and what never changes with it."""

from io import BytesIO

import pytest
from django import forms
from django.core import mail
from django.http import HttpResponse
from django.test import Client
from django.urls import path
from django.utils import translation

from fleet.features.notifications.models import Channel
from fleet.features.notifications.services import save_channel, send_test
from fleet.platform.access import Actor, Permission, requires
from fleet.platform.models.people import User
from fleet.platform.serving import routing
from fleet.platform.serving.lane import Refused
from fleet.ui import kit
from tests.factories import add
from tests.fixtures.people import make_user


def language_of(client, address="/account/", browser=""):
    return client.get(address, headers={"Accept-Language": browser})["Content-Language"]


def said(language, english):
    with translation.override(language):
        return translation.gettext(english)


@pytest.mark.parametrize(
    ("browser", "language"),
    [("uk-UA,uk;q=0.9,ru;q=0.8", "uk"), ("kk,ru;q=0.5", "ru"), ("en-US,uk;q=0.5", "en-gb"), ("de", "en-gb")],
)
def test_it_starts_from_the_browser(db, browser, language):
    assert language_of(Client(), "/login/", browser) == language
    assert translation.get_language() == "en-gb"


def test_a_choice_stays_with_the_account_and_not_with_the_browser(person):
    client = person("driver")
    reply = client.post("/language/", {"language": "ru", "next": "/account/?a=1"})
    assert (reply.url, User.objects.get().language) == ("/account/?a=1", "ru")
    assert language_of(client, browser="uk") == "ru"
    client.post("/logout/")
    assert language_of(client, "/login/", browser="uk") == "uk"


@pytest.mark.parametrize(
    ("sender", "back"),
    [("http://testserver/people/?q=a", "/people/?q=a"), ("", "/people/add/"), ("http://[", "/people/add/")],
)
def test_a_choice_after_a_refused_form_leads_back_to_its_page(person, sender, back):
    refused = person("administrator").post("/people/add/", {"username": ""}, headers={"Referer": sender})
    assert f'name="next" value="{back}"' in refused.text


def test_a_choice_before_the_login_serves_an_account_without_one(db):
    client, user = Client(), make_user()
    client.post("/language/", {"language": "uk"})
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    assert language_of(client, browser="ru") == "uk"


def test_a_bad_choice_changes_nothing_and_leads_nowhere_else(person):
    client = person()
    assert client.post("/language/", {"language": "xx"}).status_code == 400
    assert client.post("/language/", {"language": "uk", "next": "//elsewhere.invalid/"}).url == "/"


def test_the_busy_page_is_in_the_accounts_language(person, rf, monkeypatch):
    def refuse(_caller):
        raise Refused(routing.HTTPStatus.SERVICE_UNAVAILABLE)

    client = person()
    User.objects.update(language="uk")
    client.get("/account/")
    rf.cookies = client.cookies
    monkeypatch.setattr(routing.READS, "turn", refuse)
    environ = rf.get("/").environ | {"wsgi.input": BytesIO()}
    (body,) = routing.in_lanes(None)(environ, lambda *_: None)
    assert "Сервер" in body.decode()


def test_the_api_and_exports_stay_english(person, api):
    add(
        "failures",
        vehicle=add("vehicles", code="V1", commissioned_on="2024-01-01").code,
        system="Brakes",
        occurred_at="2025-01-02",
        restored_at="2025-01-03",
        cost=12.5,
    )
    client, program = person(), api()

    def replies():
        headers = {"Accept-Language": User.objects.get().language}
        return [
            client.get("/records/failures/?period=all&export=records", headers=headers).getvalue(),
            program.post("/api/v1/failures/", {"vehicle": "none"}, headers=headers).content,
        ]

    english = replies()
    assert b"Brakes" in english[0]
    User.objects.update(language="uk")
    assert replies() == english
    assert "Гальм" in client.get("/records/failures/?period=all").text


@requires(Permission.READ)
def echo(request):
    class Rated(kit.Filters):
        rate = forms.FloatField(required=False)

    filters = Rated(request)
    return HttpResponse(f"{translation.get_language()} {filters.value('rate')} {filters.value('from')}")


urlpatterns = [path("echo/", echo)]


@pytest.mark.urls(__name__)
def test_a_download_reads_its_filters_as_its_page_did(person):
    client, typed = person(), {"rate": "7,125", "from": "01.06.2025"}
    User.objects.update(language="uk")
    assert client.get("/echo/", typed).text == "uk 7.125 2025-06-01"
    assert client.get("/echo/", typed | {"export": "any"}).text == "en-gb 7.125 2025-06-01"


@pytest.mark.parametrize(
    ("medium", "address", "language"),
    [
        ("email", "list@depot.invalid", "uk"),
        ("email", "OLHA@depot.invalid", "ru"),
        ("webhook", "https://receiver.invalid/", "en-gb"),
    ],
)
def test_a_message_is_in_its_readers_language(db, medium, address, language):
    User.objects.create_user("olha", email="olha@depot.invalid", language="ru")
    actor = Actor.for_user(make_user("administrator"))
    with translation.override("ru" if language == "uk" else "uk"):
        channel = save_channel(Channel(name="Shop", medium=medium, address=address, language="uk"), actor)
        send_test(channel, actor)
    assert channel.messages.get().subject.endswith(said(language, "Test message"))


def test_a_password_link_is_in_the_accounts_language(db, settings):
    settings.FLEET_EMAIL_URL = "smtp://mail.invalid"
    User.objects.create_user("olha", email="olha@depot.invalid", language="uk")
    Client().post("/password/reset/", {"email": "olha@depot.invalid"})
    assert "парол" in mail.outbox[0].subject.lower()
