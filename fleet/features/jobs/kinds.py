import secrets
from collections.abc import Iterable, Sequence
from datetime import timedelta, tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import (
    Downtime,
    Failure,
    Job,
    JobLine,
    JobStage,
    Maintenance,
    MaintenanceKind,
    Stop,
    Supplier,
    System,
)
from fleet.features.meters.kinds import METER_REVIEWS, METER_VALUES
from fleet.platform.access import Actor, Permission
from fleet.records.kinds import (
    AFTER_NEW_KEY,
    DURATION,
    TIME,
    VEHICLE,
    Column,
    EntryOutcome,
    Fields,
    Kind,
    NameList,
    Type,
    register_kind,
    register_names,
)
from fleet.records.services import save_record
from fleet.records.validation import check_scope, check_values
from fleet.records.zone_change import date_mover, set_times

_MINUTE = timedelta(minutes=1)
_TIMES = ("started_at", "finished_at", "expected_back_at")


def new_reference() -> str:
    """Random, so that it meets neither a user's reference nor one from another installation."""
    return f"FR-{secrets.token_hex(5).upper()}"


class StopKind(Kind):
    def complete(self, record: Stop, stored: Stop | None) -> None:
        super().complete(record, stored)
        if not record.reference:
            record.reference = stored.reference if stored else new_reference()
        if stored:  # a date that was read as an instant and sent back is still a date
            marks = set(record.plain_dates.split())
            for mark in stored.plain_dates.split():
                field = "finished_at" if mark == DURATION.name else mark
                if getattr(record, field) == getattr(stored, field):
                    marks.add(mark)
            record.plain_dates = " ".join(sorted(marks))

    def after_zone_change(self, former: tzinfo, zone: tzinfo) -> None:
        """A record stays as it is if a date would pass the time of day at its other end."""
        move, updates = date_mover(former, zone), []
        flag = ["date_only"] if hasattr(self.model, "date_only") else []
        for values in self.model.objects.values("pk", "plain_dates", *_TIMES, *flag).iterator():
            marks = set(values["plain_dates"].split())
            if flag:
                marks = marks | {"started_at"} if values["date_only"] else marks - {"started_at"}
            old = [values[name] for name in _TIMES]
            start, end, back = (
                move(at) if at and name in marks else at for name, at in zip(_TIMES, old, strict=True)
            )
            if end and DURATION.name in marks:
                end = old[1] + (start - old[0])
            if [start, end, back] != old and (not end or end >= start):
                updates.append((start, end, back, values["pk"]))
        set_times(self.model, _TIMES, updates)


class JobKind(StopKind):
    def notes_on_new(self, new: Sequence[Fields]) -> Iterable[tuple[str, int]]:
        """Failures and maintenance may be numbered apart, so a shared reference is only reported."""
        keys = [(values["vehicle_id"], values["reference"]) for values in new]
        jobs = Job.objects.filter(vehicle__in={vehicle for vehicle, _reference in keys})
        stored = set(jobs.values_list("vehicle", "reference"))
        note = _("These references now name both a failure and maintenance. If they are one job, delete one.")
        return [(str(note), index) for index, key in enumerate(keys) if key in stored]


class StageKind(Kind):
    def check_against_others(self, record: JobStage) -> None:
        jobs = list(_jobs_named(record))
        if not jobs:
            raise ValidationError({"job": _("This vehicle has no job with this reference.")})
        # Forms have no seconds, and a job's ends may have.
        if not any(
            job.started_at - _MINUTE < record.time < (job.finished_at or record.time) + _MINUTE
            for job in jobs
        ):
            raise ValidationError({"time": _("This time lies before the job's start or after its end.")})

    def enter(self, record: JobStage, actor: Actor) -> tuple[JobStage, EntryOutcome]:
        """Sending one twice adds nothing, and `done` closes an open job."""
        check_values(record)
        check_scope(actor, record)
        self.complete(record, None)
        names = ("vehicle", "job", "time", "stage", "person", "note")
        if stored := JobStage.objects.filter(**{name: getattr(record, name) for name in names}).first():
            return stored, EntryOutcome.REPEATED
        save_record(record, actor)
        for job in _jobs_named(record).filter(finished_at=None, downtime_known=True):
            if record.stage == JobStage.Name.DONE and job.started_at - _MINUTE < record.time:
                job.finished_at = max(record.time, job.started_at)
                save_record(job, actor)
        return record, EntryOutcome.ADDED

    def notes_on_new(self, new: Sequence[Fields]) -> Iterable[tuple[str, int]]:
        keys = [(values["vehicle_id"], values["job"]) for values in new]
        jobs = Job.objects.filter(vehicle__in={vehicle for vehicle, _reference in keys})
        stored = set(jobs.values_list("vehicle", "reference"))
        note = _("These stages name no stored job. They count once the job is there.")
        return [(str(note), index) for index, key in enumerate(keys) if key not in stored]


