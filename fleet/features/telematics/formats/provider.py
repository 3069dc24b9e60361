"""Logs in at a feed's provider and fetches one page."""

import base64
import json
import math
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from urllib.parse import quote_plus, urlencode

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.telematics.formats.documents import members
from fleet.features.telematics.models.feeds import Feed
from fleet.platform import outbound
from fleet.platform.outbound import OutboundError, Reply
from fleet.platform.times import instant

TIMEOUT_S = 60
LONGEST_WAIT = timedelta(days=1)
TOKEN_LIFE_S, TOKEN_MARGIN_S = 3600, 60
_SCHEME = re.compile(r"^bearer +", re.IGNORECASE)  # is often copied with the token
_WEB_PAGE = re.compile(rb"\s*<(!doctype )?html\b", re.IGNORECASE)
_MEDIA_TYPES: dict[str, str] = {
    Feed.Format.AEMP: "application/iso15143-snapshot+json, application/json, application/xml, */*;q=0.5",
    Feed.Format.RFMS4: "application/json; rfms=vehiclestatuses.v4.0",
    Feed.Format.RFMS2: "application/vnd.fmsstandard.com.Vehiclestatuses.v2.1+json",
    Feed.Format.SAMSARA: "application/json",
}


class Refusal(OutboundError):
    """The provider answered with an error. Its body is not quoted, since it may echo the secret."""

    def __init__(self, reply: Reply, *, logging_in: bool = False) -> None:
        self.status, self.retry_at = reply.status, _retry_at(reply)
        self.is_bad_request = reply.status == 400 and not logging_in
        if reply.status == 429:
            advice = _("The provider's rate limit was reached.")
        elif reply.status in (401, 403) or (logging_in and reply.status == 400):
            advice = _("The provider refused the credentials.")
        elif 300 <= reply.status < 400:
            advice = _("Redirects are not followed. Enter the final address.")
        elif reply.status >= 500:
            advice = _("The provider has a fault.")
        elif logging_in:
            advice = _("Check the token address.")
        else:
            advice = _("Check the address and the format.")
        stage = _("The login got HTTP %(status)d.") if logging_in else _("The request got HTTP %(status)d.")
        super().__init__(f"{stage % {'status': reply.status}} {advice}")


class PlaceLost(OutboundError):
    """The provider has refused the cursor, which is dropped."""

    def __init__(self) -> None:
        super().__init__(
            _("The provider will not go on from where the feed stopped. The next poll starts afresh.")
        )


def address(feed: Feed, path: str) -> str:
    """The feed's address, with the maker's usual path if it has none."""
    url = outbound.parse_url(feed.url)
    return str(url.copy_with(path=path)) if url.path == "/" else feed.url


def fetch(feed: Feed, url: str) -> bytes:
    """May set the feed's `access_token`, for the caller to save."""
    if feed.login == Feed.Login.BEARER:
        reply = _get(feed, url, f"Bearer {_SCHEME.sub('', feed.secret)}")
    elif feed.login == Feed.Login.BASIC:
        reply = _get(feed, url, _basic(feed.username, feed.password))
    else:
        fresh = feed.access_token and feed.access_token_until and feed.access_token_until > timezone.now()
        if not fresh or (reply := _get(feed, url, f"Bearer {feed.access_token}")).status == 401:
            _log_in(feed)
            reply = _get(feed, url, f"Bearer {feed.access_token}")
    if not reply.ok:
        raise Refusal(reply)
    if _WEB_PAGE.match(reply.body):
        raise OutboundError(_("The reply is a web page. The address is wrong, or the provider has a fault."))
    return reply.body


def _get(feed: Feed, url: str, authorization: str) -> Reply:
    return send("GET", url, {"Authorization": authorization, "Accept": _MEDIA_TYPES[feed.format]})


def _basic(name: str, password: str) -> str:
    return "Basic " + base64.b64encode(f"{name}:{password}".encode()).decode()


def _ask_for_token(feed: Feed) -> Reply:
    form = {"grant_type": "client_credentials", "scope": feed.scope}
    if feed.login == Feed.Login.PASSWORD_GRANT:
        form |= {"grant_type": "password", "username": feed.username, "password": feed.password}

    def post(headers: dict[str, str], **client: str) -> Reply:
        headers |= {"Content-Type": "application/x-www-form-urlencoded", "Accept": "application/json"}
        body = urlencode({name: value for name, value in (form | client).items() if value})
        return send("POST", feed.token_url, headers, body.encode())

    if feed.client_id and feed.secret:
        reply = post({"Authorization": _basic(quote_plus(feed.client_id), quote_plus(feed.secret))})
        if reply.status not in (400, 401, 403):  # some providers take the credentials only in the body
            return reply
    return post({}, client_id=feed.client_id, client_secret=feed.secret)


def _log_in(feed: Feed) -> None:
    feed.access_token, feed.access_token_until = "", None
    reply = _ask_for_token(feed)
    if not reply.ok:
        raise Refusal(reply, logging_in=True)
    granted, life_s = {}, TOKEN_LIFE_S
    with suppress(ValueError, TypeError, KeyError, OverflowError, RecursionError):
        granted = members(json.loads(reply.body))
        life_s = max(0, min(int(granted["expires_in"]), int(LONGEST_WAIT.total_seconds())))
    token = granted.get("access_token")
    if not (isinstance(token, str) and token and token.isascii() and token.isprintable()):
        raise OutboundError(_("The login's reply has no access_token. Check the token address."))
    feed.access_token = token
    feed.access_token_until = timezone.now() + timedelta(seconds=life_s - TOKEN_MARGIN_S)


def send(method: str, url: str, headers: dict[str, str], body: bytes | None = None) -> Reply:
    return outbound.request(
        method,
        url,
        headers=headers,
        body=body,
        allow_private=True,  # only an administrator sets a feed's address, and a gateway may be on site
        timeout_s=TIMEOUT_S,
        largest_bytes=settings.DATA_UPLOAD_MAX_MEMORY_SIZE,
    )


def _retry_at(reply: Reply) -> datetime | None:
    """From Retry-After, in seconds or as a date, or from rFMS's header in seconds since 1970."""
    now, retry_after = timezone.now(), reply.headers.get("Retry-After", "").strip()
    with suppress(ValueError, OverflowError, OSError):
        if re.fullmatch(r"\d+(\.\d+)?", retry_after):  # Samsara gives fractions
            asked = now + timedelta(seconds=math.ceil(float(retry_after)))
        elif retry_after:
            asked = instant(parsedate_to_datetime(retry_after), UTC)
        elif reply.status == 429:
            asked = datetime.fromtimestamp(int(reply.headers.get("X-Rate-Limit-Reset", "")), UTC)
        else:
            return None
        return min(asked, now + LONGEST_WAIT)
    return None
