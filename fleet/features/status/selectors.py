"""How the background work is doing, for the status page and the metrics."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Count, Min, QuerySet

from fleet.features.telematics.models.feeds import Feed
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.models.task_runs import ChoreRun
from fleet.records.models import StaleMark
from fleet.results.models import VehicleResult

GRACE = timedelta(minutes=2)  # beyond its interval, before a task is called late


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
class Status:
    stale_vehicles: int
    oldest_mark_age_s: float  # 0 while nothing waits
    failed_results: QuerySet[VehicleResult]
    feeds: list[Feed]
    tasks: list[TaskStatus]

    @property
    def recompute(self) -> TaskStatus:
        return next(task for task in self.tasks if task.name == "recompute")


def status(now: datetime) -> Status:
    backlog = StaleMark.objects.aggregate(vehicles=Count("vehicle", distinct=True), oldest=Min("created_at"))
    return Status(
        stale_vehicles=backlog["vehicles"],
        oldest_mark_age_s=max((now - (backlog["oldest"] or now)).total_seconds(), 0),
        failed_results=VehicleResult.objects.exclude(error="").select_related("vehicle").order_by("pk"),
        feeds=list(Feed.objects.filter(enabled=True)),
        tasks=_tasks(now),
    )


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
