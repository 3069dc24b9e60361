import re
from contextlib import nullcontext
from difflib import unified_diff
from unittest.mock import patch

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone
from django.utils.encoding import iri_to_uri

from fleet.features.accounts.services.second_factor import require_second_factor
from tests.factories import SYSTEM
from tests.fixtures.people import PASSWORD, enrol, make_user
from tests.platform.access.allowed import ABSENT, ALLOWED, FORBIDDEN, MANAGER, OPENS
from tests.platform.access.routes import ask, crash, listed_addresses, routes
from tests.world import DEPOT, SECRET, add_vehicle, bring_up_to_date

LOG_IN, NOT_SERVED = "asks to log in", "405"
# CSRF tokens, submission ids and references.
_NEW_EACH_TIME = re.compile(r'\b\w{64}\b|\b[0-9a-f]{32}(?=:)|FR-\w{10}|"checked_at":"[^"]*"')
_WRITE = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "?fleet_(?!token\b)')  # a token notes its last use
_TRY_A_WRITE = ("healthz", "api-metrics", "status")  # to tell whether writes fail


def outcome(reply):
    if reply.exc_info:
        return crash(reply)
    if reply.status_code == 401 or re.match(r"(/admin)?/login/\?next=", reply.get("Location", "")):
        return LOG_IN
    return OPENS if reply.status_code < 401 or reply.status_code == 409 else str(reply.status_code)


def expected(route, who, method):
    if who == "stranger":
        return route.rule.for_stranger(method)
    if who in route.rule.roles(method):
        if who == "driver" and route.rule.of in ("defect", "attachment"):
            return ABSENT
        if who == "mechanic" and method != "GET" and route.rule.authors_only:
            return FORBIDDEN
        return route.rule.gives
    return LOG_IN if who == "nobody" else FORBIDDEN


def methods(route):
    if actions := getattr(route.view, "actions", None):  # a view set has its methods only once it is called
        return [name.upper() for name in actions if name != "head"]
    if view := getattr(route.view, "cls", None):
        return [name for name in ("GET", "POST", "PUT", "PATCH", "DELETE") if hasattr(view, name.lower())]
    return ["GET", "POST"]


def drawing(who, method, wanted):
    """Drawing takes most of the time and decides nothing, so only some visitors' pages are drawn."""
    if who == "stranger" or (method == "GET" and wanted == OPENS and who not in MANAGER):
        return nullcontext()
    return patch("django.template.backends.django.Template.render", lambda *arguments, **options: "")


def test_every_route_is_in_the_table_and_no_other():
    assert {route.name for route in routes()} ^ set(ALLOWED) == set(), "See tests/platform/access/allowed.py"


def test_no_page_takes_a_form_from_another_site():
    exempt = [route for route in routes() if getattr(route.view, "csrf_exempt", False)]
    assert [route.name for route in exempt if not route.is_api] == []


@pytest.mark.slow
def test_each_role_gets_what_the_table_says(world, person, api):
    def visitors(make, roles):
        made = {role: make(role) for role in roles.split()}
        return {"nobody": Client(), **made, "stranger": make("manager", "South")}

    people = visitors(person, "driver viewer mechanic manager administrator")
    tokens = visitors(api, "device driver viewer mechanic manager")
    faults, writes = [], []

    def note_writes(execute, sql, values, *arguments):
        if not (route.name in _TRY_A_WRITE and "trial_write" in (values or ())):
            writes.extend(_WRITE.findall(sql))
        return execute(sql, values, *arguments)

    for route, address in listed_addresses():
        for method in methods(route):
            for who, client in (tokens if route.is_api else people).items():
                wanted = expected(route, who, method)
                if (
                    method != "GET"
                    and wanted == OPENS
                    and who in MANAGER
                    and "mechanic" in route.rule.roles(method)
                ):
                    continue  # their reading is tried, and a lesser role's writing
                if method != "GET" and wanted == LOG_IN and not route.is_api:
                    continue  # one middleware asks for the login, whatever the method
                writes.clear()
                with connection.execute_wrapper(note_writes), drawing(who, method, wanted):
                    reply = ask(client, method, address)
                where = f"{route.name}: {method} {address} as {who}"
                if outcome(reply) not in (wanted, NOT_SERVED):
                    faults.append(f"{where}: {outcome(reply)}, but the table says {wanted}")
                if writes and (method == "GET" or who == "viewer" or wanted != OPENS):
                    faults.append(f"{where}: writes")
                # The choice of language leads back to the address that the visitor typed.
                shown = reply.body.replace(f'name="next" value="{iri_to_uri(address)}"'.encode(), b"")
                if route.rule.names_depots:
                    shown = shown.replace(f"{SECRET} depot".encode(), b"")
                if who in ("nobody", "stranger") and SECRET.encode() in shown:
                    faults.append(f"{where}: shows another depot's text")
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_one_factor_of_two_opens_only_what_anyone_may_open(world, person):
    waiting, enrolling = Client(), person("administrator")
    enrol(user := make_user("administrator"))
    assert waiting.post("/login/", {"username": user.username, "password": PASSWORD}).url == "/login/code/"
    require_second_factor(["administrator"], SYSTEM)
    faults = []
    for route, address in listed_addresses():
        if route.is_api and route.name != "api-vehicles-list":
            continue  # no session opens any
        for method in methods(route):
            public = "nobody" in route.rule.roles(method)
            for who, client in (("waiting for a code", waiting), ("who must enrol", enrolling)):
                reply = ask(client, method, address)
                if public or (client is enrolling and route.name == "second-factor-add"):
                    right = outcome(reply) in (route.rule.gives, NOT_SERVED)
                elif client is waiting or route.is_api:
                    right = outcome(reply) == LOG_IN
                else:
                    right = reply.get("Location") == "/account/second-factor/"
                if not right or SECRET.encode() in reply.body or b'id="menu"' in reply.body:
                    faults.append(f"{route.name}: {method} {address} as one {who}: {outcome(reply)}")
    assert not faults, "\n".join(faults)


def test_a_login_opens_no_api_route_and_a_token_no_page(person, api):
    assert outcome(person().get("/api/v1/vehicles/")) == outcome(api().get("/vehicles/")) == LOG_IN


@pytest.mark.slow
def test_nothing_that_a_depot_sees_changes_with_another_depots_records(world, person, api, monkeypatch):
    now = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now)
    add_vehicle(SYSTEM, "S-1", "South", measured=False)  # a forecast learns from the whole fleet's parts
    page, token = person("manager", "South"), api("manager", "South")
    addresses = [each for route, each in listed_addresses() if not route.rule.of and "xlsx" not in each]
    addresses.remove("/account/second-factor/")  # it offers a new key each time

    def seen():
        bring_up_to_date()
        replies = {each: ask(token if "/api/" in each else page, "GET", each) for each in addresses}
        return {
            each: _NEW_EACH_TIME.sub("", reply.body.decode(errors="replace")).splitlines()
            for each, reply in replies.items()
        }

    before = seen()
    assert "S-1" in str(before["/vehicles/"])
    add_vehicle(SYSTEM, "N-2", DEPOT)
    changes = [
        line[:300] for each, after in seen().items() for line in unified_diff(before[each], after, each, n=0)
    ]
    assert not changes, "\n".join(changes)
