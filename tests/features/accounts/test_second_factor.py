import re
import zlib
from io import StringIO

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.sessions.models import Session
from django.core import signing
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client

from fleet.features.accounts.models import SignIn
from fleet.features.accounts.services import people
from fleet.features.accounts.services.second_factor import (
    has_second_factor,
    require_second_factor,
    unused_recovery_codes,
)
from fleet.features.demo.visitor import visitor, visitor_path
from fleet.platform.encryption.rotation import lost_secrets, rotate_key
from fleet.platform.encryption.sessions import encrypt_stored_sessions
from fleet.platform.models.settings import FleetSettings
from fleet.records.models import Change
from tests.factories import SYSTEM
from tests.features.accounts.test_accounts import NEW, choose_password, secret_on, trace
from tests.fixtures.people import PASSWORD, code_now, enrol, make_user
from tests.records.forms import form_on

pytestmark = pytest.mark.django_db
CODE, ENROL = "/login/code/", "/account/second-factor/"


@pytest.fixture(autouse=True)
def _own_key(settings, tmp_path):
    settings.FLEET_DATA_DIR = tmp_path


def after_password(user, address="/login/", password=PASSWORD, **more):
    client = Client(**more)
    assert client.post(address, {"username": user.username, "password": password}).url == CODE
    assert not is_in(client)
    return client


def is_in(client):
    return client.get("/account/").status_code == 200


def seed_on(page):
    return re.search(r'id="seed"[^>]*>(.*?)<', page.text)[1].replace(" ", "")


def errors(reply):
    return " ".join(each for field in reply.context["form"].errors.values() for each in field)


def unpacked(session):
    """What can be read of it without any key."""
    text = session.session_data.partition(":")[0]
    data = signing.b64_decode(text.removeprefix(".").encode())
    return (zlib.decompress(data) if text.startswith(".") else data).decode()


def everything_stored():
    found = list(map(unpacked, Session.objects.all()))
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {table}")
            found += [str(bytes(v) if isinstance(v, memoryview) else v) for row in cursor for v in row]
    return " ".join(found)


@pytest.mark.parametrize("address", ["/login/", "/admin/login/", CODE])
def test_a_login_form_in_a_second_tab_leads_on_once_the_first_has_logged_in(address):
    client, user = Client(enforce_csrf_checks=True), make_user("viewer")
    token = client.get("/login/").context["csrf_token"]
    form = {"csrfmiddlewaretoken": str(token), "username": user.username, "password": PASSWORD}
    client.post("/login/", form)
    page = client.post(address, form | {"next": "/account/"}, follow=True)
    assert (page.request["PATH_INFO"], "logged in already" in page.text) == ("/account/", True)
    assert client.post("/logout/", form).status_code == 403


def test_enrolling_shows_the_codes_once_and_stores_no_secret_in_clear(person):
    client, other = person("driver"), Client()
    other.force_login(client.user)
    seed = seed_on(client.get(ENROL))
    form = form_on(client.get(ENROL)) | {"code": code_now(seed), "password": PASSWORD}
    assert seed_on(client.get(ENROL)) == seed, "a phone reloads the page on return from the app"
    assert seed not in everything_stored()
    assert "wrong" in errors(client.post(ENROL, form | {"password": "guess"}))
    assert "wrong" in errors(client.post(ENROL, form | {"code": "12"}))
    assert not has_second_factor(client.user)

    codes = secret_on(client.post(ENROL, form)).split()
    assert len(set(codes)) == 10
    assert secret_on(client.post(ENROL, form)).split() == codes, "a reload"
    assert trace() == (client.user.username, "form", {"second_factor_added"})
    stored = everything_stored()
    assert [secret for secret in (seed, *codes) if secret in stored] == []
    assert (is_in(client), is_in(other), client.get(ENROL).url) == (True, False, "/account/")
    assert "10 recovery codes left" in client.get("/account/").text


