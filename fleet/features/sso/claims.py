"""What the provider says about a person."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Claims:
    issuer: str
    subject: str
    username: str
    first_name: str
    last_name: str
    email: str
    groups: tuple[str, ...] | None  # None: the claim was not sent

    @property
    def name(self) -> str:
        return self.username or self.email or f"{self.first_name} {self.last_name}".strip() or self.subject


def read_claims(issuer: str, id_token: Mapping[str, Any], userinfo: Mapping[str, Any], claim: str) -> Claims:
    """Providers differ in which of the two carries what, so the groups of both count."""

    def text(name: str) -> str:
        return _text(userinfo.get(name)) or _text(id_token.get(name))

    sent = [value for source in (id_token, userinfo) if (value := _find(source, claim)) is not None]
    groups = [each for value in sent for each in (value if isinstance(value, list) else [value])]
    first_name, _space, last_name = text("name").partition(" ")
    if text("given_name") or text("family_name"):
        first_name, last_name = text("given_name"), text("family_name")
    return Claims(
        issuer=issuer,
        subject=str(id_token["sub"]),
        username=text("preferred_username"),
        first_name=first_name,
        last_name=last_name,
        email=text("email"),
        groups=tuple(sorted({str(each) for each in groups if isinstance(each, str | int)})) if sent else None,
    )


def _find(claims: Any, name: str) -> Any:
    """A name with dots is a claim of its own, or else a path such as `realm_access.roles`."""
    if not isinstance(claims, Mapping):
        return None
    outer, _dot, inner = name.partition(".")
    return claims[name] if name in claims else _find(claims.get(outer), inner)


def _text(value: Any) -> str:
    return "".join(filter(str.isprintable, " ".join(value.split()))) if isinstance(value, str) else ""
