"""Takes a coding step back, but for the codes that someone has changed since."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.db.models.deletion import get_candidate_relations_to_delete
from django.utils.translation import gettext as _

from fleet.features.coding.codes import Decided, JobCodes, parts_of
from fleet.features.coding.models import CodingStep, JobDecision, Outcome, Suggestion
from fleet.features.coding.services.deciding import origin_named, relearn_soon
from fleet.features.coding.services.storing import JobEditor
from fleet.features.coding.texts import FROM_TEXT_UNDONE
from fleet.features.jobs.models import Job, System
from fleet.features.parts.models import Component, Position
from fleet.platform.access import Actor, Permission, visible
from fleet.records.models import Change
from fleet.records.services import log_change

_HISTORY_KINDS: dict[Any, str] = {System: "systems", Component: "components", Position: "positions"}


@transaction.atomic
def undo_step(step: CodingStep, actor: Actor) -> int:
    """Returns the number of jobs that keep a code of the step's, or a later one in its place."""
    actor.require(Permission.MANAGE)
    jobs = Job.objects.filter(pk__in=step.decisions.values("job"))
    if jobs.exclude(pk__in=visible(actor, jobs, "started_at").values("pk")).exists():
        actor.require_whole_fleet()
    if not CodingStep.objects.filter(pk=step.pk, undone=False).update(undone=True):
        raise ValidationError(_("This step has been undone already."))
    own, kept = set(step.decisions.values_list("pk", flat=True)), 0
    if step.outcome != Outcome.DISMISSED:
        components = set(Component.objects.values_list("pk", flat=True))
        editor = JobEditor(origin_named(actor, FROM_TEXT_UNDONE))
        for batch in editor.edit(jobs.values_list("pk", flat=True)):
            for job in batch:
                decision = next(each for each in reversed(job.decisions) if each.pk in own)
                kept += not _take_back(job, decision, components)
    Suggestion.objects.filter(job__in=step.decisions.values("job"), state=step.outcome).update(
        state=Suggestion.OPEN
    )
    step.decisions.all().delete()
    _delete_unused_names()
    before = {"outcome": step.outcome, "jobs": step.jobs, "undone": False}
    log_change(actor, "coding", step.pk, before=before, after=before | {"undone": True})
    relearn_soon()
    return kept


def _take_back(job: JobCodes, decision: Decided, components: set[int]) -> bool:
    later = [each for each in job.decisions if each.pk > decision.pk and each.outcome != Outcome.DISMISSED]
    if later and decision.outcome == Outcome.ACCEPTED:
        # A later step has replaced these codes, and its undo must not bring them back.
        JobDecision.objects.filter(pk=later[0].pk).update(
            former_system=decision.former_system_id, former_parts=decision.former_parts
        )
        return False
    parts = parts_of(decision.parts)
    system_id, taken = job.take_off(decision.system_id, parts)
    if system_id:
        job.system_id = decision.former_system_id
    if taken == parts and job.lacks_parts:
        job.put_on([part for part in parts_of(decision.former_parts) if part.component_id in components])
    return system_id == decision.system_id and taken == parts


def _delete_unused_names() -> None:
    """Those that any undone step created: one that was in use at its undo may be free by now."""
    created = list(CodingStep.objects.filter(undone=True).values_list("new_names", flat=True))
    for model, kind in _HISTORY_KINDS.items():
        ids = {pk for names in created for pk in names.get(model._meta.model_name, ())}
        edited = Change.objects.filter(kind=kind).values("record_id")
        unused = model._default_manager.filter(pk__in=ids).exclude(pk__in=edited)
        if model is Component:
            unused = unused.filter(planned_cost=None, failure_cost=None)
        relations: Any = get_candidate_relations_to_delete(model._meta)
        for relation in relations:
            users = relation.related_model._base_manager.filter(**{relation.field.name: OuterRef("pk")})
            unused = unused.exclude(Exists(users))
        model._default_manager.filter(pk__in=list(unused.values_list("pk", flat=True))).delete()
