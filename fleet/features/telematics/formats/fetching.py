"""Fetches a feed's next page, in the way of its format."""

from collections.abc import Callable
from functools import partial

from django.utils import timezone

from fleet.features.telematics.formats import aemp, geotab, geotab_session, paging, provider, rfms, samsara
from fleet.features.telematics.formats.messages import Delivery
from fleet.features.telematics.models.feeds import Feed
from fleet.platform.outbound import parse_url

# The cursor after the page is worked out later, since a page is stored even if its link is bad.
Fetched = tuple[Delivery, Callable[[], paging.Cursor]]


def next_page(feed: Feed) -> Fetched:
    return _BY_FORMAT[feed.format](feed)


def _aemp(feed: Feed) -> Fetched:
    url = feed.cursor.get("link", feed.url)
    page = aemp.read(provider.fetch(feed, url))
    return page, partial(paging.after_aemp, page, url, feed.cursor)


def _rfms(feed: Feed) -> Fetched:
    url = paging.rfms_url(feed.url, feed.cursor, timezone.now())
    body = provider.fetch(feed, url)
    page = rfms.read(body) if body else rfms.Page()
    return page, partial(paging.after_rfms, page, url, feed.cursor, feed.url)


def _samsara(feed: Feed) -> Fetched:
    stream, position = paging.stream_due(samsara.STREAMS, feed.cursor)
    asked = {"types": stream, **({"after": position} if position else {})}
    url = parse_url(provider.address(feed, samsara.PATH)).copy_merge_params(asked)
    try:
        page = samsara.read(provider.fetch(feed, str(url)))
    except provider.Refusal as refusal:
        if refusal.status == 400 and position:  # it has expired, so the next round begins afresh
            del feed.cursor["positions"][stream]
        raise
    return page, partial(paging.after_stream, page, samsara.STREAMS, feed.cursor)


def _geotab(feed: Feed) -> Fetched:
    stream, position = paging.stream_due(geotab.STREAMS, feed.cursor)
    first_time = timezone.now() - paging.FIRST_LOOK_BACK
    page = geotab.fetch(partial(geotab_session.call, feed), stream, position, first_time)
    return page, partial(paging.after_stream, page, geotab.STREAMS, feed.cursor)


_BY_FORMAT: dict[str, Callable[[Feed], Fetched]] = {
    Feed.Format.AEMP: _aemp,
    Feed.Format.RFMS4: _rfms,
    Feed.Format.RFMS2: _rfms,
    Feed.Format.SAMSARA: _samsara,
    Feed.Format.GEOTAB: _geotab,
}
