"""The suggestions and steps that a viewer may see, and what the open ones add up to."""

from typing import Any, NamedTuple

from django.db.models import Count, Q, QuerySet

from fleet.features.coding.models import CodingStep, Suggestion
from fleet.features.coding.texts import HAS_TEXT
from fleet.features.jobs.models import Job
from fleet.platform.access import Actor, with_depot_then
from fleet.platform.models.money import money_sum
from fleet.results.selection import Selection


def chosen_jobs(selection: Selection) -> QuerySet[Job]:
    """A job belongs to its vehicle's depot at the time."""
    wanted = {
        "started_at__gte": selection.start,
        "started_at__lt": selection.end,
        "vehicle__model": selection.model_id,
        "vehicle": selection.vehicle_id,
    }
    jobs = Job.objects.filter(**{name: value for name, value in wanted.items() if value is not None})
    if selection.depot_ids is None:
        return jobs
    return with_depot_then(jobs, "started_at").filter(depot_then__in=selection.depot_ids)


def suggestions_of(selection: Selection, words: str = "") -> QuerySet[Suggestion]:
    """In any state. The job's text must hold each of the `words`."""
    jobs = chosen_jobs(selection)
    for word in words.split():
        # SQLite knows the case of Latin letters only.
        forms = {word, word.lower(), word.upper(), word.capitalize()}
        found = [(f"{name}__icontains", form) for name in ("description", "cause") for form in forms]
        jobs = jobs.filter(Q(*found, _connector=Q.OR))
    return Suggestion.objects.filter(job__in=jobs.values("pk"))


def open_suggestions(selection: Selection, words: str = "") -> QuerySet[Suggestion]:
    return suggestions_of(selection, words).filter(state=Suggestion.OPEN)


def visible_steps(actor: Actor) -> QuerySet[CodingStep]:
    """Someone limited to depots sees the steps that were limited to those."""
    steps = CodingStep.objects.select_related("origin").order_by("-pk")
    if actor.depot_ids is None:
        return steps
    limits = CodingStep.objects.values_list("pk", "depot_ids")
    return steps.filter(pk__in=[pk for pk, ids in limits if ids and actor.depot_ids.issuperset(ids)])


class Uncoded(NamedTuple):
    failures: int
    with_text_only: int  # they have a text and no system, and were not dismissed
    confident: int  # of those, the ones with a confident suggestion

    @property
    def is_many(self) -> bool:
        """Enough to bend "what fails most"."""
        return self.with_text_only >= max(10, 0.02 * self.failures)


def uncoded_failures(selection: Selection) -> Uncoded:
    waiting = Q(HAS_TEXT, Q(suggestion=None) | Q(suggestion__state=Suggestion.OPEN), system=None)
    counts = _failures(selection).aggregate(
        failures=Count("pk"),
        with_text_only=Count("pk", filter=waiting),
        confident=Count("pk", filter=waiting & Q(suggestion__confident=True)),
    )
    return Uncoded(**counts)


class SuggestedSystem(NamedTuple):
    system: str
    failures: int
    cost: float | None


def suggested_systems(selection: Selection) -> list[SuggestedSystem]:
    """What fails most among the failures without a system, by their confident suggestions."""
    jobs = _failures(selection).filter(
        system=None, suggestion__state=Suggestion.OPEN, suggestion__confident=True
    )
    totals: Any = jobs.values_list("suggestion__system").annotate(
        count=Count("pk"), cost=money_sum("suggestion__cost")
    )
    return [SuggestedSystem(*row) for row in totals.order_by("-count", "suggestion__system")]


def _failures(selection: Selection) -> QuerySet[Job]:
    return chosen_jobs(selection).filter(type=Job.Type.FAILURE, counts_as_failure=True)
