"""The stages of jobs: their names, and one job's hours in each."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Job, JobStage
from reliability_core.operations.arrays import HOUR_S
from reliability_core.shop.stages import Stage, stage_seconds

# `done` takes no time: should the job go on all the same, no stage is known for the rest.
STAGE_OF = {name: Stage.__members__.get(name.upper(), Stage.NONE) for name in JobStage.Name.values}
STAGE_LABELS = {stage: JobStage.Name[stage.name].label for stage in Stage if stage} | {
    Stage.NONE: _("No stage recorded")
}


def stages_of(job: Job) -> QuerySet[JobStage]:
    return JobStage.objects.filter(vehicle=job.vehicle_id, job=job.reference).order_by("time")


def hours_by_stage(start: datetime, end: datetime, stages: Sequence[JobStage]) -> dict[Stage, float]:
    """Round the clock. Stages without time are left out."""
    since = np.array([each.time.timestamp() for each in stages])
    names = np.array([STAGE_OF[each.stage] for each in stages], int)
    seconds = stage_seconds(start.timestamp(), max(start, end).timestamp(), since, names)
    return {stage: float(seconds[stage]) / HOUR_S for stage in STAGE_LABELS if seconds[stage]}
