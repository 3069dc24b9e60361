"""Fetches a feed's next page, in the way of its format."""

from collections.abc import Callable, Sequence
from functools import partial

from django.utils import timezone

from fleet.features.telematics.formats import aemp, geotab, geotab_session, paging, provider, rfms, samsara
from fleet.features.telematics.formats.messages import Delivery
from fleet.features.telematics.models.feeds import Feed
from fleet.platform.outbound import parse_url

# The cursor after the page is worked out later, since a page is stored even if its link is bad.
Fetched = tuple[Delivery, Callable[[], paging.Cursor]]


def next_page(feed: Feed, sensors: Sequence[str] = ()) -> Fetched:
    """`sensors` are asked for where a provider sends only what it is asked for."""
    return _BY_FORMAT[feed.format](feed, sensors)


def _aemp(feed: Feed, _sensors: Sequence[str]) -> Fetched:
    url = feed.cursor.get("link", feed.url)
    page = aemp.read(provider.fetch(feed, url))
    return page, partial(paging.after_aemp, page, url, feed.cursor)


def _rfms(feed: Feed, _sensors: Sequence[str]) -> Fetched:
    now = timezone.now()
    url = paging.rfms_url(feed.url, feed.cursor, now)
    try:
        body = provider.fetch(feed, url)
    except provider.Refusal as refusal:
        if refusal.is_bad_request and paging.is_far_behind(feed.cursor, now):
            feed.cursor = {}
            raise provider.PlaceLost from None
        raise
    page = rfms.read(body) if body else rfms.Page()
    return page, partial(paging.after_rfms, page, url, feed.cursor, feed.url)


def _samsara(feed: Feed, sensors: Sequence[str]) -> Fetched:
    streams = (*samsara.STREAMS, *sensors)
    stream, position = paging.stream_due(streams, feed.cursor)
    asked = {"types": stream, **({"after": position} if position else {})}
    url = parse_url(provider.address(feed, samsara.PATH)).copy_merge_params(asked)
    try:
        page = samsara.read(provider.fetch(feed, str(url)))
    except provider.Refusal as refusal:
        if refusal.is_bad_request and position:  # it has expired
            del feed.cursor["positions"][stream]
            raise provider.PlaceLost from None
        raise
    return page, partial(paging.after_stream, page, streams, feed.cursor)


def _geotab(feed: Feed, sensors: Sequence[str]) -> Fetched:
    streams = (*geotab.STREAMS, *sensors)
    stream, position = paging.stream_due(streams, feed.cursor)
    first_time = timezone.now() - paging.FIRST_LOOK_BACK
    page = geotab.fetch(partial(geotab_session.call, feed), stream, position, first_time)
    return page, partial(paging.after_stream, page, streams, feed.cursor)


_BY_FORMAT: dict[str, Callable[[Feed, Sequence[str]], Fetched]] = {
    Feed.Format.AEMP: _aemp,
    Feed.Format.RFMS4: _rfms,
    Feed.Format.RFMS2: _rfms,
    Feed.Format.SAMSARA: _samsara,
    Feed.Format.GEOTAB: _geotab,
}
