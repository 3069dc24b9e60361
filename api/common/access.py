"""Bearer tokens, and what each route asks of them."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.utils.translation import gettext_lazy as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from fleet.features.accounts.services.tokens import TokenExpired, use_token
from fleet.platform.access import Actor, Permission
from fleet.platform.rate_limits import count_request


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Actor] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        try:
            actor = use_token(secret.strip())
        except TokenExpired as error:
            message = _("This token expired at %(time)s. An administrator can create a new one.")
            raise AuthenticationFailed(message % {"time": f"{error.args[0]:%Y-%m-%dT%H:%M:%SZ}"}) from None
        if actor is None:
            raise AuthenticationFailed(_("This token is unknown or has been revoked."))
        return None, actor

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "bearer"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class HasPermission(BasePermission):
    """Asks for the view's `read_permission` or `write_permission`, by default READ and MANAGE."""

    message = _("This token's role does not allow this.")

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(request.auth, Actor):
            return False
        if request.method in SAFE_METHODS:
            return request.auth.may(getattr(view, "read_permission", Permission.READ))
        return request.auth.may(getattr(view, "write_permission", Permission.MANAGE))


class TokenRate(BaseThrottle):
    """Stops a runaway script. Telemetry is exempt, because many senders drop what is refused."""

    def allow_request(self, request: Request, view: Any) -> bool:
        if getattr(view, "write_permission", None) is Permission.SEND or not isinstance(request.auth, Actor):
            return True
        self._wait_s = count_request(
            request.auth.name, settings.FLEET_REQUESTS_PER_MINUTE, timedelta(minutes=1)
        )
        return not self._wait_s

    def wait(self) -> float:
        return self._wait_s


def actor_of(request: Request) -> Actor:
    assert isinstance(request.auth, Actor)
    return request.auth