def test_each_code_works_once_and_leads_to_the_page_asked_for():
    seed = enrol(user := make_user())
    for code in (code_now(seed), unused_recovery_codes(user)[0]):
        first = after_password(user, "/login/?next=/history/")
        assert first.post(CODE, {"code": f"{code[:3]} {code[3:]}"}).url == "/history/"
        assert "used up" in errors(after_password(user).post(CODE, {"code": code}))
    assert "9 recovery codes left" in first.get("/account/").text
    assert list(SignIn.objects.order_by("pk").values_list("cause", flat=True)) == [
        *("password_totp", "wrong_code", "password_recovery_codes", "wrong_code")
    ]


def test_five_wrong_codes_lock_a_person_in_every_process_and_from_every_address():
    seed = enrol(user := make_user())
    for number in range(5):
        client = after_password(user, REMOTE_ADDR=f"192.0.2.{number}")
        assert "wrong" in errors(client.post(CODE, {"code": "x"}))
    with connection.cursor() as cursor:
        cursor.execute("SELECT COUNT(*) FROM fleet_cache")
        assert cursor.fetchone() == (1,)
    assert "15 minutes" in errors(after_password(user).post(CODE, {"code": code_now(seed)}))
    assert SignIn.objects.latest("pk").cause == "codes_locked"
    call_command("reset_second_factor", user.username.upper(), stdout=StringIO())
    user.refresh_from_db()
    seed = enrol(user)
    assert after_password(user).post(CODE, {"code": code_now(seed)}).url == "/"


def test_no_other_way_in_goes_round_the_code(settings):
    enrol(user := make_user("administrator"))
    waiting = after_password(user, "/admin/login/")
    code = unused_recovery_codes(user)[0]
    link = people.password_link(user, SYSTEM)
    assert not is_in(choose_password(link).client)
    assert waiting.post(CODE, {"code": code}).url == "/login/", "the old password no longer counts"
    waiting = after_password(user, password=NEW)
    assert waiting.post(CODE, {}).status_code == 200
    user.refresh_from_db()
    user.is_active = False
    make_user("administrator")
    people.save_person(user, SYSTEM, depots=[])
    assert waiting.post(CODE, {"code": code}).url == "/login/"
    assert Client().post(CODE, {"code": code}).url == "/login/"

    settings.FLEET_DEMO = True
    enrol(visitor())
    assert (reply := Client().get(visitor_path())).url == CODE
    assert not is_in(reply.client)


def test_the_first_account_must_enrol_if_its_role_is_required(client):
    require_second_factor(["administrator"], SYSTEM)
    client.post(people.first_account_path(), {"username": "ann", "password1": NEW, "password2": NEW})
    assert client.get("/set-up/").url == ENROL
    assert client.post(ENROL, {"code": code_now(seed_on(client.get(ENROL)))}).status_code == 200
    assert client.get("/set-up/").status_code == 200


def test_requiring_it_holds_open_sessions_of_that_role_until_they_enrol(person):
    administrator, viewer, mechanic = person("administrator"), person("viewer"), person("mechanic")
    administrator.post("/people/second-factor/", {"roles": ["mechanic"]})
    assert Change.objects.get(kind="second_factor").after == {"roles": ["mechanic"]}
    assert "required, not set up" in administrator.get("/people/").text
    assert is_in(viewer)
    assert mechanic.get("/vehicles/?export=vehicles").url == ENROL
    code = code_now(seed_on(mechanic.get(ENROL)))
    codes = secret_on(mechanic.post(ENROL, {"code": code, "password": PASSWORD})).split()
    assert is_in(mechanic)
    mechanic.post(f"{ENROL}remove/", {"code": codes[0]})
    assert mechanic.get("/account/").url == ENROL
    assert mechanic.post("/logout/").url == "/login/"
    assert FleetSettings.load().second_factor_roles == ["mechanic"]


