"""How the background work is doing, for the status page and the metrics."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Count, Min, OuterRef, QuerySet, Subquery

from fleet.features.notifications.models import Channel, Message
from fleet.features.telematics.models.feeds import Feed
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.mail import DIRECT_MAIL
from fleet.platform.models.task_runs import ChoreRun
from fleet.platform.writing import Cause, why_writes_fail
from fleet.records.models import StaleMark
from fleet.results.models import VehicleResult

GRACE = timedelta(minutes=2)  # beyond its interval, before a task is called late
FAILURE_SHOWN_FOR = timedelta(days=7)  # unless a later message gets through
PASSWORD_LINK = "password_link"


@dataclass(frozen=True)
class TaskStatus:
    name: str
    ended_at: datetime | None
    error: str
    late: bool

    @property
    def healthy(self) -> bool:
        return not (self.late or self.error)


@dataclass(frozen=True)
class FailedDelivery:
    """The last attempt to reach a recipient, or to send a password link."""

    topic: str
    attempted_at: datetime
    error: str
    channel: Channel | None = None

    @property
    def is_mail(self) -> bool:
        return not (self.channel and self.channel.is_webhook)


@dataclass(frozen=True)
class Status:
    writes_fail: Cause | None
    stale_vehicles: int
    oldest_mark_age_s: float  # 0 while nothing waits
    failed_results: QuerySet[VehicleResult]
    feeds: list[Feed]
    tasks: list[TaskStatus]
    failed_deliveries: list[FailedDelivery]

    @property
    def recompute(self) -> TaskStatus:
        return next(task for task in self.tasks if task.name == "recompute")


def status(now: datetime) -> Status:
    backlog = StaleMark.objects.aggregate(vehicles=Count("vehicle", distinct=True), oldest=Min("created_at"))
    return Status(
        writes_fail=why_writes_fail(),
        stale_vehicles=backlog["vehicles"],
        oldest_mark_age_s=max((now - (backlog["oldest"] or now)).total_seconds(), 0),
        failed_results=VehicleResult.objects.exclude(error="").select_related("vehicle").order_by("pk"),
        feeds=list(Feed.objects.filter(enabled=True)),
        tasks=_tasks(now),
        failed_deliveries=_failed_deliveries(now - FAILURE_SHOWN_FOR),
    )


def _failed_deliveries(since: datetime) -> list[FailedDelivery]:
    attempts = Message.objects.filter(channel=OuterRef("pk"), attempted_at__gte=since)
    last = Subquery(attempts.order_by("-attempted_at", "-pk").values("pk")[:1])
    messages = Message.objects.filter(pk__in=Channel.objects.filter(enabled=True).values_list(last))
    failed = [
        FailedDelivery(each.topic, each.attempted_at or since, each.error, each.channel)
        for each in messages.exclude(error="").select_related("channel").defer("content")
    ]
    links = ChoreRun.objects.filter(name=DIRECT_MAIL, ended_at__gte=since).exclude(error="")
    failed += [FailedDelivery(PASSWORD_LINK, run.ended_at, run.error) for run in links]
    return sorted(failed, key=lambda each: each.attempted_at, reverse=True)


def _tasks(now: datetime) -> list[TaskStatus]:
    runs = ChoreRun.objects.in_bulk()
    late = {
        name: runs[name].ended_at < now - timedelta(seconds=task.every_s) - GRACE
        for name, task in PERIODIC_TASKS.items()
        if name in runs
    }
    # Beat first calls a task after its interval, so one that has yet to run is late only if nothing runs.
    idle = all(late.values())
    return [
        TaskStatus(name, runs[name].ended_at, runs[name].error, late[name])
        if name in runs
        else TaskStatus(name, None, "", late=idle)
        for name in sorted(PERIODIC_TASKS)
    ]
