"""Finds words in the texts of a large table."""

import unicodedata
from collections.abc import Sequence
from typing import Any

from django.db.models import BooleanField, F, Func, Q, QuerySet, Value

from fleet.features.listings.queries import matching
from fleet.platform.bulk import on_postgresql


def with_words(records: QuerySet[Any], text: str, fields: Sequence[str]) -> QuerySet[Any]:
    """As `matching`. SQLite runs its patterns in Python, so its own quick ones sift the rows first."""
    if not on_postgresql():
        for word in dict.fromkeys(unicodedata.normalize("NFC", text).split()):
            records = records.filter(Q(*(_may_hold(name, word) for name in fields), _connector=Q.OR))
    return matching(records, text, fields)


def _may_hold(field: str, word: str) -> Any:
    if word.isascii():
        return Q(**{f"{field}__icontains": word})
    pattern = f"*{''.join(map(_any_case, word))}*"
    return Func(Value(pattern), F(field), function="GLOB", output_field=BooleanField())


def _any_case(letter: str) -> str:
    if letter in "еЕ":
        return "[еЕёЁ]*"  # ё may be stored as two characters
    cases = letter.lower() + letter.upper()
    is_plain = letter.isalnum() and len(cases) == 2 and unicodedata.is_normalized("NFD", cases)
    return f"[{cases}{letter}]" if is_plain else "*"
