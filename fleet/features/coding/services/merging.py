"""Keeps suggestions and decisions true when two vehicles or names become one."""

from typing import Any

from fleet.features.coding.codes import parts_of
from fleet.features.coding.models import JobDecision, StoredCoder, Suggestion
from fleet.features.jobs.models import Job
from fleet.features.parts.models import Component, Position
from fleet.platform.models.vehicles import Vehicle

_PART_FIELDS = {Component: "component_id", Position: "position_id"}


def prepare_merge(duplicate: Any, kept: Any) -> None:
    StoredCoder.objects.update(records_stamp=0)
    if isinstance(kept, Vehicle):
        # Two jobs with one reference become one, which has room for one suggestion.
        references = Job.objects.filter(vehicle=kept).values("reference")
        Suggestion.objects.filter(job__vehicle=duplicate, job__reference__in=references).delete()
    elif field := _PART_FIELDS.get(type(kept)):
        for column in ("parts", "former_parts"):
            for pk, stored in list(JobDecision.objects.values_list("pk", column)):
                parts = parts_of(stored)
                moved = [
                    part._replace(**{field: kept.pk}) if getattr(part, field) == duplicate.pk else part
                    for part in parts
                ]
                if moved != parts:
                    JobDecision.objects.filter(pk=pk).update(**{column: moved})
