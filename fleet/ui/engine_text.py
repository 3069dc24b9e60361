"""The engine's labels and sentences in the active language, and in miles for a fleet that counts in them."""

import re
from collections.abc import Mapping

from django.utils.formats import get_format
from django.utils.translation import npgettext, pgettext

from fleet.platform.language.stored import ENGINE_CONTEXT
from reliability_core.text import Language, Message, render


def translated(text: str, in_miles: bool = False, labels: Mapping[str, str] | None = None) -> str:
    """`labels` are what to write for the keys of inputs that the text names."""

    def translate(message: Message, count: int) -> str:
        message = message_in_miles(message) if in_miles else message
        if message.plural:
            return npgettext(ENGINE_CONTEXT, message.template, message.plural, count)
        return pgettext(ENGINE_CONTEXT, message.template)

    marks = get_format("DECIMAL_SEPARATOR"), get_format("THOUSAND_SEPARATOR")
    return render(text, Language(translate, *marks, labels or {}))


def with_miles(english: str) -> str:
    """No method holds a constant in km, so miles in give miles out: only the words change."""
    return re.sub(r"\bkm\b", "miles", re.sub(r"(\bper |/ ?)km\b", r"\1mile", english))


def message_in_miles(message: Message) -> Message:
    return Message(with_miles(message.template), with_miles(message.plural))
