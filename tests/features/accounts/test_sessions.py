"""Sessions, the history of sign-ins, and tokens that expire."""

from datetime import UTC, date, datetime, timedelta
from io import StringIO

import pytest
from allauth.usersessions.models import UserSession
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from fleet.features.accounts.models import SignIn
from fleet.features.accounts.services.sessions import open_sessions
from fleet.features.accounts.services.tokens import use_token
from fleet.platform.models.people import Token, User
from fleet.platform.models.settings import FleetSettings
from tests.features.accounts.test_accounts import NEW, log_in, secret_on
from tests.fixtures.people import PASSWORD, make_user

pytestmark = pytest.mark.django_db
PHONE = "Mozilla/5.0 (Linux; Android 14) AppleWebKit/537.36 Chrome/126.0 Mobile Safari/537.36"


def browser_of(user, **more):
    client = Client(**more)
    client.post("/login/", {"username": user.username, "password": PASSWORD})
    return client


def are_in(*clients):
    return [each.get("/account/").status_code == 200 for each in clients]


def test_people_see_and_end_their_own_sessions_only():
    user = make_user("driver")
    desk, phone, third = browser_of(user), browser_of(user, HTTP_USER_AGENT=PHONE), browser_of(user)
    stranger = browser_of(make_user("administrator"))
    page, chosen = desk.get("/account/").text, {"session": UserSession.objects.get(user_agent=PHONE).pk}
    assert (page.count("Chrome, Android"), page.count("this one"), page.count("End session")) == (1, 1, 2)
    assert phone.session.session_key not in page
    stranger.post("/account/sessions/end/", chosen)
    assert are_in(phone) == [True]
    desk.post("/account/sessions/end/", chosen)
    assert are_in(desk, phone, third) == [True, False, True]
    desk.post("/account/sessions/end/", {"session": "others"})
    assert are_in(desk, third, stranger) == [True, False, True]
    desk.post("/password/", {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW})
    user.refresh_from_db()
    assert [each.session_key for each in open_sessions(user)] == [desk.session.session_key]


def test_a_session_from_before_the_list_stays_open_and_is_listed_once_it_is_used(person):
    client = person("viewer")
    User.objects.update(last_login=timezone.now() - timedelta(days=1))
    assert open_sessions(client.user) == []
    assert client.get("/password/").status_code == 200
    assert len(open_sessions(client.user)) == 1
    assert "this one" in person("viewer").get("/account/").text


def test_administrators_find_sign_ins_and_failures_in_the_history(person):
    user, gone = make_user(), make_user()
    User.objects.filter(pk=gone.pk).update(is_active=False)
    log_in(user), log_in(gone)
    for _ in range(5):
        log_in(user, "wrong")
    log_in(user)
    causes = list(SignIn.objects.order_by("pk").values_list("cause", flat=True))
    assert causes == ["password", "switched_off", *["wrong_password"] * 4, "locked", "locked"]
    administrator, manager = person("administrator"), person("manager")
    for address in ("/history/", "/history/?kind=sign_ins", f"/history/?who={user.username.upper()}"):
        assert "locked out after wrong passwords" in administrator.get(address).text
        assert "wrong password" not in manager.get(address).text
    for address in ("/history/?who=nobody", "/history/?kind=vehicles", "/history/?door=api"):
        assert "wrong password" not in administrator.get(address).text
    assert manager.get("/history/?export=sign-ins").status_code == 404


def test_a_flood_of_tries_makes_few_entries_and_old_entries_go():
    SignIn.objects.create(at=timezone.now() - timedelta(days=366), succeeded=True, cause="password")
    for number in range(14):
        Client(REMOTE_ADDR=f"192.0.2.{number}").post("/login/", {"username": f"x{number}", "password": "x"})
    entries = list(SignIn.objects.order_by("pk").values_list("name", "address", "times"))
    assert entries == [*(("", f"192.0.2.{number}", 1) for number in range(9)), ("", None, 5)]


def test_an_unknown_name_is_locked_like_a_known_one_in_any_spelling():
    tries = [
        Client().post("/login/", {"username": name, "password": "x"})
        for name in ["ab", "AB", "Ab", "aB", "ab"]
    ]
    assert [reply.status_code for reply in tries] == [200, 200, 200, 200, 429]


def test_a_token_works_through_its_last_day_in_the_fleets_zone(
    person, monkeypatch, django_assert_num_queries
):
    def set_clock(*parts):
        monkeypatch.setattr(timezone, "now", lambda: datetime(*parts, tzinfo=UTC))

    set_clock(2030, 6, 1)
    client, form = person("administrator"), {"name": "Tracker", "role": "viewer"}
    FleetSettings.objects.update(time_zone="Europe/Kyiv")
    for day, why in (("2030-05-31", "has passed"), ("9999-12-31", "The year must")):
        assert why in client.post("/tokens/add/", form | {"last_day": day}).text
    secret = secret_on(client.post("/tokens/add/", form | {"last_day": "2030-06-02"}))
    assert "expires soon" in client.get("/tokens/").text
    set_clock(2030, 6, 2, 20, 59, 59)
    assert use_token(secret)
    with django_assert_num_queries(1):
        assert use_token(secret)
    set_clock(2030, 6, 2, 21)
    reply = Client().get("/api/v1/vehicles/", headers={"Authorization": f"Bearer {secret}"})
    assert reply.status_code == 401
    assert "expired at 2030-06-02T21:00:00Z" in reply.json()["detail"]
    assert ">expired<" in client.get("/tokens/").text
    assert secret_on(client.post("/tokens/add/", form)), "its name is free again"


def test_the_command_takes_a_date_or_a_number_of_days(monkeypatch):
    def last_day(expires):
        call_command("create_token", "t", "--role=viewer", f"--expires={expires}", stdout=StringIO())
        return (Token.objects.latest("pk").expires_at - timedelta(seconds=1)).astimezone(zone).date()

    monkeypatch.setattr(timezone, "now", lambda: datetime(2030, 6, 1, 12, tzinfo=UTC))
    FleetSettings.objects.update_or_create(pk=1, defaults={"time_zone": "America/Chicago"})
    zone = FleetSettings.load().zone
    assert (last_day("2031-01-31"), last_day("30d")) == (date(2031, 1, 31), date(2030, 7, 1))
    for text, why in (("soon", "takes a date"), ("", "takes a date"), ("2030-05-31", "has passed")):
        with pytest.raises(CommandError, match=why):
            last_day(text)
    assert Token.objects.count() == 2
