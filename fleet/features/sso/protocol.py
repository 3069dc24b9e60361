"""django-allauth speaks OpenID Connect. This gives it our settings, addresses and outbound connections.

It brings in requests and PyJWT, so it is imported at the first outside login.
"""

import json
from contextlib import suppress
from functools import cached_property
from io import BytesIO
from typing import Any

import requests
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp, SocialLogin
from allauth.socialaccount.providers.base import AuthError, AuthProcess
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.sso.claims import Claims, read_claims
from fleet.features.sso.provider import is_protected
from fleet.features.sso.refusals import Cancelled, ProviderFault, Stale
from fleet.features.sso.services import configured_provider
from fleet.platform import outbound
from fleet.platform.text import start_of

TIMEOUT_S = 8


class _Answered(Exception):
    """Leaves allauth's flow before it looks for an account or stores anything."""

    def __init__(self, claims: Claims, next_url: str) -> None:
        self.claims, self.next_url = claims, next_url


def redirect_to_provider(request: HttpRequest, next_url: str) -> HttpResponse:
    response: HttpResponse = _provider(request).redirect(request, AuthProcess.LOGIN, next_url)
    return response


def read_answer(request: HttpRequest) -> tuple[Claims, str]:
    """Who has logged in, and the page that they wanted. Raises a `Refusal` otherwise."""
    try:
        OAuth2CallbackView.adapter_view(_provider(request).get_oauth2_adapter(request))(request)
    except _Answered as answer:
        return answer.claims, answer.next_url
    raise AssertionError("SOCIALACCOUNT_ADAPTER ends every callback by raising.")


class SocialAccountAdapter(DefaultSocialAccountAdapter):
    def get_provider(self, request: HttpRequest, provider: str, client_id: str | None = None) -> Any:
        return _provider(request)

    def get_requests_session(self) -> requests.Session:
        session = requests.Session()
        session.trust_env = False
        session.headers = {"Accept": "application/json"}
        for scheme in ("http://", "https://"):
            session.mount(scheme, _Outbound())
        return session

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        data, config = sociallogin.account.extra_data, configured_provider()
        claims = read_claims(config.issuer, data["id_token"], data.get("userinfo", {}), config.groups_claim)
        raise _Answered(claims, sociallogin.state["next"])

    def on_authentication_error(
        self,
        request: HttpRequest,
        provider: Any,
        error: Any = None,
        exception: Any = None,
        extra_context: Any = None,
    ) -> None:
        if "state" not in extra_context:
            # Some providers leave the state out of a refusal.
            raise Cancelled if request.GET.get("error") == "access_denied" else Stale
        if error == AuthError.CANCELLED:
            raise Cancelled
        if exception is None:
            said = " ".join(request.GET.get(name, "") for name in ("error", "error_description"))
            raise ProviderFault(_("It answered “%(error)s”.") % {"error": _quoted(said)})
        if exception.__cause__:  # PyJWT's reason: the issuer, the audience or the clock
            raise ProviderFault(_("Its ID token is not valid: %(reason)s.") % {"reason": exception.__cause__})
        raise ProviderFault(_("Its answer holds no usable token."))


class _Endpoints(OpenIDConnectOAuth2Adapter):
    def get_callback_url(self, request: HttpRequest, app: SocialApp) -> str:
        return request.build_absolute_uri(reverse("sso-callback"))

    @cached_property
    def openid_config(self) -> dict[str, Any]:
        config: dict[str, Any] = super().openid_config
        if (issuer := str(config.get("issuer")).rstrip("/")) != configured_provider().issuer:
            text = _("It calls itself %(issuer)s, which is not FLEET_OIDC_ISSUER.")
            raise ProviderFault(text % {"issuer": _quoted(issuer)})
        for name in ("authorization_endpoint", "token_endpoint", "jwks_uri"):
            if not is_protected(str(config.get(name))):
                raise ProviderFault(_("It gives no https:// address as its %(name)s.") % {"name": name})
        return config

    def complete_login(self, request: HttpRequest, app: SocialApp, token: Any, **answer: Any) -> SocialLogin:
        if not answer["response"].get("id_token"):
            raise ProviderFault(_("Its answer holds no usable token."))
        app.settings["fetch_userinfo"] = "userinfo_endpoint" in self.openid_config
        return super().complete_login(request, app, token, **answer)


class _Provider(OpenIDConnectProvider):
    oauth2_adapter_class = _Endpoints

    def extract_uid(self, data: dict[str, Any]) -> str:
        """Only checks: `Identity` keeps the subject, which may be longer than allauth's own column."""
        subject = data["id_token"].get("sub")
        if not subject or data.get("userinfo", data["id_token"]).get("sub") != subject:
            raise ProviderFault(_("Its ID token and its user information do not name one person."))
        return "unused"

    def extract_common_fields(self, data: dict[str, Any]) -> dict[str, Any]:
        return {}

    def extract_email_addresses(self, data: dict[str, Any]) -> list[Any]:
        return []  # so that no account can be found by one


def _provider(request: HttpRequest) -> _Provider:
    config = configured_provider()
    options = {
        "server_url": config.issuer,
        "scope": config.scopes,
        "oauth_pkce_enabled": True,
        "auth_params": {"prompt": "login"} if config.always_ask else {},
    }
    names = {"provider": _Provider.id, "provider_id": "company"}
    app = SocialApp(**names, client_id=config.client_id, secret=config.client_secret, settings=options)
    return _Provider(request, app=app)


class _Outbound(requests.adapters.BaseAdapter):
    """So that the proxy, the certificate authority and the limits on time and size apply here too."""

    def send(self, request: Any, *args: Any, **kwargs: Any) -> requests.Response:
        if not is_protected(request.url):
            raise ProviderFault(_("It gives no https:// address as its %(name)s.") % {"name": "endpoint"})
        try:
            reply = outbound.request(
                request.method,
                request.url,
                allow_private=True,
                headers=request.headers,
                body=request.body.encode() if request.body else None,
                timeout_s=TIMEOUT_S,
            )
        except outbound.OutboundError as error:
            raise ProviderFault(str(error)) from None
        _check(reply, outbound.parse_url(request.url).path)
        response = requests.Response()
        response.status_code, response.raw = reply.status, BytesIO(reply.body)
        response.headers["Content-Type"] = "application/json"
        return response

    def close(self) -> None:
        """No connection outlives its request."""


def _check(reply: outbound.Reply, path: str) -> None:
    """Each of the provider's endpoints answers with a JSON object."""
    body = None
    with suppress(ValueError):
        body = json.loads(reply.body)
    if not reply.ok:
        error = body.get("error", "") if isinstance(body, dict) else ""
        about = {"path": path, "status": _quoted(f"{reply.status} {error}")}
        raise ProviderFault(_("%(path)s answered with status %(status)s.") % about)
    if not isinstance(body, dict):
        raise ProviderFault(_("%(path)s did not answer in JSON.") % {"path": path})


def _quoted(text: str) -> str:
    return start_of("".join(filter(str.isprintable, " ".join(text.split()))), 200)
