"""Puts codes on a job and takes them off again, in memory. Costs and hours are never touched."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fleet.features.coding.models import Action, JobDecision, Outcome
from fleet.features.coding.texts import digest, text_of
from fleet.features.jobs.models import Job, JobLine


class Part(NamedTuple):
    component_id: int
    position_id: int | None
    replaced: bool
    on_given_line: bool = False  # it names the line that has the job's cost, and is no line of its own
    position_given: bool = False


class Decided(NamedTuple):
    """A `JobDecision`, light enough to load for every job."""

    pk: int
    outcome: str
    text_digest: int
    system_id: int | None
    parts: Any
    former_system_id: int | None
    former_parts: Any


def parts_of(stored: Any) -> list[Part]:
    return [Part(*each) for each in stored or ()]


def is_part_line(action: str | None, *, is_failure: bool) -> bool:
    """Whether the component belongs on the job: it was replaced, or it is what failed."""
    return action == Action.REPLACE or (is_failure and action != Action.INSPECT)


@dataclass(slots=True)
class JobCodes:
    """A job's system and lines, and the decisions about it, oldest first."""

    job_id: int
    is_failure: bool
    is_service: bool  # maintenance of a named kind, whose cost is not that of one part
    text: str
    system_id: int | None
    lines: list[JobLine] = field(default_factory=list)
    decisions: list[Decided] = field(default_factory=list)

    @property
    def text_digest(self) -> int:
        return digest(self.text)

    @property
    def cost(self) -> float | None:
        costs = [line.cost for line in self.lines if line.cost is not None]
        return sum(costs) if costs else None

    @property
    def lacks_system(self) -> bool:
        return self.is_failure and self.system_id is None

    @property
    def lacks_parts(self) -> bool:
        return not any(line.component_id for line in self.lines)

    @property
    def outcome(self) -> str | None:
        """What was decided about its present text."""
        latest = self.decisions[-1] if self.decisions else None
        return latest.outcome if latest and latest.text_digest == self.text_digest else None

    def take_off_accepted(self) -> tuple[int | None, list[Part]]:
        """Removes the codes of an earlier text, and returns them. A correction is a person's, and stays."""
        given = [each for each in self.decisions if each.outcome != Outcome.DISMISSED]
        if not given or given[-1].outcome == Outcome.CORRECTED:
            return None, []
        return self.take_off(given[-1].system_id, parts_of(given[-1].parts))

    def take_off(self, system_id: int | None, parts: Iterable[Part]) -> tuple[int | None, list[Part]]:
        """Removes those of the codes that nobody has changed since, and returns them."""
        if system_id == self.system_id:
            self.system_id = None
        else:
            system_id = None
        return system_id, [part for part in parts if self._take_off_part(part)]

    def _take_off_part(self, part: Part) -> bool:
        for index, line in enumerate(self.lines):
            if (line.component_id, line.position_id, line.replaced) != part[:3]:
                continue
            if part.on_given_line:
                line.component_id, line.replaced = None, False
                line.position_id = line.position_id if part.position_given else None
                return True
            if line.cost is None and line.labour_hours is None:
                del self.lines[index]
                return True
        return False

    def put_on(self, parts: Sequence[Part]) -> list[Part]:
        """One part takes the job's only line, so that its cost is known. Several cannot share it out."""
        if len(parts) == len(self.lines) == 1 and not self.is_service:
            line, part = self.lines[0], parts[0]
            position_given = line.position_id is not None
            line.component_id, line.replaced = part.component_id, part.replaced
            line.position_id = line.position_id or part.position_id
            return [Part(part.component_id, line.position_id, part.replaced, True, position_given)]
        self.lines += [
            JobLine(job_id=self.job_id, component_id=component, position_id=position, replaced=replaced)
            for component, position, replaced, *_how in parts
        ]
        return [Part(*part[:3]) for part in parts]


JOB_FIELDS = ("pk", "type", "kind_id", "description", "cause", "system_id")


def load_codes(jobs: Collection[Sequence[Any]]) -> list[JobCodes]:
    """Takes a batch of rows of `JOB_FIELDS`."""
    ids = [row[0] for row in jobs]
    lines, decisions = defaultdict(list), defaultdict(list)
    for line in JobLine.objects.filter(job__in=ids):
        lines[line.job_id].append(line)
    fields = ("pk", "step__outcome", *Decided._fields[2:])
    for job_id, *values in JobDecision.objects.filter(job__in=ids).order_by("pk").values_list("job", *fields):
        decisions[job_id].append(Decided(*values))
    return [
        JobCodes(
            pk,
            job_type == Job.Type.FAILURE,
            kind_id is not None,
            text_of(description, cause),
            system_id,
            lines[pk],
            decisions[pk],
        )
        for pk, job_type, kind_id, description, cause, system_id in jobs
    ]
