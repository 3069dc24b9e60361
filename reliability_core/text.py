"""Text for people. Each is an English `str` that can also be written in another language.

A plain string is its own template. A `Text` keeps its template and its values, so a caller that has
translations can fill the translated template instead: see `render`. Among a text's values, a plain string
is somebody's name for something, and stays as it is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Self


@dataclass(frozen=True)
class Message:
    """What a translator is given."""

    template: str
    plural: str = ""


@dataclass(frozen=True)
class Language:
    translate: Callable[[Message, int], str]  # the template for this count
    decimal_mark: str = "."
    group_mark: str = ","
    labels: Mapping[str, str] = field(default_factory=dict)  # what to call each input, instead of its key


ENGLISH = Language(
    lambda message, count: message.plural if message.plural and count != 1 else message.template
)


class Verbatim(str):
    """A user's own words, or a symbol, where a label is expected."""

    def written(self, language: Language) -> str:
        return str(self)


class Digits(Verbatim):
    """A number that is already rounded and written in the English way."""

    def written(self, language: Language) -> str:
        return self.translate({ord("."): language.decimal_mark, ord(","): language.group_mark})


class Key(Verbatim):
    """The key of an input."""

    def written(self, language: Language) -> str:
        return language.labels.get(self, str(self))


class _Composed(Verbatim):
    @classmethod
    def _of(cls, english: str, **parts: Any) -> Self:
        text = str.__new__(cls, english)
        vars(text).update(parts)
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (type(self), str(self)), vars(self)


class Text(_Composed):
    """A whole sentence or label with named placeholders: ``Text("Must exceed {least:g}.", least=2)``."""

    message: Message
    amount: int
    values: Mapping[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        return cls._filled(Message(template), 1, values)

    @classmethod
    def _filled(cls, message: Message, amount: int, values: Mapping[str, Any]) -> Self:
        english = ENGLISH.translate(message, amount).format_map(values)
        return cls._of(english, message=message, amount=amount, values=values)

    def written(self, language: Language) -> str:
        values = {name: _Value(value, language) for name, value in self.values.items()}
        return language.translate(self.message, self.amount).format_map(values)


class Plural(Text):
    """A text whose words depend on its `{count}`, in English (`many`) or only in other languages."""

    def __new__(cls, one: str, many: str = "", /, *, count: Any, **values: Any) -> Self:
        return cls._filled(Message(one, many or one), plural_amount(count), {"count": count, **values})


def plural_amount(count: Any) -> int:
    """The whole number whose plural form suits the count as it is written. A fraction reads like 2."""
    written = str(count).replace(",", "")
    if "e" in written:
        return 0
    return int(float(written)) if float(written).is_integer() else 2


class Label(_Composed):
    """A declared label as a value of a text, where a plain string would stay untranslated."""

    label: str
    lower_case: bool

    def __new__(cls, label: str, *, lower_case: bool = False) -> Self:
        return cls._of(label.lower() if lower_case else label, label=label, lower_case=lower_case)

    def written(self, language: Language) -> str:
        written = render(self.label, language)
        return written.lower() if self.lower_case else written


class Joined(_Composed):
    """The items of a list, or whole sentences one after another. Empty ones are left out."""

    separator: str
    items: tuple[Any, ...]

    def __new__(cls, separator: str, items: Iterable[Any]) -> Self:
        kept = tuple(item for item in items if not isinstance(item, str) or item)
        return cls._of(separator.join(map(format, kept)), separator=separator, items=kept)

    def written(self, language: Language) -> str:
        separator = self.separator
        if language.decimal_mark == "," and any(isinstance(item, Digits | Real) for item in self.items):
            separator = separator.replace(",", ";")
        return separator.join(format(_Value(item, language)) for item in self.items)


def sentences(*parts: str) -> Joined:
    """Whole sentences as a paragraph."""
    return Joined(" ", parts)


@dataclass(frozen=True)
class _Value:
    value: Any
    language: Language

    def __format__(self, spec: str) -> str:
        if isinstance(self.value, Verbatim):
            return format(self.value.written(self.language), spec)
        written = format(self.value, spec)
        return Digits(written).written(self.language) if isinstance(self.value, Real) else written


def render(text: str, language: Language) -> str:
    if isinstance(text, Verbatim):
        return text.written(language)
    return language.translate(Message(text), 1) if text else ""


def messages_in(text: str) -> list[Message]:
    """Everything that must be translated to show this text."""
    asked = []

    def note(message: Message, count: int) -> str:
        asked.append(message)
        return ENGLISH.translate(message, count)

    render(text, Language(note))
    return asked