def test_new_recovery_codes_and_removal_need_a_code(person):
    client = person("viewer")
    enrol(client.user)
    old = unused_recovery_codes(client.user)
    for address in ("/account/recovery-codes/", f"{ENROL}remove/"):
        assert "wrong" in errors(client.post(address, {"code": "1"}))
    assert unused_recovery_codes(client.user) == old
    new = secret_on(client.post("/account/recovery-codes/", {"code": old[0]})).split()
    assert "wrong" in errors(client.post(f"{ENROL}remove/", {"code": old[1]}))
    client.post(f"{ENROL}remove/", {"code": new[0]})
    assert (Authenticator.objects.count(), trace()[2]) == (0, {"second_factor_removed"})


def test_an_administrator_resets_one_persons_factor_and_that_ends_their_sessions(person):
    administrator, client = person("administrator"), person("viewer")
    enrol(administrator.user), enrol(client.user)
    administrator.post(f"/people/{client.user.pk}/second-factor/reset/")
    assert (has_second_factor(administrator.user), has_second_factor(client.user)) == (True, False)
    assert (is_in(client), trace()) == (False, (administrator.user.username, "form", {"second_factor_reset"}))
    with pytest.raises(CommandError, match="no account named 'nobody'"):
        call_command("reset_second_factor", "nobody")


def test_a_seed_outlives_a_new_key_and_without_any_key_nobody_gets_past_it(tmp_path):
    seed = enrol(user := make_user("administrator"))
    codes, keys = unused_recovery_codes(user), tmp_path / "encryption_key"
    rotate_key()
    keys.write_text(keys.read_text().split()[0])
    earlier = after_password(user)
    assert earlier.post(CODE, {"code": code_now(seed)}).url == "/"
    assert unused_recovery_codes(user) == codes

    keys.unlink()
    client = after_password(user)
    for reply in (client.get(CODE), client.post(CODE, {"code": codes[0]}), earlier.get("/account/")):
        assert "lacks the key" in reply.text
    assert not is_in(client)
    assert [user.username in each.text for each in lost_secrets()] == [True]
    call_command("reset_second_factor", user.username, stdout=StringIO())
    assert client.post("/login/", {"username": user.username, "password": PASSWORD}).url == "/"
    assert secret_on(client.post(ENROL, {"code": code_now(seed_on(client.get(ENROL)))}))


def test_a_new_token_or_link_and_a_password_typed_as_the_name_are_not_stored(person):
    client = person("administrator")
    token = secret_on(client.post("/tokens/add/", form_on(client.get("/tokens/add/")) | {"name": "Tracker"}))
    form = form_on(client.get("/people/add/")) | {"username": "bob", "role": "viewer"}
    link = secret_on(client.post("/people/add/", form))
    stranger = Client()
    stranger.post("/login/", form_on(stranger.get("/login/")) | {"username": "my-Pa55word", "password": "x"})
    stored = everything_stored()
    assert [each for each in (token, link.split("/")[-2], "my-Pa55word") if each in stored] == []
    assert SignIn.objects.get().cause == "unknown_name"


def test_an_opened_password_link_is_not_stored():
    link = people.password_link(make_user(), SYSTEM)
    client, token = Client(), link.split("/")[-2]
    form = client.get(link).url
    assert token in client.session.values()
    assert token not in everything_stored()
    assert client.post(form, {"new_password1": NEW, "new_password2": NEW}).url == "/login/"


def test_a_session_of_the_first_release_goes_on_and_the_upgrade_encrypts_it(person, settings):
    own, settings.SESSION_SERIALIZER = settings.SESSION_SERIALIZER, "django.core.signing.JSONSerializer"
    client = person()
    settings.SESSION_SERIALIZER = own
    assert (is_in(client), "_auth_user_hash" in everything_stored()) == (True, True)
    encrypt_stored_sessions()
    assert (is_in(client), "_auth_user_hash" in everything_stored()) == (True, False)


def test_a_session_needs_the_secret_key_and_no_other(person, settings, tmp_path):
    client = person()
    rotate_key()
    (tmp_path / "encryption_key").unlink()
    assert is_in(client)
    settings.SECRET_KEY = "another"
    assert client.get("/account/").url == "/login/?next=/account/"
