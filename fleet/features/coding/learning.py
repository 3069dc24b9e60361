"""The fleet's coder: its examples, its training and its stored copy. The engine is imported late."""

from collections import defaultdict
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from django.conf import settings
from django.db.models import Exists, OuterRef, Q

from fleet import __version__
from fleet.features.coding.models import JobDecision, Outcome, StoredCoder
from fleet.features.coding.texts import HAS_TEXT, digest, text_of
from fleet.features.jobs.models import Job, JobLine, System
from fleet.features.parts.models import Component, Position
from fleet.platform.bulk import batches
from fleet.records.lookup import NameIndex
from reliability_core.errors import InputError

if TYPE_CHECKING:
    from reliability_core.coding import Coder, Coding

MOST_EXAMPLES = 30_000  # the latest


class Read(NamedTuple):
    """A coding in the fleet's spelling. What the text does not say is empty."""

    system: str
    component: str
    position: str
    action: str
    others: list[list[str]] | None
    confidence: float
    confident: bool
    wording: int


class Names:
    """Gives a name as the fleet spells it today, after any rename or merge."""

    def __init__(self) -> None:
        self._indexes = {model: NameIndex(model.objects.all()) for model in (System, Component, Position)}
        self._present = {
            model: {pk: name for name, pk in index.present.items()} for model, index in self._indexes.items()
        }
        self.spelling = cache(self._spelling)

    def of(self, model: Any) -> list[str]:
        return [name for _pk, name in sorted(self._present[model].items())]

    def _spelling(self, model: Any, name: str | None) -> str:
        if not name:
            return ""
        pk = self._indexes[model].find(name)
        return self._present[model][pk] if pk else name

    def read(self, coding: "Coding") -> Read:
        main = self._place(coding)
        replaced = [each for each in coding.others if each.action == "replace" and each.confident]
        others = dict.fromkeys(self._place(each) for each in replaced if each.component)
        return Read(
            self.spelling(System, coding.system),
            *main,
            coding.action or "",
            [list(each) for each in others if each != main] or None,
            coding.confidence,
            coding.confident,
            0 if coding.system else digest(coding.group_key),
        )

    def _place(self, coding: "Coding") -> tuple[str, str]:
        return self.spelling(Component, coding.component), self.spelling(Position, coding.position)


def examples() -> list[tuple[str, str, str | None]]:
    """Text, system and component as a person or file gave them. Corrections come last, and so count most.

    A code that was merely accepted would only teach the coder its own mistakes.
    """
    decisions = JobDecision.objects.filter(job=OuterRef("pk")).exclude(step__outcome=Outcome.DISMISSED)
    corrections = decisions.filter(step__outcome=Outcome.CORRECTED)
    accepted = decisions.filter(step__outcome=Outcome.ACCEPTED, system=OuterRef("system"))
    jobs = (
        Job.objects.filter(HAS_TEXT)
        .filter(Q(~Exists(accepted), system__isnull=False) | Q(Exists(corrections)))
        .annotate(reviewed=Exists(decisions))
        .order_by("-reviewed", "-pk")
    )
    found = []
    rows = jobs.values_list("pk", "description", "cause", "system__name", "type")[:MOST_EXAMPLES]
    for batch in batches(rows, 2000):
        ids = [row[0] for row in batch]
        components: dict[int, dict[int, str]] = defaultdict(dict)
        lines = JobLine.objects.filter(job__in=ids, component__isnull=False)
        for job_id, component_id, name in lines.values_list("job", "component", "component__name"):
            components[job_id][component_id] = name
        steps = {}
        decided = JobDecision.objects.filter(job__in=ids).exclude(step__outcome=Outcome.DISMISSED)
        fields = ("job", "parts", "step", "step__outcome", "step__system", "step__component")
        for job_id, parts, step_id, outcome, system, component in decided.order_by("pk").values_list(*fields):
            steps[job_id] = step_id, system
            if not (outcome == Outcome.CORRECTED and component):
                for part in parts or ():
                    components[job_id].pop(part[0], None)
        for pk, description, cause, system, job_type in batch:
            step_id, step_system = steps.get(pk, (0, ""))
            named = list(components[pk].values())
            # Maintenance has no system of its own, so the correction's stands in.
            if system := system if job_type == Job.Type.FAILURE else step_system:
                example = text_of(description, cause), system, named[0] if len(named) == 1 else None
                found.append((step_id, pk, example))
    return [example for _step, _pk, example in sorted(found)]


class Learner:
    """What there is to learn from now. It trains only when its coder is asked for."""

    def __init__(self) -> None:
        self.names = Names()
        self.examples = [(text, self.names.spelling(System, name), part) for text, name, part in examples()]
        known = [self.names.of(model) for model in (System, Component, Position)]
        self.version = digest(repr((__version__, settings.LANGUAGE_CODE, self.examples, known)))

    @cached_property
    def coder(self) -> "Coder":
        from reliability_core.coding import Coder, Example

        if stored := _load(self.version):
            return stored
        names = {"systems": self.names.of(System), "components": self.names.of(Component)}
        taught = [Example(*each) for each in self.examples]
        coder = Coder.learn(taught, **names) if taught else Coder(**names)
        learned = {"version": self.version, "data": coder.to_bytes(), "examples": len(taught)}
        StoredCoder.objects.update_or_create(pk=1, defaults=learned)
        return coder


def _load(version: int) -> "Coder | None":
    from reliability_core.coding import Coder

    data = StoredCoder.objects.filter(version=version).values_list("data", flat=True).first()
    try:
        return Coder.from_bytes(bytes(data)) if data else None
    except InputError:  # another release's; the background learns again
        return None


_load_once = lru_cache(maxsize=1)(_load)


def read_text(text: str) -> Read:
    """For a request: it uses what was last learned, and never trains."""
    from reliability_core.coding import Coder

    names, version = Names(), StoredCoder.objects.values_list("version", flat=True).first()
    coder = _load_once(version) if version else None
    return names.read((coder or Coder(systems=names.of(System), components=names.of(Component))).code(text))
