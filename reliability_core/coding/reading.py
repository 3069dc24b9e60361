"""Reads a text unaided: finds the thing worked on, and from it the system and the component.

The confidences are set by the kind of evidence; `benchmarks.job_coding` measures how often they hold.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from reliability_core.coding.clauses import Clause, Mention, clauses_of, mentions_of
from reliability_core.coding.lexicon import Kind, Term, Words, lexicon
from reliability_core.coding.spelling import normalise, words_of
from reliability_core.coding.stems import is_cyrillic
from reliability_core.coding.systems import System
from reliability_core.coding.vocabulary.english_parts import USUAL

CONFIDENT = 0.7  # a suggestion from here up may be accepted without a look at it

_NAMED_PART, _ASSEMBLY, _LIKELY, _DOUBTFUL = 0.95, 0.88, 0.78, 0.55
_STRUCTURES = (System.WORK_EQUIPMENT, System.UNDERCARRIAGE, System.FRAME)
_PLACES = (System.ENGINE, System.CAB_AND_BODY, *_STRUCTURES)
_WIRED = (System.ELECTRICAL, System.INSTRUMENTS_AND_CONTROLS)
_SERVING = (System.HYDRAULICS, System.ELECTRICAL, System.LUBRICATION)  # they move and feed the structures
_OF_THE_ENGINE = (System.ENGINE, System.FUEL, System.INTAKE_AND_EXHAUST)
_HOSES = ("hose", "o ring", "шланг")
_CYLINDERS = ("cylinder", "гідроциліндр")
_ENGINE_CYLINDER = Term(Kind.THING, "cylinder", "цилиндр", System.ENGINE.value, qualifier=True)
_WEIGHT_OF_ACTION = {"replace": 4, "repair": 3, "adjust": 2, "inspect": 0, None: 0}


@dataclass(frozen=True, slots=True)
class Subject:
    """One thing that a text is about."""

    system: str | None = None
    confidence: float = 0.0
    component: str | None = None
    position: str | None = None
    action: str | None = None
    head: str = ""  # the head noun or symptom
    head_words: Words = ()
    things: Words = ()  # the names of the head and of all that qualifies it


@dataclass(frozen=True, slots=True)
class Reading:
    subjects: tuple[Subject, ...]  # the main one first; never empty
    words: Words  # as corrected, without numbers, positions, links and ordinary words
    things: Words
    states: Words
    verbs: Words
    unknown: Words

    @property
    def main(self) -> Subject:
        return self.subjects[0]

    @property
    def key(self) -> str:
        main = self.main
        if main.system and main.confidence >= CONFIDENT:
            content = {main.component.lower()} if main.component else set(main.things)
        else:
            content = {*self.things, *self.unknown} or {*self.states, *self.verbs}
        return "|".join((main.system or "", ",".join(sorted(content)), main.action or ""))


class _Verdict(NamedTuple):
    system: str | None
    confidence: float


def read(text: str) -> Reading:
    text = normalise(text)
    mentions = _with_engine_cylinders(mentions_of(words_of(text)))
    by_kind: dict[Kind, list[str]] = {kind: [] for kind in Kind}
    words: list[str] = []
    for mention in mentions:
        kind = mention.term.kind
        if kind is Kind.UNKNOWN and len(mention.term.name) < 3 and mention.term.name.isascii():
            continue
        by_kind[kind].append(mention.term.name)
        if kind in (Kind.THING, Kind.VERB, Kind.STATE, Kind.LEAK, Kind.UNKNOWN):
            words += mention.words
    if not words:  # "Collision" or "Security" names no part, but a fleet's examples can teach what it means
        words = [word for mention in mentions if mention.term.kind is Kind.ORDINARY for word in mention.words]
        by_kind[Kind.UNKNOWN] += words
    language = lexicon().slavic_language(text) if any(map(is_cyrillic, words)) else "en"
    clauses = clauses_of(mentions)
    subjects = _ranked([(clause, _subject(clause, clauses, language)) for clause in clauses])
    if _may_be_another_language(mentions):
        subjects = [replace(each, confidence=min(each.confidence, _DOUBTFUL)) for each in subjects]
    return Reading(
        subjects=tuple(subjects),
        words=tuple(words),
        things=tuple(by_kind[Kind.THING]),
        states=(*by_kind[Kind.STATE], *by_kind[Kind.LEAK]),
        verbs=tuple(by_kind[Kind.VERB]),
        unknown=tuple(by_kind[Kind.UNKNOWN]),
    )


def _may_be_another_language(mentions: list[Mention]) -> bool:
    """A guess at a word needs known words around it."""
    if sum(each.guessed and each.term.kind is not Kind.ORDINARY for each in mentions) > 1:
        return False  # two near misses are no accident
    kinds = [each.term.kind for each in mentions if not each.guessed and len(each.words[0]) > 2]
    return Kind.UNKNOWN in kinds and all(kind in (Kind.UNKNOWN, Kind.NUMBER) for kind in kinds)


def _with_engine_cylinders(mentions: list[Mention]) -> list[Mention]:
    """A cylinder that is named with an injector or a misfire is no hydraulic ram."""
    if not any(each.term.name in _CYLINDERS for each in mentions):
        return mentions
    systems = [each.term.system for each in mentions if not each.term.weak]
    in_engine = any(system in _OF_THE_ENGINE for system in systems)
    if not in_engine or systems.count(System.HYDRAULICS) > 1 or System.WORK_EQUIPMENT in systems:
        return mentions
    return [
        each._replace(term=_ENGINE_CYLINDER) if each.term.name in _CYLINDERS else each for each in mentions
    ]


def _ranked(found: list[tuple[Clause, Subject]]) -> list[Subject]:
    """What was worked on comes before what was noticed; a rival in another system lowers the confidence."""
    if len(found) == 1:
        return [found[0][1]]

    def rank(clause: Clause, subject: Subject) -> tuple[bool, int, bool, bool]:
        only_context = all(
            each.term.place or each.term.qualifier or each.term.fluid for each in clause.things
        )
        return (
            subject.system is not None and not clause.ruled_out,
            _WEIGHT_OF_ACTION[subject.action] - (clause.joint == "because"),
            subject.confidence >= CONFIDENT,
            not only_context,
        )

    (best, main), *others = sorted(
        ((rank(*each), each[1]) for each in found), key=lambda x: x[0], reverse=True
    )
    rivals = [order for order, each in others if order[0] and each.system != main.system]
    if rivals:
        main = replace(main, confidence=main.confidence * (0.68 if best in rivals else 0.92))
    elif main.system and any(each.system == main.system and each.head != main.head for _, each in others):
        main = replace(main, confidence=max(main.confidence, _LIKELY))  # "pads and discs"
    return [
        main,
        *(each for order, each in others if order[0] and each.component not in (None, main.component)),
    ]


def _subject(clause: Clause, clauses: list[Clause], language: str) -> Subject:
    chain, own = _chain(clause, clauses)
    symptom = max(clause.symptoms, key=lambda each: not each.term.weak, default=None)
    if symptom and _symptom_decides(symptom.term, chain[:own], clause.action):
        chain, own = [symptom, *(each for each in chain if not each.term.place)], 1
    position = _position(clause, language)
    if not chain:
        return Subject(position=position, action=clause.action)
    head = chain[0]
    system, confidence = _system([each.term for each in chain], clause)
    if confidence < CONFIDENT and symptom and symptom is not head and symptom.term.system == system:
        confidence = _LIKELY
    if symptom is head and system == System.HYDRAULICS and clause.groups:
        confidence = max(confidence, _LIKELY)  # "boom slow"
    if symptom is head and system == System.TYRES_AND_WHEELS and position:
        confidence = max(confidence, _LIKELY)  # "pos 3 flat"
    if clause.leak and system == System.HYDRAULICS and any(each.term.fluid for each in chain):
        confidence = max(confidence, _LIKELY)  # "slew oil leak"
    if head.guessed:
        confidence *= 0.93
    if clause.only_place:
        confidence *= 0.88
    return Subject(
        system=system and str(system),
        confidence=confidence,
        component=None if clause.only_place else _component([each.term for each in chain], clause, language),
        position=position,
        action=clause.action,
        head=head.term.name,
        head_words=head.words,
        things=tuple(each.term.name for each in chain[:own]),
    )


def _symptom_decides(symptom: Term, things: list[Mention], action: str | None) -> bool:
    """An overheating engine is Cooling and a drifting boom Hydraulics, but overheating brakes are Brakes."""
    if not things or all(each.term.system is None or each.term.weak for each in things):
        return not things or (action != "replace" and not symptom.weak)
    if action == "replace" or not all(each.term.place for each in things):
        return False
    system = things[0].term.system
    return (system == System.ENGINE and not symptom.weak) or (
        system in _STRUCTURES and symptom.system in _SERVING
    )


def _head_first(group: list[Mention]) -> list[Mention]:
    """English puts the head noun last, Ukrainian and Russian first; lists invert both ("hose, boom")."""
    ordered = list(group) if is_cyrillic(group[0].words[0]) else group[::-1]
    for is_head in (
        lambda term: not (term.place or term.qualifier or term.symptom or (term.fluid and not term.general)),
        lambda term: not term.qualifier,
    ):
        for index, mention in enumerate(ordered):
            if is_head(mention.term):
                before = ordered[:index]
                if not mention.term.general and any(each.term.fluid for each in before[:1]):
                    if before[0].term.system == mention.term.system or before[0].term.general:
                        return ordered  # "radiator coolant", "turbo oil"
                elif not is_cyrillic(mention.words[0]):  # "pin walking out"
                    before = [each for each in before if not (each.term.qualifier and each.term.weak)]
                return [mention, *before, *ordered[index + 1 :]]
    return ordered


def _chain(clause: Clause, clauses: list[Clause]) -> tuple[list[Mention], int]:
    """The head noun, then what it belongs to, nearest first; and how many of them are the clause's own."""
    groups = [_head_first(group) for group in clause.groups]
    if len(groups) > 1:
        first, second = groups[0][0].term, groups[1][0].term
        leaks_from_part = first.fluid and clause.leak and not (second.place or second.qualifier)
        names_the_cause = first.place and (second.fluid or (clause.leak and not second.place))
        if (
            leaks_from_part
            or (names_the_cause and clause.action != "replace")
            or (first.qualifier and not second.place)
        ):
            groups[:2] = groups[1], groups[0]
    chain = [mention for group in groups for mention in group]
    own = len(chain)
    if chain and all(each.term.general and (each.term.weak or each.term.inherits) for each in chain):
        # "alternator noisy, replace bearing"; but in a list each part stands for itself
        index = next(index for index, each in enumerate(clauses) if each is clause)
        for other in [*reversed(clauses[:index]), *clauses[index + 1 :]]:
            if other.groups and not other.ruled_out:
                context = [mention for group in other.groups for mention in _head_first(group)]
                listed = other.verbs == clause.verbs and context[0].term.general
                is_sibling = chain[0].term.name in USUAL and chain[0].term.system == context[0].term.system
                chain += context[1:] if listed or is_sibling else context
                break
    while len(chain) > 1 and chain[0].term.general and (whole := _compound(chain[0], chain[1])):
        chain[:2] = [whole]
        own = max(own - 1, 1)
    return chain, own


