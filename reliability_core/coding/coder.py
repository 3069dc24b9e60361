"""The package's interface: texts in, codes out."""

import io
import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING
from zipfile import BadZipFile

from reliability_core.coding.names import ComponentNames, systems_meant
from reliability_core.coding.reading import CONFIDENT, Reading, Subject, read
from reliability_core.errors import InputError
from reliability_core.text import Text

if TYPE_CHECKING:
    from reliability_core.coding.learning import SystemModel

MAX_LESSONS = 10_000  # kinds of text that the model is trained on: the latest. All are remembered.
_FORMAT = 1
_BATCH = 5000
_AGEING = 0.9  # of an example, each time that a later one reads alike
_MODEL_VOTES = 0.35  # against the examples that read alike: one correction is enough to be confident


@dataclass(frozen=True, slots=True)
class Example:
    """A text that the fleet has coded, in its own names."""

    text: str
    system: str
    component: str | None = None


@dataclass(frozen=True, slots=True)
class Coding:
    """What a text says. `confidence` is that of the system, from 0 (no system) to 1.

    `action` is what was done to `component`: replace, repair, inspect or adjust. A "replace" without a
    component starts no part's life. `others` are the further components that the text names.
    """

    system: str | None
    component: str | None
    position: str | None
    action: str | None
    confidence: float
    group_key: str
    others: tuple["Coding", ...] = ()

    @property
    def confident(self) -> bool:
        return self.confidence >= CONFIDENT


@dataclass(frozen=True)
class _Memory:
    """The fleet's own answers."""

    system_votes: dict[str, dict[str, float]] = field(default_factory=dict)  # by the wording of a text
    component_by_wording: dict[str, str] = field(default_factory=dict)
    component_by_our_name: dict[str, str] = field(default_factory=dict)
    systems: list[str] = field(default_factory=list)  # the most used first
    components: list[str] = field(default_factory=list)


def group_key(text: str) -> str:
    """The same for texts with one subject and action, whatever their ids, spelling, order and position.

    It does not depend on what was learned. It is for comparing, not for showing.
    """
    return read(text).key


def _wording(reading: Reading) -> str:
    """Finer than the group key: everything that a text says, bar numbers and positions."""
    content = {*reading.things, *reading.states, *reading.verbs, *reading.unknown}
    return ",".join([reading.main.head, *sorted(content)])


