"""Moves a job from stage to stage."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from fleet.features.jobs.models import Job, JobStage
from fleet.features.jobs.stages import stages_of
from fleet.platform.access import Actor, Permission
from fleet.records.services import delete_record, save_record


@transaction.atomic
def set_stage(
    job: Job, stage: str, actor: Actor, *, person: str = "", note: str = "", time: datetime | None = None
) -> None:
    """From `time`, or from now. Its present stage is entered again only to say something new."""
    Job.objects.select_for_update(no_key=True).get(pk=job.pk)
    time = time or max(timezone.now(), job.started_at)
    last = stages_of(job).filter(time__lte=time).last()
    if last and last.stage == stage and person in ("", last.person) and note in ("", last.note):
        return
    record = (
        last if last and last.time == time else JobStage(vehicle=job.vehicle, job=job.reference, time=time)
    )
    record.stage, record.person, record.note = stage, person or actor.name, note
    save_record(record, actor)


@transaction.atomic
def follow_end(job: Job, actor: Actor, *, person: str = "", note: str = "") -> None:
    """Keeps `done` at the job's end: it goes if the job is reopened. A job without stages needs none."""
    stages = list(stages_of(job))
    for each in stages:
        if each.stage == JobStage.Name.DONE and each.time != job.finished_at:
            person, note = person or each.person, note or each.note
            delete_record(each, actor, permission=Permission.ENTER)
    if job.finished_at and job.finished_at <= timezone.now() and (stages or person or note):
        set_stage(job, JobStage.Name.DONE, actor, person=person, note=note, time=job.finished_at)
