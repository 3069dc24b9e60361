"""The provider as the settings describe it. They import this, so it needs nothing of Django."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlsplit

ROLES = ("administrator", "manager", "mechanic", "viewer", "driver")  # of several, the first counts


@dataclass(frozen=True)
class Grant:
    role: str
    depots: tuple[str, ...] | None = None  # None: the whole fleet


@dataclass(frozen=True)
class Provider:
    issuer: str  # without a closing slash
    client_id: str
    client_secret: str = field(repr=False)
    groups: Mapping[str, Grant]
    groups_claim: str
    scopes: tuple[str, ...]
    name: str
    session_hours: int
    always_ask: bool


def is_protected(url: str) -> bool:
    """An ID token is trusted because of the connection that it came by, so that must not be open."""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.hostname and parts.port != 0 and "@" not in parts.netloc:
            on_this_machine = parts.hostname in ("localhost", "127.0.0.1", "::1")
            return parts.scheme == "https" or (parts.scheme == "http" and on_this_machine)
    return False
