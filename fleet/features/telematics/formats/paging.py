"""Where a feed goes on after each page."""

import hashlib
from datetime import datetime, timedelta
from typing import TypedDict

import httpx
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import aemp, rfms
from fleet.platform.outbound import OutboundError, parse_url

FIRST_LOOK_BACK = timedelta(days=7)
OVERLAP = timedelta(minutes=1)  # a repeat adds nothing, and a gap would be lost
PAGES_REMEMBERED = 200


class Cursor(TypedDict, total=False):
    start: str  # rFMS: the starttime of the next round
    link: str  # the next page of the round under way
    newest: str  # rFMS: the latest receivedDateTime of this round
    seen: list[str]  # digests of this round's links


def rfms_url(feed_url: str, cursor: Cursor, now: datetime) -> str:
    if "link" in cursor:
        return cursor["link"]
    url = parse_url(feed_url)
    if url.params.get("latestOnly", "").lower() == "true":  # which excludes a starttime
        return feed_url
    return str(url.copy_set_param("starttime", cursor.get("start") or _written(now - FIRST_LOOK_BACK)))


def after_aemp(page: aemp.Page, url: str, cursor: Cursor) -> Cursor:
    return _follow(page.next_link, url, cursor) if page.next_link else {}


def after_rfms(page: rfms.Page, url: str, cursor: Cursor) -> Cursor:
    received = page.last_received_at
    newest = max(cursor.get("newest", ""), _written(received) if received else "")
    if page.more and page.next_link:
        return _follow(page.next_link, url, {**cursor, "newest": newest})
    if page.more:
        if received is None:
            raise OutboundError(_("The provider has more data, but does not say where it goes on."))
        start = _written(received + timedelta(seconds=1))
        link = str(parse_url(url).copy_set_param("starttime", start))
        return _follow(link, url, {**cursor, "start": start, "newest": newest})
    if not newest and page.answered_at:  # or a quiet fleet's cursor would fall behind what the provider keeps
        newest = max(cursor.get("start", ""), _written(page.answered_at - OVERLAP))
    return {"start": newest} if newest else restarted(cursor)


def restarted(cursor: Cursor) -> Cursor:
    """Gives up the round under way."""
    return {"start": cursor["start"]} if "start" in cursor else {}


def same_server(first: str, second: str) -> bool:
    one, other = parse_url(first), parse_url(second)
    return (one.scheme, one.host, one.port) == (other.scheme, other.host, other.port)


def _follow(link: str, url: str, cursor: Cursor) -> Cursor:
    try:
        target = str(parse_url(url).join(link))
    except (httpx.InvalidURL, ValueError):
        raise OutboundError(_("The link to the next page is malformed.")) from None
    if not same_server(target, url):  # it would be sent the feed's secret
        raise OutboundError(_("The link to the next page leaves the feed's own host, and was not followed."))
    seen = [*cursor.get("seen", []), _digest(url)][-PAGES_REMEMBERED:]
    if _digest(target) in seen:
        raise OutboundError(_("The provider's pages lead in a circle."))
    return {**cursor, "link": target, "seen": seen}


def _digest(url: str) -> str:
    return hashlib.sha256(url.encode()).hexdigest()[:12]


def _written(time: datetime) -> str:
    """Of a time in UTC. Such texts sort as their times do."""
    return time.strftime("%Y-%m-%dT%H:%M:%SZ")
