"""Sends the waiting messages, each channel's in order, and tries again after a failure."""

import logging
import time
from datetime import timedelta

from django.db.models import F, Min, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.notifications.models import Message
from fleet.features.notifications.transports import NotDelivered, deliver
from fleet.platform.background import wake

logger = logging.getLogger(__name__)

TIME_LIMIT_S = 20  # then a worker gives its other tasks a chance
CLAIM = timedelta(minutes=2)  # after which a killed worker's message is sent again
FIRST_PAUSE = timedelta(seconds=10)
LONGEST_PAUSE = timedelta(minutes=15)
TRIED_FOR = timedelta(days=7)
KEPT_FOR = timedelta(days=90)


def send_due_messages() -> None:
    deadline = time.monotonic() + TIME_LIMIT_S
    while message := _claim_next():
        _attempt(message)
        if time.monotonic() > deadline:
            wake("notify")
            break


def delete_old_messages() -> None:
    Message.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()


def _claim_next() -> Message | None:
    now = timezone.now()
    waiting = Message.objects.filter(state=Message.State.WAITING)
    firsts = waiting.filter(channel__enabled=True).values("channel").annotate(first=Min("pk")).values("first")
    due = waiting.filter(Q(claimed_until=None) | Q(claimed_until__lt=now), next_attempt_at__lte=now)
    for message in due.filter(pk__in=firsts).select_related("channel").order_by("attempts", "pk")[:10]:
        claim = {"claimed_until": now + CLAIM, "attempted_at": now, "attempts": F("attempts") + 1}
        if due.filter(pk=message.pk).update(**claim):
            return message
    return None


def _attempt(message: Message) -> None:
    error = ""
    try:
        deliver(message)
    except NotDelivered as failure:
        error = str(failure)
    except Exception:
        logger.exception("Message %s could not be sent", message.pk)
        error = _("It could not be sent. The server's log says why.")
    now, state = timezone.now(), Message.State.WAITING
    if not error:
        state = Message.State.DELIVERED
    elif message.topic == Message.Topic.TEST or now - message.created_at > TRIED_FOR:
        state = Message.State.GIVEN_UP
    pause = min(FIRST_PAUSE * 2 ** min(message.attempts, 20), LONGEST_PAUSE)
    Message.objects.filter(pk=message.pk).update(
        state=state, error=error, claimed_until=None, next_attempt_at=now + pause
    )
