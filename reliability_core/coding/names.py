"""Matches a fleet's own names of systems and components to the vocabulary's."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

from reliability_core.coding.reading import Reading, Subject, read
from reliability_core.coding.spelling import normalise, words_of
from reliability_core.coding.systems import OTHER_NAMES

_FILLERS = "system group general equipment assembly component the система"


def _words(name: str) -> frozenset[str]:
    return frozenset(word.text for word in words_of(normalise(name)) if word.text.isalpha())


@cache
def _fillers() -> frozenset[str]:
    return frozenset(word + ending for word in _words(_FILLERS) for ending in ("", "s"))


@cache
def _systems_by_words() -> dict[frozenset[str], str]:
    return {
        _words(name) - _fillers(): system.value
        for system, names in OTHER_NAMES.items()
        for name in [system.value, *names.split(",")]
    }


def systems_meant(name: str) -> list[str]:
    """The built-in systems that a name means: one for "013 BRAKES", two for "Steering & suspension"."""
    pieces = [name, *re.split(r"[,&+]|(?<=\w\w)\s*/|\s(?:and|і|й|та|и)\s", name.casefold())]
    meant = [_systems_by_words().get(_words(piece) - _fillers()) for piece in pieces]
    return [meant[0]] if meant[0] else list(dict.fromkeys(filter(None, meant)))


class ComponentNames:
    """Finds the fleet's name for a component. `taught` maps our names to those that its examples use."""

    def __init__(self, names: Iterable[str], taught: Mapping[str, str]) -> None:
        self._taught = taught
        self._known: dict[tuple[str, str | None], str] = {}
        self._foreign: dict[str, list[tuple[frozenset[str], str]]] = defaultdict(list)
        for name in names:
            reading = read(name)
            main = reading.main
            if main.component and not reading.unknown and len(reading.subjects) == 1:
                self._known.setdefault((main.component, main.position), name)
            elif reading.words:  # it has words that we lack, so only those words can find it
                self._foreign[max(reading.words, key=len)].append((frozenset(reading.words), name))

    def find(self, subject: Subject, reading: Reading) -> str | None:
        if self._foreign and len(reading.subjects) == 1:
            words = set(reading.words)
            matches = [
                (len(needed), name)
                for word in words
                for needed, name in self._foreign.get(word, ())
                if needed <= words and needed.issuperset(subject.head_words)
            ]
            if matches:
                return max(matches)[1]
        ours = subject.component
        if ours is None:
            return None
        return (
            (subject.position and self._known.get((ours, subject.position)))
            or self._taught.get(ours)
            or self._known.get((ours, None), ours)
        )
