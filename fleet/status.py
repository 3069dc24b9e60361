"""How the background work is doing, for the status page and the metrics."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Count, Min, QuerySet

from fleet.background import chores
from fleet.models import StaleMark, VehicleResult
from fleet.models.chores import ChoreRun
from fleet.models.feeds import Feed

GRACE = timedelta(minutes=2)  # beyond its interval, before a chore is called late


@dataclass(frozen=True)
class ChoreStatus:
    name: str
    ended_at: datetime | None
    error: str
    late: bool


@dataclass(frozen=True)
class Status:
    stale_vehicles: int
    oldest_mark_age_s: float  # 0 while nothing waits
    failed_results: QuerySet[VehicleResult]
    feeds: list[Feed]
    chores: list[ChoreStatus]

    @property
    def stalled(self) -> bool:
        return any(chore.late for chore in self.chores if chore.name == "recompute")


def status(now: datetime) -> Status:
    backlog = StaleMark.objects.aggregate(vehicles=Count("vehicle", distinct=True), oldest=Min("created_at"))
    runs = ChoreRun.objects.in_bulk()
    return Status(
        stale_vehicles=backlog["vehicles"],
        oldest_mark_age_s=max((now - (backlog["oldest"] or now)).total_seconds(), 0),
        failed_results=VehicleResult.objects.exclude(error="").select_related("vehicle").order_by("pk"),
        feeds=list(Feed.objects.filter(enabled=True)),
        chores=[
            _chore_status(name, runs.get(name), now - timedelta(seconds=chore.every_s) - GRACE)
            for name, chore in sorted(chores().items())
        ],
    )


def _chore_status(name: str, run: ChoreRun | None, due: datetime) -> ChoreStatus:
    if run is None:
        return ChoreStatus(name, None, "", late=True)
    return ChoreStatus(name, run.ended_at, run.error, late=run.ended_at < due)
