"""Life data as people keep it: one table of ages, with a column that says which units failed."""

import re
from collections.abc import Sequence

from django.utils.translation import gettext as _

from fleet.features.calculators.forms.cells import Unreadable
from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.text import quoted
from fleet.platform.text import fold

Table = list[Sequence[str]]  # columns
_FAILED = frozenset(
    {
        "f",
        "fail",
        "failed",
        "failure",
        "failures",
        "event",
        "broken",
        "dead",
        "відмова",
        "відмови",
        "отказ",
        "отказа",
        "отказы",
    }
)
_SURVIVED = frozenset(
    {
        "s",
        "c",
        "suspended",
        "suspension",
        "suspensions",
        "censored",
        "censor",
        "censoring",
        "cens",
        "survived",
    }
    | {"survivors", "running", "working", "alive", "ok", "unfailed"}
    | {
        "цензуровано",
        "цензуроване",
        "цензуровані",
        "працює",
        "цензурировано",
        "цензурированная",
        "цензурированные",
        "работает",
    }
)
_WITHOUT = frozenset({"without", "без"})
_STATUS = frozenset(
    {"status", "state", "flag", "indicator", "outcome", "type", "стан", "статус", "состояние"}
)
_ENTRY = frozenset(
    {
        "entry",
        "entered",
        "since",
        "start",
        "from",
        "truncation",
        "початкове",
        "початку",
        "начальная",
        "начале",
        "начала",
    }
)
_NAMES = frozenset({"id", "no", "unit", "vehicle", "serial", "name", "item", "specimen"})
_COUNTS = frozenset({"count", "quantity", "frequency", "n", "units"})
_AGES = frozenset(
    {
        "age",
        "ages",
        "time",
        "life",
        "hours",
        "km",
        "miles",
        "mileage",
        "cycles",
        "days",
        "напрацювання",
        "наработка",
        "пробіг",
        "пробег",
        "км",
    }
)
_LEGEND = re.compile(r"\b([01]) ?(?:[=:-]|if|for) ?([a-z]+)|([a-z]+) ?= ?([01])\b")


def names_a_status(heading: str) -> bool:
    return bool(set(known.words(heading)) & (_FAILED | _SURVIVED | _STATUS))


def split_by_status(headings: Sequence[str], columns: Table) -> tuple[Table, Table] | None:
    """The ages and entry ages of the failures, and those of the suspensions. None for any other table."""
    headings = [*headings, *[""] * len(columns)][: len(columns)]
    words = [set(known.words(heading)) for heading in headings]
    if counts := next((at for at, each in enumerate(words) if at and each & _COUNTS), None):
        message = _("%(column)s seems to count units. Give each unit a row of its own.")
        raise Unreadable(message % {"column": quoted(headings[counts])})
    statuses = {at: _failed(headings[at], columns[at]) for at in range(len(columns)) if len(columns) > 1}
    found = [(at, failed) for at, failed in statuses.items() if failed is not None]
    if not found:
        return _side_by_side(words, columns)
    status, failed = found[0]
    rest = [at for at in statuses if at != status and not (words[at] & _NAMES and not words[at] & _AGES)]
    rest.sort(key=lambda at: bool(words[at] & _ENTRY))
    if len(found) > 1 or not rest or len(rest) > 2 or (rest[1:] and not words[rest[1]] & _ENTRY):
        raise Unreadable(
            _("Give one column of ages, one that says which failed, and at most an “Entry age”.")
        )

    def rows_with(wanted: bool) -> Table:
        return [
            [cell for cell, each in zip(columns[at], failed, strict=True) if each is wanted] for at in rest
        ]

    if gap := next(
        (row for row, each in enumerate(failed, 1) if each is None and columns[rest[0]][row - 1]), 0
    ):
        raise Unreadable(_("It does not say whether this unit failed."), gap - 1)
    return rows_with(True), rows_with(False)


def _side_by_side(words: list[set[str]], columns: Table) -> tuple[Table, Table] | None:
    """A column of failures' ages beside one of suspensions' ages."""
    survived = [bool(each & _SURVIVED or (each & _WITHOUT and each & _FAILED)) for each in words]
    if sorted(survived) != [False, True] or any(each & _ENTRY for each in words):
        return None
    failures, suspensions = (
        [cell for cell in columns[survived.index(each)] if cell] for each in (False, True)
    )
    return [failures], [suspensions]


def _failed(heading: str, cells: Sequence[str]) -> list[bool | None] | None:
    """For each row, whether it is a failure. None unless this is a column of statuses."""
    texts, words = [fold(cell) for cell in cells], set(known.words(heading))
    filled = set(texts) - {""}
    if filled and filled <= _FAILED | _SURVIVED and not (filled == {"f"} and words & _SURVIVED):
        return [text in _FAILED if text else None for text in texts]
    if not filled or (words & (_ENTRY | _NAMES - {"no"}) and not names_a_status(heading)):
        return None
    if not filled <= known.YES_WORDS | known.NO_WORDS:
        if names_a_status(heading) and not words & _AGES and _is_mostly_flags(texts):
            row = next(row for row, text in enumerate(texts) if text and text not in _FLAGS)
            raise Unreadable(
                _("%(text)s says neither failed nor not failed.") % {"text": quoted(cells[row])}, row
            )
        return None
    if words & _ENTRY or (words & _AGES and not names_a_status(heading)):
        return None
    yes_is_failed = _meaning_of_yes(heading)
    if yes_is_failed is None and (names_a_status(heading) or (len(filled) > 1 and len(cells) > 2)):
        message = _(
            "A column holds only %(values)s, so it may say which units failed."
            " Head it “Failed” if 1 means failed, “Censored” if 1 means not failed, or “Entry age”."
        )
        raise Unreadable(message % {"values": ", ".join(sorted(filled))})
    if yes_is_failed is None:
        return None
    return [(text in known.YES_WORDS) is yes_is_failed if text else None for text in texts]


_FLAGS = known.YES_WORDS | known.NO_WORDS | _FAILED | _SURVIVED


def _is_mostly_flags(texts: list[str]) -> bool:
    return sum(text in _FLAGS for text in texts) >= sum(map(bool, texts)) / 2


def _meaning_of_yes(heading: str) -> bool | None:
    """True if 1 means failed, as under `Failed` or `Status (0 = censored)`."""
    for found in _LEGEND.finditer(fold(heading)):
        if (word := found[2] or found[3]) in _FAILED | _SURVIVED:
            return (word in _FAILED) == ((found[1] or found[4]) == "1")
    words = {word for word in known.words(heading) if len(word) > 1}
    if bool(words & _FAILED) == bool(words & _SURVIVED):
        return None
    return bool(words & _FAILED) != bool(words & (_WITHOUT | {"not", "не"}))
