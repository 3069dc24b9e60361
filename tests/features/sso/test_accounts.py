"""Outside identities beside local accounts."""

import pytest
from allauth.mfa.models import Authenticator
from django.core import mail
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.test import Client

from fleet.features.accounts.services.people import password_link, save_person
from fleet.features.sso.models import Identity
from fleet.platform.models.people import User
from fleet.records.models import Change
from tests.factories import SYSTEM
from tests.features.sso.looking import access, said, sign_ins, who
from tests.fixtures.people import PASSWORD, enrol


def with_password(username):
    client = Client()
    client.post("/login/", {"username": username, "password": PASSWORD})
    return client


def join(admin, account):
    return admin.post(
        f"/people/identities/{Identity.objects.get().pk}/join/", {"account": account.pk}, follow=True
    )


def separation():
    return f"/people/{Identity.objects.get().user_id}/separate/"


def switch(username, *, on):
    person = User.objects.get(username=username)
    person.is_active = on
    save_person(person, SYSTEM, depots=list(person.depots.all()))


@pytest.fixture
def anna(db):
    return User.objects.create_user("anna", "anna@example.org", PASSWORD, role="manager")


def test_neither_a_name_nor_an_address_nor_another_issuers_subject_joins(provider, new_provider, anna):
    same = {"preferred_username": "ANNA", "email": anna.email, "email_verified": True}
    assert who(provider.log_in("id-1", ["office"], **same)) == "ANNA-2"
    assert who(new_provider().log_in("id-1", ["office"], **same)) == "ANNA-3"
    assert (who(with_password("anna")), access("anna")) == ("anna", ("manager", []))


def test_an_administrator_joins_an_identity_to_an_account_and_undoes_it(provider, admin, anna):
    outside, local, link = (
        provider.log_in("anna", ["north-shop"]),
        with_password("anna"),
        password_link(anna, SYSTEM),
    )
    assert "anna now opens the account anna" in said(join(admin, anna))
    assert (who(outside), who(local), who(with_password("anna"))) == (None, None, None)
    assert Client().get(link).status_code == 404
    joined = provider.log_in("anna")
    assert (who(joined), access("anna")) == ("anna", ("mechanic", ["North"]))
    change = Change.objects.filter(kind="identities").latest("pk")
    assert (change.before["account"], change.after["account"]) == ("anna-2", "anna")
    assert "Separate them first" in join(admin, User.objects.get(username="anna-2")).text

    address = separation()
    assert "now a local account, and switched off" in said(admin.post(address, follow=True))
    assert "separated already" in said(admin.post(address, follow=True))
    assert (who(joined), who(provider.log_in("anna"))) == (None, "anna-2")
    switch("anna", on=True)
    assert Client().get(password_link(User.objects.get(pk=anna.pk), SYSTEM)).status_code == 302


@pytest.mark.parametrize("enrolled", [["anna-2"], ["anna"], ["anna", "anna-2"]])
def test_joining_drops_no_second_factor_and_separating_returns_each(
    provider, admin, anna, enrolled, settings, tmp_path
):
    def seeds():
        return dict(Authenticator.objects.filter(type="totp").values_list("user__username", "data__secret"))

    settings.FLEET_DATA_DIR = tmp_path
    provider.log_in("anna", ["office"])
    for name in enrolled:
        enrol(User.objects.get(username=name))
    before = seeds()
    join(admin, anna)
    assert provider.log_in("anna").page.request["PATH_INFO"] == "/login/code/"
    assert seeds()["anna"] == before[enrolled[0]]
    admin.post(separation())
    assert seeds() == before


def test_a_switched_off_account_stays_off_also_through_a_separation(provider, admin, anna):
    provider.log_in("anna", ["office"])
    join(admin, anna)
    switch("anna", on=False)
    refused = provider.log_in("anna", ["admins"])
    assert "switched off" in said(refused.page)
    assert (who(refused), access("anna")[0], sign_ins()[-1]) == (
        None,
        "manager",
        ("anna", "switched_off", False),
    )
    admin.post(separation())
    assert who(provider.log_in("anna")) is None


def test_an_outside_account_gets_no_password(provider, admin, settings):
    settings.FLEET_EMAIL_URL = "smtp://localhost"
    outside = provider.log_in("anna", ["office"], email="anna@example.org")
    person = User.objects.get(username="anna")
    Client().post("/password/reset/", {"email": "anna@example.org"})
    assert mail.outbox == []
    assert "has no password" in said(admin.post(f"/people/{person.pk}/password-link/", follow=True))
    assert "has no password" in said(outside.get("/password/", follow=True))
    with pytest.raises(CommandError, match="has no password"):
        call_command("changepassword", "ANNA")


def test_the_people_page_cannot_change_what_the_provider_decides(provider, admin):
    provider.log_in("anna", ["north-shop"])
    form = {"username": "anna.k", "role": "administrator", "is_active": "on"}
    assert admin.post(f"/people/{User.objects.get(username='anna').pk}/", form).status_code == 302
    assert (who(provider.log_in("anna")), access("anna.k")) == ("anna.k", ("mechanic", ["North"]))
    assert Change.objects.filter(kind="people").latest("pk").after["role"] == "mechanic"


def test_the_last_local_administrator_stays_local_and_on(provider, local_admin):
    outside = provider.log_in("anna", ["admins"])
    save_person(User(username="invited", role="administrator"), SYSTEM, depots=[])  # has no password yet
    assert "Keep one administrator with a password" in join(outside, local_admin).text
    switch("invited", on=False)
    with pytest.raises(ValidationError, match="local administrator"):
        switch(local_admin.username, on=False)
    assert who(with_password(local_admin.username)) == local_admin.username


def test_the_page_names_unknown_depots_and_outlives_the_provider(provider, admin, settings):
    provider.log_in("anna", ["office"])
    assert "Atlantis" in admin.get("/people/identities/").text.partition("Depots not found")[2]
    settings.FLEET_OIDC = None
    assert 'href="/people/identities/"' in admin.get("/people/").text
    assert "former provider" in admin.get("/people/identities/").text
    admin.post(separation())
    assert not User.objects.get(username="anna").from_provider
