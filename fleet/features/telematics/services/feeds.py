"""An administrator's changes to the polled feeds."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.telematics.formats.paging import same_server
from fleet.features.telematics.models.feeds import Feed
from fleet.platform.access import Actor, Permission
from fleet.platform.background import wake
from fleet.platform.encryption.fields import is_unreadable
from fleet.records.history import CHANGED
from fleet.records.services import log_change

_CONNECTION = ("format", "url", "login", "username", "database", "token_url", "client_id", "scope")
SETTINGS = ("name", *_CONNECTION, "every_minutes", "pause_s", "enabled")


@transaction.atomic
def save_feed(feed: Feed, actor: Actor) -> Feed:
    """An empty secret or password keeps the stored one, as long as it goes to the same servers."""
    actor.require(Permission.ADMINISTER)
    stored = Feed.objects.select_for_update().filter(pk=feed.pk).first()
    feed.full_clean(exclude=["cursor"])
    for name in Feed.SECRETS:
        if name not in feed.secrets_used:  # such as a password that the browser filled in
            setattr(feed, name, "")
        elif stored and not getattr(feed, name):
            setattr(feed, name, getattr(stored, name) if _same_receivers(stored, feed) else "")
    for name in feed.missing():
        moved = stored and stored.login == feed.login
        again = _("Enter it again, since it will go to another server.")
        raise ValidationError({name: again if moved else _("This login needs it.")})
    if stored is None:
        feed.save()
        log_change(actor, "feeds", feed.pk, after=_for_history(feed))
    else:
        fields = (*SETTINGS, *Feed.SECRETS)
        changed = {name for name in fields if _differ(getattr(feed, name), getattr(stored, name))}
        values = {name: getattr(feed, name) for name in changed}
        if changed & {"format", "url", "database"}:
            values |= {"cursor": {}, "session_url": "", "barred_until": None}
        if changed & {*_CONNECTION, *Feed.SECRETS}:
            values |= {"access_token": "", "access_token_until": None, "claimed_until": None, "failures": 0}
            values |= {"last_error": "", "last_result": ""}  # which would seem to be of the new login
        Feed.objects.filter(pk=feed.pk).update(**values)
        hidden = dict.fromkeys(changed & {"url", "token_url", *Feed.SECRETS}, CHANGED)
        log_change(actor, "feeds", feed.pk, before=_for_history(stored), after=_for_history(feed) | hidden)
        if not changed - {"name"}:
            return feed
    poll_soon(feed, actor)
    return feed


@transaction.atomic
def delete_feed(feed: Feed, actor: Actor) -> None:
    """Its readings stay."""
    actor.require(Permission.ADMINISTER)
    log_change(actor, "feeds", feed.pk, before=_for_history(feed))
    feed.delete()


def poll_soon(feed: Feed, actor: Actor) -> None:
    """At once, unless the provider has asked for a pause."""
    actor.require(Permission.ADMINISTER)
    feed.refresh_from_db()
    now = timezone.now()
    feed.next_poll_at = max(now, feed.barred_until or now)
    feed.save(update_fields=["next_poll_at"])
    wake("poll_feeds")


def _same_receivers(stored: Feed, feed: Feed) -> bool:
    if stored.login != feed.login or not _same_server(stored.url, feed.url):
        return False
    return not feed.uses_token_url or _same_server(stored.token_url, feed.token_url)


def _same_server(stored: str, given: str) -> bool:
    """Of an address that cannot be read, that is known only while it stays."""
    return same_server(stored, given) if stored and given else not _differ(stored, given)


def _differ(one: object, other: object) -> bool:
    return one != other or is_unreadable(one) != is_unreadable(other)


def _for_history(feed: Feed) -> dict[str, object]:
    # An address may hold a key, which the history would keep for ever.
    return {name: getattr(feed, name) for name in SETTINGS if not name.endswith("url")}
