"""Reads the FLEET_OIDC_ variables. docs/single-sign-on.md describes them."""

import json
import os
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from fleet.config.environment import flag, positive_integer, text
from fleet.features.sso.provider import ROLES, Grant, Provider, is_protected

LONGEST_SESSION_HOURS = 14 * 24  # that of a local login
_PREFIX = "FLEET_OIDC_"
_NEEDED = ("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "GROUPS")
_OPTIONAL = ("GROUPS_CLAIM", "SCOPES", "NAME", "SESSION_HOURS", "ALWAYS_ASK")
_EXAMPLE = '{"fleet-admins": "administrator", "north-shop": {"role": "mechanic", "depots": ["North"]}}'


def provider() -> Provider | None:
    given = {name.removesuffix("_FILE") for name in os.environ if name.startswith(_PREFIX)}
    if not (given := {name.removeprefix(_PREFIX) for name in given if text(name)}):
        return None
    if unknown := sorted(given - {*_NEEDED, *_OPTIONAL}):
        known = ", ".join(_PREFIX + name for name in _NEEDED + _OPTIONAL)
        raise ImproperlyConfigured(f"{_PREFIX}{unknown[0]} is no setting. Use {known}.")
    if missing := [_PREFIX + name for name in _NEEDED if name not in given]:
        raise ImproperlyConfigured(
            f"Single sign-on also needs {', '.join(missing)}. Set that, or unset every {_PREFIX} variable."
        )
    hours = positive_integer("FLEET_OIDC_SESSION_HOURS", 12)
    if hours > LONGEST_SESSION_HOURS:
        raise ImproperlyConfigured(
            f"FLEET_OIDC_SESSION_HOURS is {hours}. Set it to {LONGEST_SESSION_HOURS} or less."
        )
    scopes = text("FLEET_OIDC_SCOPES", "profile email").replace(",", " ").split()
    return Provider(
        issuer=_issuer(),
        client_id=text("FLEET_OIDC_CLIENT_ID"),
        client_secret=text("FLEET_OIDC_CLIENT_SECRET"),
        groups=_groups(),
        groups_claim=text("FLEET_OIDC_GROUPS_CLAIM", "groups"),
        scopes=tuple(dict.fromkeys(["openid", *scopes])),
        name=text("FLEET_OIDC_NAME"),
        session_hours=hours,
        always_ask=flag("FLEET_OIDC_ALWAYS_ASK"),
    )


def _issuer() -> str:
    url = text("FLEET_OIDC_ISSUER").removesuffix("/.well-known/openid-configuration").rstrip("/")
    if not is_protected(url) or {"?", "#", " "} & set(url):
        raise ImproperlyConfigured(
            "FLEET_OIDC_ISSUER must look like https://login.example.org/realms/company. "
            "Only localhost may have http://."
        )
    return url


def _groups() -> dict[str, Grant]:
    try:
        groups = json.loads(text("FLEET_OIDC_GROUPS"), object_pairs_hook=_without_repeats)
    except ValueError as error:
        raise _bad_groups(f"is not JSON ({error})") from None
    if not isinstance(groups, dict) or not groups:
        raise _bad_groups("names no group")
    return {group: _grant(group, given) for group, given in groups.items()}


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    names = [name for name, _value in pairs]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise _bad_groups(f"has {repeated[0]!r} twice")
    return dict(pairs)


def _grant(group: str, given: Any) -> Grant:
    """Strict, because a slip in the depots would otherwise give the whole fleet."""
    entry = given if isinstance(given, dict) else {"role": given}
    if unknown := sorted(entry.keys() - {"role", "depots"}):
        raise _bad_groups(f"has {unknown[0]!r} for {group!r}, which is neither 'role' nor 'depots'")
    if (role := str(entry.get("role")).strip().lower()) not in ROLES:
        raise _bad_groups(f"gives {group!r} none of the roles {', '.join(ROLES)}")
    if "depots" not in entry:
        return Grant(role)
    depots = entry["depots"]
    if not (isinstance(depots, list) and depots and all(isinstance(d, str) and d.strip() for d in depots)):
        raise _bad_groups(f"has no list of depots' names for {group!r}; for the whole fleet, leave it out")
    if role == "administrator":
        raise _bad_groups(f"limits the administrators of {group!r} to depots; for a depot, choose manager")
    return Grant(role, tuple(depots))


def _bad_groups(fault: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(f"FLEET_OIDC_GROUPS {fault}. It must look like {_EXAMPLE}.")
