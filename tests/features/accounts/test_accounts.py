import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.management import call_command
from django.db.models import F
from django.test import Client

from fleet.features.accounts.services import people
from fleet.features.accounts.services.tokens import use_token
from fleet.platform.models.names import Depot
from fleet.platform.models.people import Token, User
from fleet.platform.models.settings import FleetSettings
from fleet.records.models import Change, StaleMark
from tests.factories import add
from tests.fixtures.people import PASSWORD, make_user
from tests.records.forms import form_on

pytestmark = pytest.mark.django_db
NEW = "quite another phrase"


def log_in(user, password=PASSWORD, **more):
    return Client().post("/login/", {"username": user.username, "password": password, **more})


def trace():
    """Who made the latest change of an account, through which door, and what it set."""
    change = Change.objects.filter(kind="people").latest("pk")
    return change.origin.actor, change.origin.door, set(change.after) - set(change.before or ())


def secret_on(reply):
    assert "no-store" in reply["Cache-Control"]
    return re.search(r'id="secret">(.*?)<', reply.text, re.S)[1]


def choose_password(link):
    client = Client()
    form = client.get(link)
    if form.status_code != 302:
        return form
    return client.post(form.url, {"new_password1": NEW, "new_password2": NEW})


def test_the_first_link_makes_one_administrator_who_is_asked_for_the_settings(client, settings):
    settings.FLEET_TIME_ZONE = ""
    link, account = people.first_account_path(), {"username": "ann", "password1": NEW, "password2": NEW}
    assert "no account yet" in client.get("/login/").text
    assert client.post("/first-account/guess/", account).status_code == 404
    assert client.post(link, account | {"password1": "123", "password2": "123"}).context["form"].errors
    assert client.post(link, account).url == "/set-up/"
    assert Client().post(link, account | {"username": "bob"}).status_code == 404
    assert (User.objects.get().role, people.first_account_path()) == ("administrator", None)
    assert log_in(User.objects.get(), NEW).url == "/set-up/"

    client.post("/set-up/", {"time_zone": "America/Chicago", "distance_unit": "miles", "currency": "USD"})
    fleet = FleetSettings.load()
    assert (fleet.time_zone, fleet.uses_miles, fleet.currency) == ("America/Chicago", True, "USD")
    assert log_in(User.objects.get(), NEW).url == "/"


def test_the_first_link_expires(client, monkeypatch):
    monkeypatch.setattr(people, "FIRST_LINK_LIFE", timedelta(seconds=-1))
    assert client.get(people.first_account_path()).status_code == 404


def test_createsuperuser_makes_an_administrator(client, monkeypatch):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", PASSWORD)
    call_command("createsuperuser", username="root", email="", interactive=False, verbosity=0)
    client.post("/login/", {"username": "root", "password": PASSWORD})
    assert client.get("/people/").status_code == 200
    assert Change.objects.get(kind="people", origin__door="command").after["role"] == "administrator"


def test_changepassword_ends_the_lock_out_and_leaves_a_trace(monkeypatch):
    user = make_user()
    for _ in range(5):
        log_in(user, "wrong")
    monkeypatch.setattr("getpass.getpass", lambda prompt: NEW)
    call_command("changepassword", user.username)
    assert log_in(user, NEW).status_code == 302
    assert trace() == ("command line", "command", {"new_password"})


def test_login_returns_to_the_page_and_never_to_another_site(client):
    user = make_user("viewer")
    assert client.get("/password/").url == "/login/?next=/password/"
    assert log_in(user, next="/password/").url == "/password/"
    assert log_in(user, next="https://elsewhere.example/").url == "/"


def test_logout_ends_the_session(person):
    client = person("viewer")
    assert client.post("/logout/").url == "/login/"
    assert client.get("/password/").status_code == 302


@pytest.mark.parametrize("name", ["x" * 500, "a\0b"])
def test_an_impossible_username_is_only_a_failed_login(client, name):
    assert client.post("/login/", {"username": name, "password": "x"}).context["form"].errors


def test_five_failures_lock_one_account_until_time_or_an_administrator_frees_it(person):
    administrator, user = person("administrator"), make_user()

    def lock():
        assert [log_in(user, "wrong").status_code for _ in range(5)] == [200] * 4 + [429]
        assert log_in(user).status_code == 429

    lock()
    assert log_in(administrator.user).status_code == 302
    assert "Unlock" in administrator.get("/people/").text
    administrator.post(f"/people/{user.pk}/unlock/")
    assert trace() == (administrator.user.username, "form", {"unlocked"})
    assert log_in(user).status_code == 302
    lock()
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert log_in(user).status_code == 302


