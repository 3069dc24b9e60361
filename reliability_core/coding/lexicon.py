"""The vocabulary compiled into look-up tables, once per process."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cache

from reliability_core.coding.stems import fold, is_cyrillic, plural, stem, verb_forms
from reliability_core.coding.vocabulary import english_parts, english_words, slavic_parts, slavic_words

Words = tuple[str, ...]
_MARKS = "@~*%!?^=#"
_ADJECTIVE = re.compile("(ий|ій|ый|ой|ая|ое|ые|[нвч][аеі])$")


class Kind(IntEnum):
    THING = auto()
    VERB = auto()
    STATE = auto()
    LEAK = auto()
    POSITION = auto()
    LINK = auto()
    NUMBER = auto()
    ORDINARY = auto()
    UNKNOWN = auto()


@dataclass(frozen=True, slots=True)
class Term:
    """What a word or phrase means. The fields from `system` on are for things: see `vocabulary`."""

    kind: Kind
    name: str
    russian_name: str = ""
    system: str | None = None
    place: bool = False
    qualifier: bool = False
    fluid: bool = False
    symptom: bool = False
    weak: bool = False
    inherits: bool = False
    powered: bool = False  # hydraulic or electrical where it serves a structure
    general: bool = False  # named after what it serves


def _thing(marks: str, name: str, russian_name: str, system: str | None) -> Term:
    return Term(
        Kind.THING,
        name,
        russian_name,
        system=None if "#" in marks else system,
        place="@" in marks,
        qualifier="~" in marks,
        fluid="%" in marks,
        symptom="!" in marks,
        weak="?" in marks,
        inherits="^" in marks or "=" in marks,
        powered="=" in marks,
        general=any(mark in marks for mark in "*^="),
    )


def _names(text: str) -> list[str]:
    return [" ".join(name.split()) for name in text.split(",")]


def things() -> Iterator[tuple[Term, list[str]]]:
    """Each thing of the vocabulary, with all the ways to write it."""
    for module in (english_parts, slavic_parts):
        blocks: list[tuple[str | None, str]] = [(each.value, text) for each, text in module.PARTS.items()]
        for system, block in [*blocks, (None, module.COMMON)]:
            for entry in map(str.strip, block.split(";")):
                text = entry.lstrip(_MARKS)
                marks = entry.removesuffix(text) if system else "^"
                languages = [_names(part) for part in text.split("|")]
                names = [name for language in languages for name in language]
                yield _thing(marks, languages[0][0], languages[-1][0], system), names


class Lexicon:
    def __init__(self) -> None:
        self.phrases: dict[Words, Term] = {}
        self.forms: dict[str, Words] = {}  # a written word (or its stem) and the words that it stands for
        self.weights: Counter[str] = Counter()  # how much the vocabulary uses a word: it settles typos
        self.position_names: dict[str, Mapping[str, str]] = {}
        self._languages: dict[str, dict[str, int]] = {"uk": {}, "ru": {}}
        for entry in english_words.SHORTHAND.split(";"):
            meaning, *short_forms = _names(entry)
            self.forms.update(dict.fromkeys(short_forms, tuple(meaning.split())))
        self.shorthand = frozenset(self.forms)
        for term, names in things():
            for name in names:
                self._add(name, term, weight=1 if " " in name else 3)
        for noun in list(self.forms):
            if len(noun) > 2 and not is_cyrillic(noun):
                self.forms.setdefault(plural(noun), self.forms[noun])
        self._add_other_words()
        self.beginnings = {words[:end] for words in self.phrases for end in range(1, len(words))}
        self._add_languages()

    def _add_other_words(self) -> None:
        for module in (english_words, slavic_words):
            for verb, text in module.VERBS.items():
                self._add_all(text, Term(Kind.VERB, verb), weight=8 if verb == "replace" else 3, inflect=True)
            self._add_all(module.LEAKS, Term(Kind.LEAK, "leak"), weight=8, inflect=True)
            for state in _names(module.STATES.replace("|", ",")):
                self._add_all(state, Term(Kind.STATE, state), weight=3, inflect=True)
            for position, text in module.POSITIONS.items():
                self._add_all(text, Term(Kind.POSITION, position), weight=8)
            for link, text in module.LINKS.items():
                self._add_all(text, Term(Kind.LINK, link), weight=3)
            ordinary = ",".join(re.findall(r"\w+", module.ORDINARY))
            self._add_all(ordinary, Term(Kind.ORDINARY, ""), weight=0, inflect=True)
        for word in english_words.VAGUE.split():
            self.forms.setdefault(word, (word,))
        for position, text in slavic_words.POSITIONS.items():
            ukrainian, russian = (_names(part)[0] for part in text.split("|"))
            self.position_names[position] = {"en": position, "uk": ukrainian, "ru": russian}

    def _add_all(self, text: str, term: Term, *, weight: int, inflect: bool = False) -> None:
        for name in _names(text.replace("|", ",")):
            first, space, rest = name.partition(" ")
            for form in verb_forms(first) if inflect and not is_cyrillic(first) else [first]:
                if form == first or form not in self.shorthand:
                    self._add(form + space + rest, term, weight=weight)

    def _add(self, name: str, term: Term, *, weight: int) -> None:
        written = name.lower().replace("'", "").split()
        words: Words = ()
        for word in written:
            form = stem(word) if is_cyrillic(word) else word
            words += self.forms.setdefault(form, (form,))
        self.phrases.setdefault(words, term)
        if len(written) == 2 and _ADJECTIVE.search(written[0]):  # колодки гальмівні
            self.phrases.setdefault(words[::-1], term)
        for word in words:
            self.weights[word] += weight

    def _add_languages(self) -> None:
        nouns = [*slavic_parts.PARTS.values(), slavic_parts.COMMON, *slavic_words.POSITIONS.values()]
        verbs = [*slavic_words.VERBS.values(), slavic_words.LEAKS]
        for texts, votes in ((nouns, 1), (verbs, 3)):  # a noun of both languages is often listed under one
            for entry in ";".join(texts).lower().split(";"):
                parts = entry.split("|")
                for language, part in (("uk", parts[0]), ("ru", parts[-1])):
                    self._languages[language] |= {fold(word)[:6]: votes for word in re.findall(r"\w+", part)}

    def slavic_language(self, text: str) -> str:
        """`uk` or `ru`, by the letters and words of only one. A text that could be either is Ukrainian."""
        lead = len(re.findall("[іїєґ]", text)) - len(re.findall("[ыэъё]", text))
        if not lead:
            starts = [fold(word)[:6] for word in re.findall(r"\w+", text)]
            lead = sum(
                self._languages["uk"].get(each, 0) - self._languages["ru"].get(each, 0) for each in starts
            )
        return "uk" if lead >= 0 else "ru"


@cache
def lexicon() -> Lexicon:
    return Lexicon()
