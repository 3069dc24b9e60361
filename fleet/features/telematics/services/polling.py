"""Polls the feeds that are due. A page's readings and the cursor after it commit together."""

import logging
import re
import time
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import fetching, paging, provider
from fleet.features.telematics.formats.messages import StreamPage
from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.mappings import wanted_from
from fleet.features.telematics.services.provider_names import use_known_names
from fleet.features.telematics.services.telemetry import Receipt, receive
from fleet.platform.access import Actor
from fleet.platform.encryption import MissingKey
from fleet.platform.encryption.cipher import check_key
from fleet.platform.models.origins import FEED, EntryPoint
from fleet.platform.outbound import OutboundError

logger = logging.getLogger(__name__)

TURN_S = 60  # after which the worker is given back
SHORT_PAUSE = timedelta(seconds=5)  # is waited for; a longer one is left to a later poll
CLAIM = timedelta(minutes=10)  # outlasts the requests for one page
KEY_WAIT = timedelta(minutes=1)
LONGEST_BACK_OFF = timedelta(hours=6)


def poll_due_feeds() -> None:
    """A page at a time, of the feed that has waited longest."""
    deadline = time.monotonic() + TURN_S
    while time.monotonic() < deadline:
        now = timezone.now()
        free = Feed.objects.filter(Q(claimed_until=None) | Q(claimed_until__lt=now), enabled=True)
        feed = free.filter(next_poll_at__lte=now + SHORT_PAUSE).order_by("next_poll_at").first()
        if feed is None:
            return
        if feed.next_poll_at > now:
            time.sleep((feed.next_poll_at - now).total_seconds())
        elif free.filter(pk=feed.pk, next_poll_at=feed.next_poll_at).update(claimed_until=now + CLAIM):
            # An edit of the feed ends the claim, and what this poll then notes is dropped.
            _poll(Feed.objects.filter(pk=feed.pk, claimed_until=now + CLAIM))


def _poll(claimed: QuerySet[Feed]) -> None:
    if (feed := claimed.first()) is None:
        return
    try:
        if names := feed.unreadable():
            _wait_for_key(feed, claimed, getattr(feed, names[0]).reason)
            return
        check_key()  # or the page would be fetched, and its cursor then refused
        _poll_page(feed, claimed)
    except MissingKey as error:
        _wait_for_key(feed, claimed, str(error))
    except OutboundError as error:
        _note_failure(feed, claimed, str(error), error)
    except ValidationError as error:
        _note_failure(feed, claimed, " ".join(error.messages), error)
    except Exception as error:  # one feed must not hold up the others
        logger.exception("Polling the feed %s failed", feed.name)
        _note_failure(feed, claimed, _("An internal error occurred. The server's log has it."), error)


def _poll_page(feed: Feed, claimed: QuerySet[Feed]) -> None:
    page, cursor_after = fetching.next_page(feed, wanted_from(feed.format))
    if isinstance(page, StreamPage):
        use_known_names(page)
    with transaction.atomic():
        receipt = receive(page, Actor.system(FEED % {"name": feed.name}, EntryPoint.TELEMETRY))
        try:
            cursor = cursor_after()
        except OutboundError as error:  # the page itself is sound, and stays
            _note_failure(feed, claimed, str(error), error, restart=True)
            return
        now = timezone.now()
        goes_on = paging.under_way(cursor)
        pause = timedelta(seconds=feed.pause_s) if goes_on else timedelta(minutes=feed.every_minutes)
        well: dict[str, Any] = {"failures": 0, "last_error": "", "last_success_at": now}
        if goes_on:  # or a long round under a rate limit would come to wait hours for each page
            well = {"failures": min(feed.failures, 1)}
        # A round often ends with a series that has nothing new, which would hide what the others brought.
        says_nothing = "stream" in feed.cursor and not (page.messages or page.rejected)
        result = feed.last_result if says_nothing and feed.last_result else _summary(feed, receipt)
        _release(feed, claimed, cursor=cursor, next_poll_at=now + pause, last_result=result, **well)


def _wait_for_key(feed: Feed, claimed: QuerySet[Feed], reason: str) -> None:
    """The provider is not asked, so there is no need to back off."""
    now = timezone.now()
    claimed.update(
        claimed_until=None,
        next_poll_at=now + KEY_WAIT,
        failures=max(feed.failures, 1),
        last_error=reason,
        last_error_at=now,
    )


def _note_failure(
    feed: Feed, claimed: QuerySet[Feed], message: str, error: Exception, *, restart: bool = False
) -> None:
    now, retry_at = timezone.now(), None
    if isinstance(error, provider.Refusal):
        retry_at = error.retry_at
        restart = error.status < 500 and error.status != 429  # the stored link may have expired
    interval = timedelta(minutes=feed.every_minutes)
    back_off = min(interval * 2 ** min(feed.failures, 10), max(interval, LONGEST_BACK_OFF))
    _release(
        feed,
        claimed,
        cursor=paging.restarted(feed.cursor)
        if restart or isinstance(error, ValidationError)
        else feed.cursor,
        next_poll_at=max(retry_at, now + 2 * SHORT_PAUSE) if retry_at else now + back_off,
        barred_until=retry_at,
        failures=feed.failures + 1,
        last_error=_without_secrets(message, feed),
        last_error_at=now,
    )


def _release(feed: Feed, claimed: QuerySet[Feed], **values: Any) -> None:
    claimed.update(
        claimed_until=None,
        access_token=feed.access_token,
        access_token_until=feed.access_token_until,
        session_url=feed.session_url,
        **values,
    )


def _summary(feed: Feed, receipt: Receipt) -> str:
    text = _("Last page: %(stored)d stored, %(duplicates)d known, %(kept)d from unknown devices.") % vars(
        receipt
    )
    if receipt.samples:
        text += " " + _("New samples: %(count)d.") % {"count": receipt.samples}
    if receipt.rejected:
        text += " " + _("%(count)d rejected, such as: %(reason)s") % {
            "count": len(receipt.rejected),
            "reason": receipt.rejected[0]["reason"],
        }
    return _without_secrets(text, feed)


def _without_secrets(text: str, feed: Feed) -> str:
    for secret in filter(None, (feed.secret, feed.password, feed.access_token)):
        # A short one only as a word, or the password "1" would show in "HTTP 40…".
        alone = rf"(?<!\w){re.escape(secret)}(?!\w)"
        text = re.sub(alone, "…", text) if len(secret) < 8 else text.replace(secret, "…")
    return text
