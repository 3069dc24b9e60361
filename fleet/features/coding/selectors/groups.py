"""Groups the open suggestions, so that a few dozen decisions code thousands of jobs."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db.models import Q, QuerySet

from fleet.features.coding.models import Action, Suggestion
from fleet.features.coding.texts import digest, text_of
from fleet.features.jobs.models import Job

SEPARATE_GROUPS = 20  # the dearest; the others are gathered by system
SAMPLES = 4
_SAMPLED_JOBS = 200


class Subject(NamedTuple):
    system: str
    confident: bool
    component: str | None = None  # None: various
    replaced: bool = False
    wording: int = 0  # tells apart the texts that gave no system

    @property
    def condition(self) -> Q:
        in_system = Q(system=self.system, confident=self.confident)
        if self.component is None:
            return in_system
        replaces = Q(action=Action.REPLACE) & ~Q(component="")
        same = Q(component=self.component, wording=self.wording)
        return in_system & same & (replaces if self.replaced else ~replaces)


@dataclass
class Group:
    subject: Subject
    condition: Q  # picks its suggestions from those that were grouped
    job_ids: list[int] = field(default_factory=list)
    cost: float | None = None
    replacements: int = 0

    @property
    def key(self) -> str:
        return f"{digest(repr(tuple(self.subject))) % 2**64:x}"

    @property
    def version(self) -> str:
        """Changes with its jobs, so that a decision covers only what was shown."""
        return f"{digest(repr(sorted(self.job_ids))) % 2**64:x}"

    def add(self, job_ids: list[int], cost: float | None, replacements: int) -> None:
        self.job_ids += job_ids
        self.replacements += replacements
        if cost is not None:
            self.cost = round((self.cost or 0) + cost, 2)

    def samples(self) -> list[str]:
        """The commonest texts among jobs from all over the group."""
        spread = sorted(self.job_ids)[:: -(-len(self.job_ids) // _SAMPLED_JOBS)]
        rows = Job.objects.filter(pk__in=spread).order_by("pk").values_list("description", "cause")
        return [text for text, _count in Counter(text_of(*row) for row in rows).most_common(SAMPLES)]


def group_suggestions(suggestions: QuerySet[Suggestion], *, gather: bool = True) -> list[Group]:
    """The dearest first; without costs, the largest."""
    groups: dict[Subject, Group] = {}
    fields = ("pk", "system", "confident", "component", "action", "wording", "cost")
    for pk, system, confident, component, action, wording, cost in suggestions.values_list(*fields):
        replaced = action == Action.REPLACE and bool(component)
        subject = Subject(system, confident, component, replaced, wording)
        if subject not in groups:
            groups[subject] = Group(subject, subject.condition)
        groups[subject].add([pk], cost, replaced)
    ranked = sorted(groups.values(), key=_rank)
    if not gather:
        return ranked
    small = defaultdict(list)
    for group in ranked[SEPARATE_GROUPS:]:
        small[Subject(group.subject.system, group.subject.confident)].append(group)
    separate, gathered = ranked[:SEPARATE_GROUPS], []
    elsewhere = Q(*(group.condition for group in separate), _connector=Q.OR)
    for subject, members in small.items():
        whole = Group(subject if members[1:] else members[0].subject, subject.condition & ~elsewhere)
        gathered.append(whole)
        for member in members:
            whole.add(member.job_ids, member.cost, member.replacements)
    return sorted(separate + gathered, key=_rank)


def all_confident(groups: list[Group]) -> Group:
    whole = Group(Subject("", confident=True), Q(confident=True))
    for group in groups:
        if group.subject.confident:
            whole.add(group.job_ids, group.cost, group.replacements)
    return whole


def _rank(group: Group) -> tuple[float, int, str]:
    return -round(group.cost or 0, 2), -len(group.job_ids), repr(group.subject)
