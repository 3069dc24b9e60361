"""Writes the messages that are due. Any number of workers may try: one moves the channel's mark on."""

from datetime import date, datetime, time, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import translation

from fleet.features.alerts.models import AlertRules
from fleet.features.alerts.selectors import STATES, visible_alerts
from fleet.features.notifications.models import REPORT_FIELDS, Channel, Message
from fleet.features.notifications.rendering import MessageRenderer
from fleet.features.report.periods import ReportPeriod
from fleet.features.report.services import issue
from fleet.platform.access import Actor
from fleet.platform.background import wake
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.people import Role
from fleet.platform.models.settings import FleetSettings
from fleet.results.selection import select


def queue_alerts(now: datetime) -> None:
    """A channel gets no more while its last alerts still wait, so an outage does not end in a flood."""
    fleet, checked_at = FleetSettings.load(), AlertRules.load().checked_at
    if checked_at is None:
        return
    waiting = Message.objects.filter(
        channel=OuterRef("pk"), topic=Message.Topic.ALERTS, state=Message.State.WAITING
    )
    channels = Channel.objects.filter(~Exists(waiting), enabled=True, alerts_until__lt=checked_at)
    for channel in channels.exclude(timing=Channel.Timing.NEVER).select_related("depot"):
        until = checked_at
        if channel.timing == Channel.Timing.DIGEST:
            until = _hour_of(_day_of(channel, min(now, checked_at), fleet), channel, fleet)
        if until <= channel.alerts_until:
            continue
        alerts = visible_alerts(_reader(channel)).exclude(kind__in=channel.muted)
        message = MessageRenderer(channel, fleet).alerts(
            alerts.filter(raised_at__gt=channel.alerts_until, raised_at__lte=until),
            alerts.filter(cleared_at__gt=channel.alerts_until, cleared_at__lte=until, suspended=False),
            unacknowledged=alerts.filter(STATES["new"]).count(),
        )
        _queue(channel, "alerts_until", until, message)


def queue_reports(now: datetime) -> None:
    """After a long stop only the latest report is sent."""
    selection = select(Actor.system(), now=now)
    fleet = selection.fleet
    for span, wanted in REPORT_FIELDS.items():
        for channel in Channel.objects.filter(enabled=True, **{wanted: True}).select_related("depot"):
            period = ReportPeriod.last_ended(span, _day_of(channel, now, fleet))
            due_at, mark = _hour_of(period.shifted(1).first_day, channel, fleet), f"{span}_until"
            if getattr(channel, mark) < due_at:
                with translation.override(channel.readers_language()):  # the figures bring their reasons
                    report = issue(selection, period, channel.depot_id)
                message = MessageRenderer(channel, fleet).report(report)
                # To the day's end, so that changing the hour does not send it again.
                _queue(channel, mark, due_at + timedelta(days=1), message)
                wake("notify")


def _day_of(channel: Channel, now: datetime, fleet: FleetSettings) -> date:
    """The last day whose sending hour has come."""
    today = now.astimezone(fleet.zone).date()
    return today if _hour_of(today, channel, fleet) <= now else today - timedelta(days=1)


def _hour_of(day: date, channel: Channel, fleet: FleetSettings) -> datetime:
    return datetime.combine(day, time(channel.hour), fleet.zone)


def _reader(channel: Channel) -> Actor:
    return Actor(
        channel.name,
        Role.VIEWER,
        EntryPoint.COMMAND,
        frozenset([channel.depot_id]) if channel.depot_id else None,
    )


@transaction.atomic
def _queue(channel: Channel, mark: str, until: datetime, message: Message | None) -> None:
    unchanged = {"pk": channel.pk, "depot": channel.depot_id, mark: getattr(channel, mark)}
    if Channel.objects.filter(**unchanged).update(**{mark: until}) and message:
        message.save()
