"""Asks once about values that are allowed but look wrong, and saves them on confirmation."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import capfirst

from fleet.records.kinds import kind_of
from fleet.records.validation import doubts_about
from fleet.ui.submissions.state import current, digest


class Unconfirmed(ValidationError):
    """Its messages are the questions."""


def accepted_doubts(record: Any) -> dict[str, str]:
    """Those about the record as it is stored, which an edit does not ask again."""
    if record._state.adding:
        return {}
    return doubts_about(record, record.lines.all() if kind_of(record).line_model else ())


class Questions(forms.BaseForm):
    """A mixin for `ui/questions.html`. The answer is a digest of the questions, and fits no others."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.questions: list[str] = []
        self.accepted: dict[str, str] = {}

    def question_record(self, record: Any, lines: Iterable[Any] | None = None) -> None:
        if current().ticket is None:  # a script cannot answer, and Data health lists what it saves
            return
        for name, doubt in doubts_about(record, lines or ()).items():
            if self.accepted.get(name) != doubt:
                field = self.fields.get(kind_of(record).column[name].field)
                self.questions.append(f"{capfirst(field.label)}: {doubt}" if field else doubt)

    @property
    def answer(self) -> str:
        return digest(self.questions)

    def is_confirmed(self) -> bool:
        return not self.questions or self.data.get("confirmed") == self.answer