class Coder:
    """Codes job texts. `Coder()` works unaided; `Coder.learn` makes one from a fleet's examples.

    `systems` and `components` are the names that the fleet already has. One that means the same as ours
    is used in its place.

    >>> Coder().code("C/O L/H BOOM CYL").component
    'Boom cylinder'
    """

    def __init__(self, *, systems: Iterable[str] = (), components: Iterable[str] = ()) -> None:
        self._set_up(_Memory(systems=list(systems), components=list(components)), None)

    def _set_up(self, memory: _Memory, model: "SystemModel | None") -> None:
        self._memory, self._model = memory, model
        self._own = _own_names(memory.systems)
        self._components = ComponentNames(memory.components, memory.component_by_our_name)
        self._predictor = None
        if model:
            from reliability_core.coding.learning import SystemPredictor

            self._predictor = SystemPredictor(model, self._own)

    @classmethod
    def learn(
        cls, examples: Iterable[Example], *, systems: Iterable[str] = (), components: Iterable[str] = ()
    ) -> "Coder":
        """Give the examples oldest first: of those that read alike, the later count for more.

        An example without a system, or without a word in its text, teaches nothing.
        """
        from reliability_core.coding.learning import Lesson, train

        readings: dict[str, Reading] = {}
        lessons: dict[str, tuple[Reading, int]] = {}
        votes: dict[str, dict[str, float]] = {}
        component_by_wording = {}
        component_votes: dict[str, Counter[str]] = defaultdict(Counter)
        used: Counter[str] = Counter()
        for example in examples:
            reading = readings.get(example.text) or readings.setdefault(example.text, read(example.text))
            if not reading.words or not example.system.strip():
                continue
            wording = _wording(reading)
            lessons[wording] = reading, lessons.pop(wording, (reading, 0))[1] + 1
            votes[wording] = {name: _AGEING * count for name, count in votes.get(wording, {}).items()}
            votes[wording][example.system] = votes[wording].get(example.system, 0) + 1
            used[example.system] += 1
            if example.component:
                component_by_wording[wording] = example.component
                if reading.main.component and len(reading.subjects) == 1:
                    component_votes[reading.main.component][example.component] += 1
        memory = _Memory(
            votes,
            component_by_wording,
            _agreed_components(component_votes),
            list(dict.fromkeys([*(name for name, _ in used.most_common()), *systems])),
            list(dict.fromkeys([*components, *component_by_wording.values()])),
        )
        latest = [
            Lesson(reading, _shares(votes[wording]), count)
            for wording, (reading, count) in list(lessons.items())[-MAX_LESSONS:]
        ]
        coder = cls()
        coder._set_up(memory, train(latest, _own_names(memory.systems)) if latest else None)
        return coder

    def code(self, text: str) -> Coding:
        return self.code_many([text])[0]

    def code_many(self, texts: Iterable[str]) -> list[Coding]:
        """A coding for each text, in order. It does not depend on the other texts."""
        texts = list(texts)
        distinct = list(dict.fromkeys(texts))
        codings: dict[str, Coding] = {}
        for start in range(0, len(distinct), _BATCH):
            batch = distinct[start : start + _BATCH]
            codings.update(zip(batch, self._code([read(text) for text in batch]), strict=True))
        return [codings[text] for text in texts]

    def _code(self, readings: Sequence[Reading]) -> list[Coding]:
        each_subject = [
            reading if subject is reading.main else _alone(subject)
            for reading in readings
            for subject in reading.subjects
        ]
        if self._predictor:
            systems = self._predictor.predict(each_subject)
        else:
            mains = [reading.main for reading in each_subject]
            systems = [
                (each.system and self._own.get(each.system, each.system), each.confidence) for each in mains
            ]
        answers = iter(zip(each_subject, systems, strict=True))
        codings = []
        for reading in readings:
            main, *others = (next(answers) for _ in reading.subjects)
            codings.append(self._coding(*main, others=tuple(self._coding(*each) for each in others)))
        return codings

    def _coding(
        self, reading: Reading, predicted: tuple[str | None, float], others: tuple[Coding, ...] = ()
    ) -> Coding:
        main, (system, confidence) = reading.main, predicted
        component = self._components.find(main, reading)
        if self._predictor:
            wording = _wording(reading)
            component = self._memory.component_by_wording.get(wording, component)
            if remembered := self._memory.system_votes.get(wording):
                votes = dict(remembered)
                if system in votes:
                    votes[system] += _MODEL_VOTES * confidence
                system = max(votes, key=votes.__getitem__)
                confidence = min(0.99, votes[system] / (sum(remembered.values()) + _MODEL_VOTES))
        return Coding(
            system, component, main.position, main.action, round(confidence, 3), reading.key, others
        )

    def to_bytes(self) -> bytes:
        """All that the coder knows, as JSON and an array in a NumPy archive, with no pickle."""
        import numpy as np

        model = (
            {each.name: getattr(self._model, each.name) for each in fields(self._model)}
            if self._model
            else {}
        )
        coefficients = model.pop("coefficients", np.zeros(0))
        described = json.dumps({"format": _FORMAT, "memory": vars(self._memory), "model": model}).encode()
        archive = io.BytesIO()
        np.savez_compressed(archive, described=np.frombuffer(described, np.uint8), coefficients=coefficients)
        return archive.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Coder":
        """Raises `InputError` if the bytes are damaged or of another format: learn again then."""
        import numpy as np

        from reliability_core.coding.learning import SystemModel

        try:
            with np.load(io.BytesIO(data), allow_pickle=False) as archive:
                described, coefficients = json.loads(archive["described"].tobytes()), archive["coefficients"]
        except (ValueError, KeyError, EOFError, BadZipFile, zlib.error) as error:
            raise InputError("data", "is not a stored coder, or is damaged") from error
        if described["format"] != _FORMAT:
            formats = {"found": described["format"], "needed": _FORMAT}
            raise InputError("data", Text("is a coder of format {found}, not {needed}", **formats))
        model = SystemModel(coefficients=coefficients, **described["model"]) if described["model"] else None
        coder = cls()
        coder._set_up(_Memory(**described["memory"]), model)
        return coder


def _alone(subject: Subject) -> Reading:
    """A further subject of a text, as if it had a text of its own."""
    words = tuple(word for name in subject.things for word in name.split())
    return Reading((subject,), words, subject.things, (), (subject.action,) if subject.action else (), ())


def _shares(votes: Mapping[str, float]) -> dict[str, float]:
    total = sum(votes.values())
    return {name: count / total for name, count in votes.items()}


def _own_names(names: Iterable[str]) -> dict[str, str]:
    """The fleet's name for each built-in system: "Brakes" before "Brakes and air", else the first."""
    own: dict[str, str] = {}
    for name, meant in sorted(((name, systems_meant(name)) for name in names), key=lambda each: len(each[1])):
        for system in meant:
            own.setdefault(system, name)
    return own


def _agreed_components(votes: Mapping[str, Counter[str]]) -> dict[str, str]:
    """Our name and the fleet's, where its examples agree. One example cannot make a belt an alternator."""
    agreed = {}
    for ours, counts in votes.items():
        theirs, count = counts.most_common(1)[0]
        named = read(theirs)
        is_another = named.main.component not in (None, ours) and not named.unknown
        if 3 * count >= 2 * counts.total() and count > is_another and not named.main.position:
            agreed[ours] = theirs
    return agreed