def _compound(head: Mention, owner: Mention) -> Mention | None:
    """The vocabulary's own entry for "belt on alternator"."""
    slavic = is_cyrillic(head.words[0])
    for owner_words in (owner.words, tuple(owner.term.name.lower().split())):
        words = head.words + owner_words if slavic else owner_words + head.words
        term = lexicon().phrases.get(words)
        if term and term.kind is Kind.THING and not term.symptom:
            return Mention(term, words, head.guessed or owner.guessed)
    return None


def _system(chain: list[Term], clause: Clause) -> _Verdict:
    head = chain[0]
    greased = any(each.system == System.LUBRICATION and not each.weak for each in chain[1:])
    takes_grease = head.inherits or head.place or head.system == System.WORK_EQUIPMENT
    if greased and (takes_grease or not (clause.leak or head.general or clause.action == "replace")):
        return _Verdict(System.LUBRICATION, _ASSEMBLY if head.general else _LIKELY)
    if clause.leak and head.place and head.system in _STRUCTURES:
        return _Verdict(System.HYDRAULICS, _DOUBTFUL)
    return _system_of(chain)


def _system_of(chain: list[Term]) -> _Verdict:
    head = chain[0]
    owners = [each for each in chain[1:] if not (each.fluid and each.general)]  # every system has its oil
    owner = _system_of(owners) if owners else _Verdict(None, 0)
    if head.weak:
        alone = _DOUBTFUL
    elif head.place or head.qualifier or head.symptom or head.fluid or head.inherits:
        alone = _ASSEMBLY
    else:
        alone = _NAMED_PART
    if owner.system is None:
        return _Verdict(head.system, alone if head.system else 0)
    if owner.system == head.system:
        return _Verdict(head.system, max(alone, owner.confidence, _LIKELY))
    if not head.inherits:
        if head.weak and not head.general and owner.confidence >= CONFIDENT:
            return _Verdict(owner.system, _LIKELY if head.qualifier else _DOUBTFUL)
        # Fleets disagree on whether a sensor goes with what it measures.
        disputed = head.general and head.system == System.INSTRUMENTS_AND_CONTROLS
        return _Verdict(head.system, min(alone, _LIKELY if disputed else _ASSEMBLY))
    if head.powered:
        on_structure = owner.system in _STRUCTURES
        if head.system in _WIRED and (on_structure or owner.system == System.HYDRAULICS):
            return _Verdict(head.system, _DOUBTFUL)
        if on_structure:
            return _Verdict(System.HYDRAULICS, _LIKELY if head.weak else _ASSEMBLY)
        serves_ram = owner.system in (System.STEERING, System.CAB_AND_BODY) and head.name in _HOSES
        if serves_ram and not owners[0].name.startswith(("wind", "wiper", "washer", "power steering")):
            return _Verdict(System.HYDRAULICS, _LIKELY)
    elif head.system and not head.weak and owners[0].place and owner.system in _PLACES:
        return _Verdict(head.system, _LIKELY)  # the engine's injector is still Fuel
    if owner.confidence < CONFIDENT and head.system and not head.weak and not head.powered:
        return _Verdict(head.system, _DOUBTFUL)
    return _Verdict(owner.system, owner.confidence * 0.97)


