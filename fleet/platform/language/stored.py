"""Shows names and messages that were stored in English, by any release, in the reader's language."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.translation import get_language, gettext, ngettext, pgettext, trans_real

from fleet.platform.language.writing import day_text, in_english, is_english, local_marks
from fleet.platform.text import fold
from reliability_core.text import plural_amount

# The English names that the application itself gives, such as the standard systems. Features add theirs;
# those that a file may name, in their `models`, which every process imports.
STANDARD_NAMES: set[str] = set()
_NAMELESS = re.compile(r'(?<![^"+*])column (\d+)(?![^"+*])')  # as an import names a column without a header

# Of every message of the engine: its "Range", "Series" or "Load" is not that of the other pages.
ENGINE_CONTEXT = "calculation"
_LOCALE = Path(__file__).parents[2] / "locale"
_PLACE = re.compile(r"%(?:\((\w+)\))?[.\d]*([sdrg])|\{(\w+)(?:[:!][^{}]*)?\}")
_NUMBER = re.compile(r"(?<![\w.,])\d+(?:,\d{3})*(?:\.\d+)?(?![\w.,])")
_FIGURE = re.compile(r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?")
_DAY = re.compile(r"\d{1,2} [A-Z][a-z]{2} \d{4}")
# What a placeholder holds, by its name. Any other holds the user's own text, which stays as it is.
_OUR_SENTENCES = {"why", "reason", "cause"}
_OUR_WORDS = {"what", "kind", "rule"}
_OUR_NUMBERS = {"count", "limit", "most", "least", "number", "years", "rate", "measured", "departure"}
_OUR_DAYS = {"day", "since_on", "limit_on"}
_LONGEST = 2000


def english_name(thing: object) -> str:
    """What to store of something whose name follows the language."""
    with in_english():
        return str(thing)


def shown_name(name: Any) -> str:
    """Translates a standard name. Any other is the fleet's own."""
    return gettext(text) if (text := str(name)) in STANDARD_NAMES else text


def standard_name(text: str) -> str:
    """The standard name that is shown as this text in any language, or else the text."""
    return _by_translation(frozenset(STANDARD_NAMES)).get(fold(text), text)


def look_alikes(text: str) -> list[str]:
    """Folded: the standard name that is shown as this text, or what this standard name is shown as."""
    return _look_alikes(frozenset(STANDARD_NAMES)).get(fold(text), [])


def names_shown_with(word: str) -> list[str]:
    """The standard names whose translation holds the word, for a search."""
    return [] if is_english() else [name for name in STANDARD_NAMES if fold(word) in fold(gettext(name))]


def shown_header(text: str) -> str:
    """Translates a nameless column's name: alone, in a sum or product of columns, or quoted in a sentence."""
    return _NAMELESS.sub(lambda found: gettext("column %(number)s") % {"number": found[1]}, text)


@cache
def _by_translation(names: frozenset[str]) -> dict[str, str]:
    others = [code for code, _name in settings.LANGUAGES if code != settings.LANGUAGE_CODE]
    return {
        fold(trans_real.translation(code).gettext(name)): name for code in others for name in sorted(names)
    }