def _move_stages(record: Any, stored: Any) -> None:
    """Stages name their job by vehicle and reference, so they follow a change of either."""
    if isinstance(record, Job):
        taken = JobStage.objects.filter(vehicle=record.vehicle_id, job=record.reference).values("time")
        own = JobStage.objects.filter(vehicle=stored.vehicle_id, job=stored.reference)
        own.exclude(time__in=taken).update(vehicle=record.vehicle_id, job=record.reference)


AFTER_NEW_KEY.add("stages", _move_stages)


def _jobs_named(stage: JobStage) -> QuerySet[Job]:
    return Job.objects.filter(vehicle=stage.vehicle_id, reference=stage.job)


_STARTED = Column("started_at", Type.START, required=True)
_FINISHED = Column("finished_at", Type.END)
_REFERENCE = Column("reference", Type.TEXT)
_EXPECTED_BACK = Column("expected_back_at", Type.START)
_JOB = (
    _REFERENCE,
    *METER_VALUES,
    Column("downtime_known", Type.FLAG),
    _EXPECTED_BACK,
    Column("description", Type.TEXT),
    *METER_REVIEWS,
)
_STOP_OPTIONS: dict[str, Any] = {
    "key": ("vehicle", "reference"),
    "time_field": "started_at",
    "entered_with": Permission.ENTER,
    "in_shop_log": True,
}
_JOB_OPTIONS = _STOP_OPTIONS | {
    "note_without_end": _("The file has no end column, so its jobs count as events and take no time."),
    "takes_attachments": True,
    "line_model": JobLine,
    "line_columns": (
        Column("component", Type.NAME),
        Column("position", Type.NAME),
        Column("replaced", Type.FLAG),
        Column("cost", Type.NUMBER),
        Column("labour_hours", Type.NUMBER),
        Column("supplier", Type.NAME),
    ),
}

register_kind(
    JobKind(
        "failures",
        Failure,
        (
            VEHICLE,
            Column("occurred_at", Type.START, required=True, stored_as="started_at", label=_("occurred")),
            Column("restored_at", Type.END, stored_as="finished_at", label=_("restored")),
            Column("system", Type.NAME),
            Column("cause", Type.TEXT),
            Column("counts_as_failure", Type.FLAG),
            *_JOB,
        ),
        **_JOB_OPTIONS,
    ),
    import_order=70,
)
register_kind(
    JobKind(
        "maintenance",
        Maintenance,
        (VEHICLE, _STARTED, _FINISHED, Column("kind", Type.NAME), *_JOB),
        label=_("Maintenance"),
        **_JOB_OPTIONS,
    ),
    import_order=80,
)
register_kind(
    StopKind(
        "downtime",
        Downtime,
        (
            VEHICLE,
            _STARTED,
            _FINISHED,
            Column("state", Type.CHOICE, required=True),
            Column("reason", Type.TEXT),
            _REFERENCE,
            _EXPECTED_BACK,
        ),
        note_without_end=_("The file has no end column, so new downtime is open and counts until now."),
        **_STOP_OPTIONS,
    ),
    import_order=90,
)
register_kind(
    StageKind(
        "job_stages",
        JobStage,
        (
            VEHICLE,
            Column("job", Type.TEXT, required=True, reference_of=Job),
            TIME,
            Column("stage", Type.CHOICE, required=True),
            Column("person", Type.TEXT),
            Column("note", Type.TEXT),
        ),
        key=("vehicle", "job", "time"),
        time_field="time",
        entered_with=Permission.ENTER,
    ),
    import_order=95,
)
register_names(NameList("systems", System, _("Engine, brakes and the other groups of failures.")), order=30)
register_names(
    NameList("maintenance_kinds", MaintenanceKind, _("Service A, inspection and so on.")), order=40
)
register_names(NameList("suppliers", Supplier, _("Who sold a part or did the work.")), order=45)
