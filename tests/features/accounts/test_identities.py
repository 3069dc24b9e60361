"""One account for each name, and links and sessions that stay ended."""

import io
import re

import pytest
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.test import Client

from fleet.features.accounts.services.people import LINK_TOKENS, password_link, save_person
from fleet.features.accounts.services.tokens import create_token
from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.feeds import save_feed
from fleet.platform.models.people import Token, User
from tests.factories import SYSTEM
from tests.fixtures.people import PASSWORD, make_user

pytestmark = pytest.mark.django_db


def opens(link):
    return Client().get(link, follow=True).status_code == 200


def switch(user, *, on):
    user = User.objects.get(pk=user.pk)
    user.is_active = on
    save_person(user, SYSTEM, depots=[])


def logs_in_as(name, password=PASSWORD):
    (client := Client()).post("/login/", {"username": name, "password": password})
    return int(client.session.get("_auth_user_id", 0))


@pytest.mark.parametrize("twin", ["ZOË", "zoe\u0308"])
def test_a_twin_of_a_username_is_refused_and_logs_in(twin):
    zoe = User.objects.create_user("zoë", password=PASSWORD)
    with pytest.raises(ValidationError, match="exists already"):
        save_person(User(username=twin), SYSTEM, depots=[])
    with pytest.raises(CommandError, match="already taken"):
        call_command("createsuperuser", "--noinput", "--username", twin, "--email", "z@example.org")
    assert logs_in_as(twin) == zoe.pk


def test_stored_twins_keep_their_own_logins_and_stay_editable():
    make_user("administrator")
    small, capital = (User.objects.create_user(name, password=PASSWORD) for name in ("anna", "Anna"))
    assert [logs_in_as(name) for name in ("anna", "Anna", "ANNA")] == [small.pk, capital.pk, small.pk]
    switch(capital, on=False)
    assert not logs_in_as("Anna")


def test_each_spelling_does_not_get_its_own_tries():
    User.objects.create_user("anna", password=PASSWORD)
    for name in ("Anna", "aNna", "anNa", "annA", "ANNA"):
        logs_in_as(name, "wrong")
    assert not logs_in_as("anna")


def test_a_new_link_cancels_the_old_one():
    user = make_user()
    assert [opens(link) for link in [password_link(user, SYSTEM), password_link(user, SYSTEM)]] == [
        False,
        True,
    ]


def test_switching_off_and_on_revives_no_session_or_link(person):
    make_user("administrator")
    client = person()
    link = password_link(client.user, SYSTEM)
    switch(client.user, on=False)
    assert not opens(link)
    switch(client.user, on=True)
    assert (opens(link), client.get("/history/").status_code) == (False, 302)
    assert logs_in_as(client.user.username) == client.user.pk


def test_an_invited_person_asks_for_a_link(client, settings, mailoutbox):
    settings.FLEET_EMAIL_URL = "smtp://127.0.0.1"
    invitation = password_link(
        save_person(User(username="ann", email="ann@example.org"), SYSTEM, depots=[]), SYSTEM
    )
    client.post("/password/reset/", {"email": "Ann@example.org"})
    link = re.search(r"/password/reset/\S+", mailoutbox[0].body)[0]
    assert (opens(invitation), opens(link)) == (False, True)


def test_sessions_and_links_are_signed_as_in_the_first_release_until_ended():
    user = make_user()
    assert user.get_session_auth_hash() == AbstractBaseUser._get_session_auth_hash(user)
    assert LINK_TOKENS.check_token(user, default_token_generator.make_token(user))


def test_the_page_refuses_a_twin_token_and_a_script_gets_the_stored_spelling(person):
    create_token(SYSTEM, name="Traccar", role="device")
    reply = person("administrator").post("/tokens/add/", {"name": "TRACCAR", "role": "device"})
    assert "“Traccar” exists already" in reply.text
    call_command("create_token", "traccar", "--role", "device", stdout=io.StringIO())
    assert list(Token.objects.values_list("name", flat=True)) == ["Traccar"] * 2


def test_a_twin_feed_is_refused():
    values = {"url": "https://example.org/Fleet/1", "secret": "s", "enabled": False}
    Feed.objects.create(name="Lwów", **values)
    with pytest.raises(ValidationError, match="exists already"):
        save_feed(Feed(name="Lwo\u0301w", **values), SYSTEM)
