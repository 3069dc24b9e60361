"""Accepts, corrects or dismisses suggestions. Each call is one step, which `undoing` takes back."""

from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.features.coding.codes import JobCodes, Part, is_part_line
from fleet.features.coding.models import Action, CodingStep, JobDecision, Outcome, StoredCoder, Suggestion
from fleet.features.coding.services.storing import JobEditor, insert
from fleet.features.coding.texts import FROM_TEXT
from fleet.features.jobs.models import Job, System
from fleet.features.parts.models import Component, Position
from fleet.platform.access import Actor, Permission, new_origin, visible
from fleet.platform.background import wake
from fleet.platform.models.origins import Origin
from fleet.records.lookup import Lookup, NameIndex
from fleet.records.services import log_change

_READ = ("pk", "text_digest", "system", "component", "position", "action", "others")
_DECISION = ("step", "job", "text_digest", "system", "parts", "former_system", "former_parts")


@dataclass(frozen=True)
class Correction:
    """What is left empty stays as suggested for each job."""

    system: str = ""
    component: str = ""
    action: str = ""
    no_parts: bool = False


def accept(suggestions: QuerySet[Suggestion], actor: Actor) -> CodingStep | None:
    """None if they had nothing to add, as when the same request comes twice."""
    return _decide(suggestions, actor, Outcome.ACCEPTED, Correction())


def correct(suggestions: QuerySet[Suggestion], correction: Correction, actor: Actor) -> CodingStep | None:
    if correction.no_parts and correction.component:
        raise ValidationError({"component": _("Name a component or choose no part, not both.")})
    return _decide(suggestions, actor, Outcome.CORRECTED, correction)


def dismiss(suggestions: QuerySet[Suggestion], actor: Actor) -> CodingStep | None:
    """The jobs stay as they are, and get no suggestion until their text changes."""
    return _decide(suggestions, actor, Outcome.DISMISSED, Correction())


def origin_named(actor: Actor, what: str) -> Origin:
    """So that each job's history tells these codes from typed ones."""
    return new_origin(replace(actor, name=f"{actor.name[:150]}, {what}"))


def relearn_soon() -> None:
    StoredCoder.objects.update(rest_until=None)
    wake("suggest_codes")


@transaction.atomic
def _decide(
    suggestions: QuerySet[Suggestion], actor: Actor, outcome: Outcome, correction: Correction
) -> CodingStep | None:
    actor.require(Permission.MANAGE)
    chosen = suggestions.filter(state=Suggestion.OPEN)
    if actor.depot_ids is not None:
        chosen = chosen.filter(job__in=visible(actor, Job.objects.all(), "started_at").values("pk"))
    rows = {row.pk: row for row in chosen.values_list(*_READ, named=True)}
    step = CodingStep.objects.create(
        origin=origin_named(actor, FROM_TEXT),
        outcome=outcome,
        depot_ids=actor.depot_ids and sorted(actor.depot_ids),
    )
    names, decided = _Names(), []
    for jobs in JobEditor(step.origin).edit(rows):
        decisions = []
        for job in jobs:
            row = rows[job.job_id]
            if job.outcome or job.text_digest != row.text_digest:
                continue  # someone else has decided it, or the suggestion is of an earlier text
            codes = (None,) * 4 if outcome == Outcome.DISMISSED else _give(job, row, correction, names)
            if any(codes) or outcome == Outcome.DISMISSED:
                decisions.append((step.pk, job.job_id, row.text_digest, *codes))
                decided.append(row)
        insert(JobDecision, _DECISION, decisions)
        Suggestion.objects.filter(pk__in=[each[1] for each in decisions]).update(state=outcome)
    if not decided:
        transaction.set_rollback(True)
        return None
    step.jobs, step.new_names = len(decided), names.created
    if outcome == Outcome.CORRECTED:
        step.system, step.component = correction.system, correction.component
    else:
        step.system, step.component = (_shared(decided, name) for name in ("system", "component"))
    step.save()
    log_change(actor, "coding", step.pk, after={"outcome": outcome.value, "jobs": step.jobs})
    relearn_soon()
    return step


def _shared(rows: list[Any], name: str) -> str:
    values = {getattr(row, name) for row in rows}
    return values.pop() if len(values) == 1 else ""


def _give(job: JobCodes, row: Any, correction: Correction, names: "_Names") -> tuple[Any, ...]:
    """Fills in what no person or file has given. Returns the codes given, and those that they replace."""
    former_system_id, former_parts = job.take_off_accepted()
    system_id, parts = None, []
    if job.lacks_system:
        system_id = job.system_id = names.id_of(System, correction.system or row.system) or former_system_id
    if job.lacks_parts and not correction.no_parts:
        component, action = correction.component or row.component, correction.action or row.action
        places = [] if correction.component else [(*each, True) for each in row.others or ()]
        if component and (correction.component or is_part_line(action, is_failure=job.is_failure)):
            places.insert(0, (component, row.position, action == Action.REPLACE))
        parts = job.put_on(
            [
                Part(names.id_of(Component, component), names.id_of(Position, position), replaced)
                for component, position, replaced in places
            ]
        )
    return system_id, parts or None, former_system_id, former_parts or None


class _Names:
    """Finds names, creates them on first use, and notes which it has created."""

    def __init__(self) -> None:
        self._indexes = {model: NameIndex(model.objects.all()) for model in (System, Component, Position)}
        self._lookup = Lookup()
        self.created: dict[str, list[int]] = {}
        self._ids: dict[tuple[Any, str], int] = {}

    def id_of(self, model: Any, name: str) -> Any:
        if name and (model, name) not in self._ids:
            if not (pk := self._indexes[model].find(name)):
                pk = self._lookup.find(model, name).pk
                self.created.setdefault(model._meta.model_name, []).append(pk)
            self._ids[model, name] = pk
        return self._ids[model, name] if name else None
