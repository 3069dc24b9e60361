"""Logins through a real provider, and each way in which one can fail."""

import base64
import hashlib
import json
from datetime import timedelta

import httpx
import pytest
from allauth.mfa.totp.internal import auth as totp
from allauth.socialaccount.models import SocialAccount, SocialToken
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone
from werkzeug.wrappers import Response

from fleet.features.accounts.services.people import first_account_path
from fleet.features.sso.models import Identity
from fleet.platform.models.people import User
from fleet.records.models import Change
from tests.features.sso.looking import access, said, sign_ins, who
from tests.fixtures.people import PASSWORD


def test_a_first_login_makes_an_account_and_leads_to_the_page_that_was_wanted(provider):
    about = {"preferred_username": "Олена К", "name": "Олена Коваль", "email": "olena@example.org"}
    client = provider.log_in("id-1", ["north-shop", "canteen"], "?next=/vehicles/", **about)
    assert client.page.redirect_chain == [("/vehicles/", 302)]
    person = User.objects.get(username=who(client))
    assert (person.username, person.last_name, person.email) == ("Олена.К", "Коваль", "olena@example.org")
    assert access("Олена.К") == ("mechanic", ["North"])
    assert (person.identity.issuer, person.identity.subject) == (provider.url, "id-1")
    assert not person.has_usable_password()
    assert sign_ins() == [("Олена.К", "provider", True)]
    assert who(provider.log_in("id-1", ["north-shop"], preferred_username="married")) == "Олена.К"


def test_the_code_is_bound_by_pkce_and_the_link_cannot_change_the_request(provider, configure):
    configure(SCOPES="profile,groups", ALWAYS_ASK="yes")
    client = provider.log_in("anna", "office", "?next=https://example.org/&scope=x&process=connect")
    sent = dict(provider.requests)
    asked, verifier = sent["/oauth2/authorize"], sent["/oauth2/token"]["code_verifier"]
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=").decode()
    assert (asked["code_challenge"], asked["code_challenge_method"]) == (challenge, "S256")
    assert (set(asked["scope"].split()), asked["prompt"]) == ({"openid", "profile", "groups"}, "login")
    assert client.page.redirect_chain == [("/", 302)]


def test_a_changed_group_applies_to_every_session_and_is_in_the_history(provider):
    earlier = provider.log_in("anna", ["admins"])
    assert earlier.get("/people/").status_code == 200
    provider.log_in("anna", ["south-shop"])
    assert access("anna") == ("mechanic", ["South"])
    assert earlier.get("/people/").status_code == 403
    change = Change.objects.filter(kind="people").latest("pk")
    assert (change.before["role"], change.after["role"]) == ("administrator", "mechanic")
    assert change.origin.actor == "single sign-on"
    count = Change.objects.count()
    provider.log_in("anna", ["south-shop", "canteen"])
    assert Change.objects.count() == count


@pytest.mark.parametrize(
    ("claims", "cause", "message"),
    [
        ({"groups": ["canteen", "Admins"]}, "no_group", "in no group that has access"),
        ({"groups": []}, "no_group", "in no group that has access"),
        ({"groups": None}, "no_groups_claim", "sends none in “groups”"),
        ({"groups": ["lost"]}, "no_depot", "depots that do not exist"),
    ],
)
def test_without_a_mapped_group_there_is_no_account_and_no_session(provider, claims, cause, message):
    provider.set_user("stranger", **claims)
    stranger = provider.log_in("stranger")
    assert message in said(stranger.page)
    assert (who(stranger), User.objects.count(), Identity.objects.count()) == (None, 1, 0)
    assert sign_ins() == [("stranger", cause, False)]

    earlier = provider.log_in("anna", ["office"])
    provider.set_user("anna", **claims)
    removed = provider.log_in("anna")
    assert message in said(removed.page)
    assert (who(removed), who(earlier)) == (None, None)
    assert Change.objects.filter(kind="identities").latest("pk").after["admitted"] is False
    assert (who(provider.log_in("anna", ["office"])), who(earlier)) == ("anna", None)


def test_an_outside_session_ends_at_a_fixed_time_and_a_local_one_does_not(provider, configure, local_admin):
    configure(SESSION_HOURS="2")
    began, client = timezone.now(), provider.log_in("anna", ["office"])
    ends = client.session.get_expiry_date()
    assert began <= ends - timedelta(hours=2) <= timezone.now()
    client.post("/account/sessions/end/", {"session": "others"})  # saves the session anew
    assert Session.objects.get(pk=client.session.session_key).expire_date == ends
    local = Client()
    local.post("/login/", {"username": local_admin.username, "password": PASSWORD})
    assert local.session.get_expiry_age() == 14 * 24 * 3600


def test_a_refused_consent_keeps_the_page_that_was_wanted(provider, client):
    page = client.get(provider.answer(client, "?next=/vehicles/", action="deny"), follow=True)
    assert "cancelled or refused" in said(page)
    assert 'href="/sso/login/?next=/vehicles/"' in page.text
    assert (who(client), sign_ins()) == (None, [("", "provider_refused", False)])


