"""From variables and claims to a role and depots."""

import itertools
import os
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from fleet.config import oidc
from fleet.features.sso.claims import read_claims
from fleet.features.sso.mapping import access_for
from fleet.features.sso.provider import Grant
from fleet.platform.access import PERMISSIONS
from fleet.platform.models.names import Depot
from fleet.platform.models.people import PERSON_ROLES
from fleet.records.lookup import note_merge
from fleet.records.names import delete_name, save_name
from tests.factories import SYSTEM

WHOLE = {
    "ISSUER": "https://login.example.org/",
    "CLIENT_ID": "a",
    "CLIENT_SECRET": "b",
    "GROUPS": {"g": "viewer"},
}


def given(*grants):
    mapping = {str(number): grant for number, grant in enumerate(grants)}
    access = access_for(mapping, mapping)
    return access and (access.role, sorted(depot.name for depot in access.depots))


def test_several_groups_never_give_more_at_a_depot_than_one_of_them(local_admin):
    assert set(oidc.ROLES) == {role for role, _label in PERSON_ROLES}
    assert given(Grant("mechanic", ("North",)), Grant("mechanic", ("South",))) == (
        "mechanic",
        ["North", "South"],
    )
    assert given(Grant("viewer"), Grant("manager", ("North",))) == ("manager", ["North"])
    assert given(Grant("viewer"), Grant("manager", ("Atlantis",))) == ("viewer", [])
    grants = [
        Grant(role, depots) for role in oidc.ROLES for depots in (None, ("North",), ("South", "Atlantis"))
    ]
    for pair in itertools.combinations(grants, 2):
        role, depots = given(*pair)
        for depot in depots or ["a depot of next year"]:
            there = [PERMISSIONS[each.role] for each in pair if each.depots is None or depot in each.depots]
            assert any(PERMISSIONS[role] <= granted for granted in there), pair


def test_a_depot_is_found_after_a_rename_or_merge_and_not_after_its_deletion(local_admin):
    grant, (north, south) = Grant("manager", (" NORTH ",)), Depot.objects.all()
    north.name = "Harbour"
    save_name(north, SYSTEM)
    assert given(grant) == ("manager", ["Harbour"])
    note_merge(north, south)
    delete_name(north, SYSTEM)
    assert given(grant) == ("manager", ["South"])
    delete_name(south, SYSTEM)
    assert given(grant) is None


@pytest.mark.parametrize(
    ("claim", "id_token", "userinfo", "groups"),
    [
        ("groups", {"groups": ["a"]}, {}, ("a",)),
        ("groups", {}, {"groups": "Fleet office, north"}, ("Fleet office, north",)),
        ("groups", {"groups": ["a", 7, None, {}]}, {"groups": "b"}, ("7", "a", "b")),
        ("realm_access.roles", {"realm_access": {"roles": ["a"]}}, {"realm_access": "x"}, ("a",)),
        ("https://example.org/groups", {"https://example.org/groups": ["a"]}, {}, ("a",)),
        ("roles", {"groups": ["a"]}, {}, None),
    ],
)
def test_groups_are_read_in_each_form(claim, id_token, userinfo, groups):
    assert read_claims("issuer", {"sub": "1", **id_token}, userinfo, claim).groups == groups


@pytest.mark.parametrize(
    ("variables", "remedy"),
    [
        ({"CLIENT_SECRET": "", "GROUPS": ""}, "also needs FLEET_OIDC_CLIENT_SECRET, FLEET_OIDC_GROUPS"),
        ({"GROUP_CLAIM": "roles"}, "FLEET_OIDC_GROUP_CLAIM is no setting"),
        ({"ISSUER": "http://login.example.org"}, "Only localhost may have http://"),
        ({"ISSUER": "login.example.org"}, "must look like https://"),
        ({"SESSION_HOURS": "1000"}, "336 or less"),
        ({"GROUPS": "admins=administrator"}, "is not JSON"),
        ({"GROUPS": {}}, "names no group"),
        ({"GROUPS": '{"a": "viewer", "a": "manager"}'}, "has 'a' twice"),
        ({"GROUPS": {"a": "device"}}, "none of the roles"),
        ({"GROUPS": {"a": {"role": "manager", "depot": ["North"]}}}, "has 'depot' for 'a'"),
        ({"GROUPS": {"a": {"role": "manager", "depots": []}}}, "no list of depots"),
        ({"GROUPS": {"a": {"role": "manager", "depots": None}}}, "no list of depots"),
        ({"GROUPS": {"a": {"role": "administrator", "depots": ["North"]}}}, "choose manager"),
    ],
)
def test_a_bad_setting_is_refused_with_its_remedy(configure, variables, remedy):
    with pytest.raises(ImproperlyConfigured, match=remedy):
        configure(**WHOLE | variables)


def test_the_secret_may_come_from_a_file_and_blank_variables_are_unset(configure, tmp_path):
    assert configure(ISSUER="", CLIENT_SECRET="") is None
    (tmp_path / "secret").write_text("from a file\n")
    provider = configure(**WHOLE | {"CLIENT_SECRET": "", "CLIENT_SECRET_FILE": str(tmp_path / "secret")})
    assert (provider.issuer, provider.client_secret) == ("https://login.example.org", "from a file")
    assert "from a file" not in repr(provider)


def test_a_command_does_not_import_the_protocols_libraries(configure):
    configure(**WHOLE)
    code = "import django, sys; django.setup(); print(*{'requests', 'jwt', 'oauthlib'} & set(sys.modules))"
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "fleet.config.settings"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).strip() == b""