def test_a_password_change_ends_other_sessions(person):
    client, other = person("viewer"), Client()
    other.force_login(client.user)
    client.post("/password/", {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW})
    assert (client.get("/password/").status_code, other.get("/password/").status_code) == (200, 302)
    assert trace() == (client.user.username, "form", {"new_password"})


def test_reset_by_email_only_where_email_is_set_up(client, settings, mailoutbox):
    user = make_user()
    User.objects.update(email="a@example.org")
    assert "Ask an administrator" in client.post("/password/reset/", {"email": "a@example.org"}).text
    settings.FLEET_EMAIL_URL, settings.FLEET_URL = "smtp://localhost", "https://fleet.example"
    client.post("/password/reset/", {"email": "a@example.org"})
    (mail,) = mailoutbox
    choose_password(re.search(r"https://fleet.example(\S+)", mail.body)[1])
    assert log_in(user, NEW).status_code == 302


def test_a_new_person_gets_a_link_that_works_once(person):
    north = Depot.objects.create(name="North")
    form = {"username": "max", "role": "mechanic", "depots": [north.pk], "is_active": "on"}
    link = secret_on(person("administrator").post("/people/add/", form))
    user = User.objects.get(username="max")
    assert (user.has_usable_password(), list(user.depots.all())) == (False, [north])
    assert [choose_password(link).status_code for _ in range(2)] == [302, 404]
    assert trace() == ("max", "form", {"new_password"})
    assert log_in(user, NEW).status_code == 302
    assert Change.objects.get(kind="people", action="added").after["depots"] == ["North"]


def test_switching_an_account_off_ends_its_session(person):
    leaver = person("manager")
    person("administrator").post(f"/people/{leaver.user.pk}/", {"username": "gone", "role": "manager"})
    assert leaver.get("/password/").status_code == 302


@pytest.mark.parametrize("changes", [{"role": "manager"}, {"is_active": ""}])
def test_the_last_administrator_stays(person, changes):
    client = person("administrator")
    form = {"username": "me", "role": "administrator", "is_active": "on"} | changes
    assert "at least one active administrator" in client.post(f"/people/{client.user.pk}/", form).text
    assert client.get("/people/").status_code == 200


def test_a_token_is_shown_once_notes_its_use_and_is_revoked(person):
    client = person("administrator")
    secret = secret_on(client.post("/tokens/add/", {"name": "<b>Shop</b>", "role": "mechanic"}))
    assert use_token(secret).role == "mechanic"
    token, page = Token.objects.get(), client.get("/tokens/").text
    assert token.last_used_at
    assert secret not in page + str(Token.objects.values()) + str(Change.objects.values())
    assert "<b>Shop" not in page
    client.post(f"/tokens/{token.pk}/revoke/")
    assert use_token(secret) is None
    assert client.post("/tokens/add/", {"name": "x", "role": "administrator"}).context["form"].errors


@pytest.mark.parametrize("who", [("manager",), ("administrator", "North")])
def test_only_an_administrator_of_the_whole_fleet_administers(person, who):
    client = person(*who)
    own = f"people/{client.user.pk}"
    for path in (
        "people",
        "people/add",
        own,
        f"{own}/password-link",
        f"{own}/unlock",
        "tokens",
        "tokens/add",
        "tokens/1/revoke",
        "settings",
        "set-up",
    ):
        assert client.post(f"/{path}/").status_code == 403


def test_only_settings_that_shape_the_figures_make_them_stale(person):
    client, form = person("administrator"), {"distance_unit": "miles", "repeat_repair_days": 30}
    add("vehicles", code="A")
    StaleMark.objects.all().delete()
    assert client.post("/settings/", form).status_code == 302
    assert not StaleMark.objects.exists()
    client.post("/settings/", form | {"records_from": "2025-01-01"})
    assert StaleMark.objects.exists()
    assert Change.objects.latest("pk").after["records_from"] == "2025-01-01"
    assert "repeat_repair_days" in client.post("/settings/", {"distance_unit": "km"}).context["form"].errors


@pytest.mark.parametrize(("page", "field"), [("/people/{pk}/", "first_name"), ("/settings/", "name")])
def test_the_second_of_two_administrators_is_told_and_keeps_the_typing(person, page, field):
    client, page = person("administrator"), page.format(pk=make_user("viewer", "North").pk)
    opened = form_on(client.get(page))
    assert person("administrator").post(page, form_on(client.get(page)) | {field: "first"}).status_code == 302
    refused = client.post(page, opened | {field: "second"})
    assert "Someone else changed" in refused.text
    assert form_on(client.get(page))[field] == "first"
    assert client.post(page, form_on(refused)).status_code == 302
    assert form_on(client.get(page))[field] == "second"
