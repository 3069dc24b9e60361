"""What can be found. A feature adds a source in its `search` module."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from fleet.platform.access import Actor
from fleet.platform.registry import Registry
from fleet.platform.text import fold
from fleet.ui.kit.base import Text

T = TypeVar("T")
MOST_HITS = 10  # of each source


class Hit(NamedTuple):
    label: Text
    url: str
    detail: Text = ""


Find = Callable[[Actor, str], Sequence[Hit]]
Lists = Callable[[str], Sequence[tuple[Text, str]]]


@dataclass(frozen=True)
class Source:
    """`find` gives what the actor may open, the best first. One hit over `MOST_HITS` says there are more."""

    label: Text
    find: Find
    lists: Lists | None = None  # the pages that list every match: label and address


@dataclass(frozen=True)
class Found:
    label: Text
    hits: Sequence[Hit]
    has_more: bool
    lists: Sequence[tuple[Text, str]]


SOURCES: Registry[Source] = Registry("search")


def search(actor: Actor, text: str) -> list[Found]:
    """The sources that have a hit."""
    return [
        Found(
            source.label, hits[:MOST_HITS], len(hits) > MOST_HITS, source.lists(text) if source.lists else ()
        )
        for source in SOURCES.values()
        if (hits := source.find(actor, text))
    ]


def best_named(text: str, candidates: Iterable[tuple[T, Sequence[object]]]) -> list[T]:
    """Of things with their names, those whose names hold every word: whole names first, then beginnings.

    Letter case, spaces and punctuation do not matter, so "aa 1234" finds the plate AA-1234.
    """
    whole, words, ranked = _letters(text), [_letters(word) for word in text.split()], []
    for thing, given in candidates if whole else ():
        names = [_letters(str(name)) for name in given if name]
        if all(any(word in name for name in names) for word in words):
            begins = any(name.startswith(whole) for name in names)
            ranked.append(((names[0] != whole, whole not in names, not begins), thing))
    return [thing for _rank, thing in sorted(ranked, key=lambda pair: pair[0])[: MOST_HITS + 1]]


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, fold(text))).replace("ё", "е")