@cache
def _look_alikes(names: frozenset[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for shown, name in _by_translation(names).items():
        found.setdefault(shown, []).append(fold(name))
        found.setdefault(fold(name), []).append(shown)
    return found


def retold(text: str, among: Collection[str] = ()) -> str:
    """Translates each of our sentences in the text. Where people write too, name the messages in `among`."""
    if not text or is_english() or len(text) > _LONGEST:
        return text
    messages = [_Message(each, each) for each in among] or _sentences(get_language())
    told = _retold(text, [each for each in messages if each.longest_part in text])
    return told if among else shown_header(told)


@dataclass
class _Message:
    english: str
    key: str  # in the catalogue: with its context, and in the singular
    counted: bool = False

    @cached_property
    def parts(self) -> list[str]:
        return [part.replace("%%", "%") for part in _PLACE.split(self.english)[::4]]

    @cached_property
    def longest_part(self) -> str:
        return max(self.parts, key=len)

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        pattern = r"(?<!\w)" * self.english[0].isalpha() + re.escape(self.parts[0])
        for place, part in zip(_PLACE.finditer(self.english), self.parts[1:], strict=True):
            if place[2] == "d":
                value = r"-?\d+"
            elif place.start() == 0:  # from the start of its sentence
                value = r"(?:^|(?<=^ )|(?<=[.:] ))(?! )(?:(?![.:] ).)+?"
            else:
                value = ".*" if place.end() == len(self.english) else ".{0,500}?"
            pattern += f"({value}){re.escape(part)}"
        # A decimal point ends no sentence.
        return re.compile(pattern + (r"(?!\w)" if self.english[-1].isalpha() else r"(?!\d)"), re.DOTALL)

    def filled(self, found: re.Match[str], messages: list["_Message"]) -> str:
        values = dict(zip(map(_name, _PLACE.finditer(self.english)), found.groups(), strict=True))
        if self.counted:
            figure = _FIGURE.search(values.get("count", ""))
            count = plural_amount(figure[0]) if figure else 2
            translated = ngettext(self.key, self.english, count)
        else:
            translated = gettext(self.key)
        if self.key.startswith(f"{ENGINE_CONTEXT}\x04"):
            return _PLACE.sub(lambda place: _engine_value(values.get(_name(place), "")), translated)
        return _PLACE.sub(
            lambda place: _value(_name(place), values.get(_name(place), ""), messages),
            translated.replace("%%", "%"),
        )


def _retold(text: str, messages: list[_Message]) -> str:
    for message in messages:
        if message.longest_part in text and (found := message.pattern.search(text)):
            before, after = text[: found.start()], text[found.end() :]
            return _retold(before, messages) + message.filled(found, messages) + _retold(after, messages)
    return text


def _name(place: re.Match[str]) -> str:
    return place[1] or place[3] or ""


def _value(name: str, value: str, messages: list[_Message]) -> str:
    if name in _OUR_SENTENCES:
        return _retold(value, messages)
    if name in _OUR_WORDS and value:
        return gettext(value)
    if name in _OUR_NUMBERS:
        return _NUMBER.sub(lambda number: local_marks(number[0]), value)
    if name in _OUR_DAYS and _DAY.fullmatch(value):
        return day_text(datetime.strptime(value, "%d %b %Y"))  # noqa: DTZ007
    return value


def _engine_value(value: str) -> str:
    """Numbers, or one of the engine's labels."""
    if all(_FIGURE.fullmatch(each.removesuffix(" %")) for each in value.split(", ")):
        return "; ".join(map(local_marks, value.split(", ")))
    label = pgettext(ENGINE_CONTEXT, value)
    return (
        pgettext(ENGINE_CONTEXT, value.capitalize()).lower() if label == value and value.islower() else label
    )


@cache
def _sentences(language: str) -> list[_Message]:
    """The longest first, since a short one may be a part of it."""
    sentences = [
        each
        for each in _messages(language)
        if (each.english.endswith((".", ")", "?")) or re.search(r"[.:] %", each.english))
        and re.search(r"[a-z]{3}", each.longest_part)
    ]
    return sorted(sentences, key=lambda each: -len("".join(each.parts)))


def _messages(language: str) -> Iterator[_Message]:
    """Django's own are among them. It drops English plurals, which follow their singulars in our file."""
    compiled = (_LOCALE / language / "LC_MESSAGES" / "django.mo").read_bytes()
    for key in set(trans_real.translation(language)._catalog.keys()):  # type: ignore[attr-defined]
        if isinstance(key, str):
            yield _Message(key.rpartition("\x04")[2], key)
        elif key[1] == 0 and (after := compiled.partition(f"\0{key[0]}\0".encode())[2]):
            for english in (key[0].rpartition("\x04")[2], after[: after.index(0)].decode()):
                yield _Message(english, key[0], counted=True)