def test_while_the_provider_is_down_a_local_administrator_gets_in(provider, client, local_admin):
    provider.set_user("anna", ["office"])
    back = provider.answer(client, sub="anna")
    provider.stop()
    for address in (back, "/sso/login/"):
        assert "not working. No connection to localhost" in said(client.get(address, follow=True))
    assert (who(client), User.objects.count()) == (None, 1)
    assert sign_ins() == [("", "provider_fault", False)] * 2
    client.post("/login/", {"username": local_admin.username, "password": PASSWORD})
    assert who(client) == local_admin.username


@pytest.mark.parametrize(
    ("path", "status", "body", "message"),
    [
        ("/.well-known/openid-configuration", 200, "<html>", "did not answer in JSON"),
        ("/.well-known/openid-configuration", 200, {"issuer": "https://b.example"}, "calls itself https://b"),
        ("/oauth2/token", 401, {"error": "invalid_client"}, "status 401 invalid_client"),
        ("/oauth2/token", 200, {}, "no usable token"),
        ("/oauth2/token", 200, {"access_token": "plain OAuth"}, "no usable token"),
        ("/userinfo", 503, "", "/userinfo answered with status 503"),
        ("/userinfo", 200, {"sub": "another"}, "do not name one person"),
    ],
)
def test_a_faulty_provider_is_named_with_its_fault(provider, client, path, status, body, message):
    provider.set_user("anna", ["office"])
    back = provider.answer(client, sub="anna")
    provider.before = {path: Response(body if isinstance(body, str) else json.dumps(body), status)}.get
    assert message in said(client.get(back, follow=True))
    assert (who(client), User.objects.count()) == (None, 1)


def test_a_token_for_another_issuer_is_refused(provider, client, configure):
    described = httpx.get(f"{provider.url}/.well-known/openid-configuration", trust_env=False).json()
    issuer = configure(ISSUER=f"{provider.url}/tenant/").issuer
    elsewhere = Response(json.dumps(described | {"issuer": f"{issuer}/"}))
    provider.before = {"/tenant/.well-known/openid-configuration": elsewhere}.get
    assert "ID token is not valid: Invalid issuer" in said(provider.log_in("anna", ["office"]).page)


def test_an_answer_works_once_and_only_in_the_browser_that_asked(provider, client):
    provider.set_user("anna", ["office"])
    back, second_tab = provider.answer(client, sub="anna"), provider.answer(client, sub="anna")
    other = Client()
    assert "used already" in said(other.get(back, follow=True))
    client.get(back)
    assert "logged in already, as anna" in said(client.get(back, follow=True))
    assert client.get("/sso/login/?next=/vehicles/").url == "/vehicles/"
    client.get(second_tab)
    assert (who(client), who(other), User.objects.count()) == ("anna", None, 2)
    client.post("/logout/")
    assert "used already" in said(client.get(back, follow=True))
    assert who(client) is None


def test_the_second_factor_is_asked_for_and_no_token_is_kept(provider):
    provider.log_in("anna", ["office"])
    totp.TOTP.activate(User.objects.get(username="anna"), secret := totp.generate_totp_secret())
    client = provider.log_in("anna", query="?next=/vehicles/")
    assert (client.page.request["PATH_INFO"], who(client)) == ("/login/code/", None)
    stored = json.dumps([each.get_decoded() for each in Session.objects.all()])
    assert "token" not in stored
    assert "eyJ" not in stored
    assert not SocialToken.objects.exists()
    assert not SocialAccount.objects.exists()
    code = totp.format_hotp_value(totp.hotp_value(secret, int(timezone.now().timestamp()) // 30))
    assert client.post("/login/code/", {"code": code}).url == "/vehicles/"
    assert (who(client), sign_ins()[-1]) == ("anna", ("anna", "provider_totp", True))
    assert client.session.get_expiry_age() <= 12 * 3600


def test_the_first_account_stays_a_local_one(new_provider, db):
    assert "first needs an administrator" in said(new_provider().log_in("anna", ["admins"]).page)
    assert first_account_path()


def test_the_proxy_and_the_companys_authority_apply(new_provider, local_admin, authority, proxy, settings):
    provider = new_provider(authority.tls)
    assert "certificate of localhost is not trusted" in said(Client().get("/sso/login/", follow=True))
    settings.FLEET_CA_BUNDLE, settings.FLEET_OUTBOUND_PROXY = authority.bundle, proxy.url
    assert who(provider.log_in("anna", ["office"])) == "anna"
    assert proxy.asked == [f"CONNECT {provider.url.removeprefix('https://')}"] * 4


def test_without_a_provider_nothing_of_it_shows(admin, client):
    assert "/sso/" not in client.get("/login/").text
    assert "/people/identities/" not in admin.get("/people/").text
    assert [client.get(f"/sso/{step}/").status_code for step in ("login", "callback")] == [404, 404]
