"""Changes where alerts and reports go. Managers keep their e-mail; webhooks are an administrator's."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.notifications.models import REPORT_FIELDS, Channel, Message
from fleet.features.notifications.rendering import MessageRenderer
from fleet.features.notifications.transports import new_secret
from fleet.platform.access import Actor, Permission
from fleet.platform.background import wake
from fleet.platform.models.settings import FleetSettings
from fleet.records.history import CHANGED
from fleet.records.services import log_change

SETTINGS = (
    "name",
    "address",
    "language",
    "depot",
    "timing",
    "muted",
    *REPORT_FIELDS.values(),
    "hour",
    "enabled",
)


def own_channels(actor: Actor) -> QuerySet[Channel]:
    actor.require(Permission.MANAGE)
    channels = Channel.objects.select_related("depot")
    if not actor.may(Permission.ADMINISTER):
        channels = channels.filter(medium=Channel.Medium.EMAIL)
    return channels if actor.depot_ids is None else channels.filter(depot__in=actor.depot_ids)


@transaction.atomic
def save_channel(channel: Channel, actor: Actor) -> Channel:
    """Whatever is newly switched on starts from now: what was raised before is not sent."""
    _check(channel, actor)
    stored = Channel.objects.select_for_update().filter(pk=channel.pk).first()
    if stored:
        _check(stored, actor)
    now, kept = timezone.now(), _subscriptions(stored) if stored else {}
    for mark in _subscriptions(channel):
        # A report's mark may lie ahead, and moving it back would send that report again.
        until = getattr(stored, mark, now)
        setattr(channel, mark, until if kept.get(mark) else max(until, now))
    channel.secret = stored.secret if stored else new_secret() if channel.is_webhook else ""
    channel.full_clean()
    channel.save()
    after = _for_history(channel)
    if stored and channel.is_webhook and stored.address != channel.address:
        after["address"] = CHANGED
    log_change(actor, "channels", channel.pk, before=_for_history(stored) if stored else None, after=after)
    if stored and stored.depot_id != channel.depot_id:
        channel.messages.all().delete()  # or a depot's manager could be sent another's messages
    _retry_now(channel)
    return channel


@transaction.atomic
def delete_channel(channel: Channel, actor: Actor) -> None:
    _check(channel, actor)
    log_change(actor, "channels", channel.pk, before=_for_history(channel))
    channel.delete()


@transaction.atomic
def replace_secret(channel: Channel, actor: Actor) -> None:
    actor.require(Permission.ADMINISTER)
    channel.secret = new_secret()
    channel.save(update_fields=["secret"])
    named = {"name": channel.name}
    log_change(actor, "channels", channel.pk, before=named, after=named | {"secret": CHANGED})


@transaction.atomic
def send_test(channel: Channel, actor: Actor) -> None:
    """What already waits is tried again at once, ahead of it."""
    _check(channel, actor)
    if not channel.enabled:
        raise ValidationError(_("Enable %(name)s first.") % {"name": channel.name})
    if not channel.messages.filter(topic=Message.Topic.TEST, state=Message.State.WAITING).exists():
        MessageRenderer(channel, FleetSettings.load()).test().save()
    _retry_now(channel)


@transaction.atomic
def send_again(message: Message, actor: Actor) -> None:
    _check(message.channel, actor)
    Message.objects.filter(pk=message.pk, state=Message.State.GIVEN_UP).update(state=Message.State.WAITING)
    _retry_now(message.channel)


def _check(channel: Channel, actor: Actor) -> None:
    actor.require(Permission.ADMINISTER if channel.is_webhook else Permission.MANAGE)
    if not actor.has_depot(channel.depot_id):
        actor.require_whole_fleet()


def _subscriptions(channel: Channel) -> dict[str, bool]:
    return {
        "alerts_until": channel.enabled and channel.timing != Channel.Timing.NEVER,
        **{
            f"{span}_until": channel.enabled and getattr(channel, name)
            for span, name in REPORT_FIELDS.items()
        },
    }


def _retry_now(channel: Channel) -> None:
    channel.messages.filter(state=Message.State.WAITING).update(next_attempt_at=timezone.now())
    wake("notify")


def _for_history(channel: Channel) -> dict[str, object]:
    values = {name: getattr(channel, name) for name in SETTINGS} | {"depot": str(channel.depot or "")}
    if channel.is_webhook:  # managers read the history too, and an address may hold a key
        del values["address"], values["language"]
    return values