def _component(chain: list[Term], clause: Clause, language: str) -> str | None:
    if chain[0].fluid and clause.leak:
        in_own_circuit = chain[0].general or not (chain[1:] and chain[1].place)  # not "fuel leak on engine"
        chain = chain[1:] if in_own_circuit and clause.action != "replace" else []
    if not chain or chain[0].qualifier or chain[0].symptom:
        return None
    named = [chain[0]]
    for term in chain[1:]:
        last = named[-1]
        if not (last.general or last.qualifier or last.fluid) or (named[0].fluid and not named[0].general):
            break
        if term not in named and not (term.system == System.LUBRICATION and term.fluid and clause.described):
            named.append(term)
    if len(named) > 2 or named[0].name in _CYLINDERS or " " in named[0].name:  # "boom hyd cyl" is "boom cyl"
        named = [each for each in named if each.name not in ("hydraulic", "гідравліка")]
    if named[0].name in USUAL and all(each.name in ("engine", "bucket") for each in named[1:]):
        return USUAL[named[0].name].capitalize()
    names = [each.russian_name if language == "ru" else each.name for each in named]
    if is_cyrillic(names[0]):  # the nominative in brackets needs no declension
        name = f"{names[0]} ({', '.join(names[1:])})" if names[1:] else names[0]
    else:
        name = " ".join(dict.fromkeys(" ".join(reversed(names)).split()))
    return name[0].upper() + name[1:]


def _position(clause: Clause, language: str) -> str | None:
    """Such as "front left" or "3". Opposites ("left and right") and several numbers name no one position."""
    if not clause.positions and not clause.numbers:
        return None
    names = []
    for axis in (("front", "centre", "rear"), ("left", "right"), ("upper", "lower"), ("inner", "outer")):
        found = clause.positions.intersection(axis)
        if len(found) == 1:
            names.append(lexicon().position_names[found.pop()][language])
    return " ".join([*names, *(clause.numbers if len(clause.numbers) == 1 else ())]) or None
