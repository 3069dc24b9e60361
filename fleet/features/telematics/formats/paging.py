"""Where a feed goes on after each page."""

import hashlib
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import TypedDict

import httpx
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import aemp, rfms
from fleet.features.telematics.formats.messages import StreamPage
from fleet.platform.outbound import OutboundError, parse_url

FIRST_LOOK_BACK = timedelta(days=7)
OVERLAP = timedelta(minutes=1)  # a repeat adds nothing, and a gap would be lost
PAGES_REMEMBERED = 200


class Cursor(TypedDict, total=False):
    start: str  # rFMS: the starttime of the next round
    link: str  # the next page of the round under way
    newest: str  # rFMS: the latest receivedDateTime of this round
    seen: list[str]  # digests of this round's links
    stream: str  # Samsara, Geotab: the series that the round under way reads next
    positions: dict[str, str]  # Samsara, Geotab: the provider's token, by series


def under_way(cursor: Cursor) -> bool:
    return "link" in cursor or "stream" in cursor


def rfms_url(feed_url: str, cursor: Cursor, now: datetime) -> str:
    if "link" in cursor:
        return cursor["link"]
    if _latest_only(feed_url):  # which excludes a starttime
        return str(_without_place(feed_url))
    start = cursor.get("start") or _written(now - FIRST_LOOK_BACK)
    return str(_without_place(feed_url).copy_set_param("starttime", start))


def is_far_behind(cursor: Cursor, now: datetime) -> bool:
    """Whether an rFMS round would begin earlier than a new feed's, and so perhaps before what is kept."""
    return "link" not in cursor and "start" in cursor and cursor["start"] < _written(now - FIRST_LOOK_BACK)


def after_aemp(page: aemp.Page, url: str, cursor: Cursor) -> Cursor:
    return _follow(page.next_link, url, cursor) if page.next_link else {}


def after_rfms(page: rfms.Page, url: str, cursor: Cursor, feed_url: str) -> Cursor:
    received = page.last_received_at
    newest = max(cursor.get("newest", ""), _written(received) if received else "")
    if page.more and page.next_link:
        return _follow(page.next_link, url, {**cursor, "newest": newest})
    if page.more and _latest_only(feed_url):
        if not page.last_vin:
            raise _no_way_on()
        return _follow(str(_without_place(feed_url).copy_set_param("lastVin", page.last_vin)), url, cursor)
    if page.more:
        if received is None:
            raise _no_way_on()
        start = _written(received + timedelta(seconds=1))
        link = str(parse_url(url).copy_set_param("starttime", start))
        return _follow(link, url, {**cursor, "start": start, "newest": newest})
    if not newest and page.answered_at:  # or a quiet fleet's cursor would fall behind what the provider keeps
        newest = max(cursor.get("start", ""), _written(page.answered_at - OVERLAP))
    return {"start": newest} if newest else restarted(cursor)


def stream_due(streams: Sequence[str], cursor: Cursor) -> tuple[str, str]:
    """The series to read, and the position in it, which is empty at first."""
    stream = cursor["stream"] if cursor.get("stream") in streams else streams[0]
    return stream, cursor.get("positions", {}).get(stream, "")


def after_stream(page: StreamPage, streams: Sequence[str], cursor: Cursor) -> Cursor:
    """A round reads each series to its end, in turn."""
    stream, position = stream_due(streams, cursor)
    if page.more and page.position in ("", position):
        raise _no_way_on()
    positions = {**cursor.get("positions", {}), stream: page.position or position}
    left = streams[streams.index(stream) + (not page.more) :]
    return {"positions": positions, "stream": left[0]} if left else {"positions": positions}


def restarted(cursor: Cursor) -> Cursor:
    """Gives up the round under way."""
    if "positions" in cursor:
        return {"positions": cursor["positions"]}
    return {"start": cursor["start"]} if "start" in cursor else {}


def same_server(first: str, second: str) -> bool:
    one, other = parse_url(first), parse_url(second)
    return (one.scheme, one.host, one.port) == (other.scheme, other.host, other.port)


def _without_place(feed_url: str) -> httpx.URL:
    """An address from a provider's example has times of its own."""
    url = parse_url(feed_url)
    for name in url.params:
        if name.lower() in ("starttime", "stoptime", "lastvin"):
            url = url.copy_remove_param(name)
    return url


def _latest_only(feed_url: str) -> bool:
    return ("latestonly", "true") in parse_url(feed_url.lower()).params.multi_items()


def _no_way_on() -> OutboundError:
    return OutboundError(_("The provider has more data, but does not say where it goes on."))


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
