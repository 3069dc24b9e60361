"""Calls Geotab's JSON-RPC API in a session, which is opened again when it has lapsed."""

import json
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import provider
from fleet.features.telematics.formats.documents import items, members, read_json
from fleet.features.telematics.formats.values import words
from fleet.features.telematics.models.feeds import Feed
from fleet.platform.outbound import OutboundError, Reply, parse_url

PATH = "/apiv1"


class CallFailed(provider.Refusal):
    """Geotab names an error in the body, mostly under status 200."""

    def __init__(self, reply: Reply, name: str) -> None:
        over_limit = name == "OverLimitException"
        super().__init__(Reply(429 if over_limit else 400, reply.headers, b""))
        self.session_refused = name == "InvalidUserException"
        if over_limit:
            advice = _("The provider's rate limit was reached.")
        elif self.session_refused:
            advice = _("The provider refused the credentials.")
        elif name == "DbUnavailableException":
            advice = _("Check the database's name. If it is right, the provider has a fault.")
        else:
            advice = _("Check that the user may see devices and engine data.")
        self.args = (f"{_('Geotab answered with %(error)s.') % {'error': name}} {advice}",)


def call(feed: Feed, method: str, parameters: dict[str, Any]) -> Any:
    """May set the feed's `access_token` and `session_url`, for the caller to save."""

    def in_session() -> Any:
        credentials = {"database": feed.database, "userName": feed.username, "sessionId": feed.access_token}
        return _post(feed.session_url, method, {**parameters, "credentials": credentials})

    if feed.access_token:
        try:
            return in_session()
        except CallFailed as error:
            if not error.session_refused:
                feed.access_token = feed.access_token if error.status == 429 else ""  # it may have moved
                raise
    _log_in(feed)
    return in_session()


def _log_in(feed: Feed) -> None:
    feed.access_token = ""
    url = provider.address(feed, PATH)
    credentials = {"database": feed.database, "userName": feed.username, "password": feed.password}
    result = members(_post(url, "Authenticate", credentials))
    session = members(result.get("credentials")).get("sessionid")
    if not (isinstance(session, str) and session and session.isprintable()):
        raise OutboundError(_("The login's reply has no session. Check the address."))
    feed.session_url, feed.access_token = _database_server(url, words(result.get("path"))), session


def _database_server(url: str, path: str) -> str:
    """A login at my.geotab.com may name my3.geotab.com, but no server outside that domain."""
    if path in ("", "ThisServer"):
        return url
    own = parse_url(url)
    named = parse_url(f"{own.scheme}://{path.partition('/')[0]}{PATH}")
    domain = own.host.partition(".")[2]
    if named.host != own.host and not ("." in domain and named.host.endswith(f".{domain}")):
        raise OutboundError(_("The login names a server in another domain, which was not asked."))
    return str(named)


def _post(url: str, method: str, parameters: dict[str, Any]) -> Any:
    body = json.dumps({"id": -1, "method": method, "params": parameters}).encode()
    reply = provider.send("POST", url, {"Content-Type": "application/json; charset=UTF-8"}, body)
    document: dict[str, Any] = {}
    with suppress(ValidationError):
        document = members(read_json(reply.body))
    if error := members(document.get("error")):
        cause = members(next(iter(items(error.get("errors"))), error))
        raise CallFailed(reply, words(members(error.get("data")).get("type") or cause.get("name"))[:60])
    if not reply.ok:
        raise provider.Refusal(reply)
    if "result" not in document:
        raise OutboundError(_("This is not a reply of Geotab's API. Check the address."))
    return document["result"]
