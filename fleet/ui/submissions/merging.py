"""Saves only what the sender changed, and asks where someone else has changed the same value meanwhile."""

from copy import copy
from enum import Enum, auto
from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.formsets import BaseFormSet
from django.utils.translation import gettext as _

from fleet.ui.submissions.state import SEEN, current, digest


class Use(Enum):
    TYPED = auto()
    STORED = auto()
    ASK = auto()


def merge(name: str, label: Any, data: Any, *, typed: str, stored: str, in_row: str = "") -> Use:
    """Takes digests. The form carries those of what it showed, and of what its row held then."""
    state, (seen, _dot, was_in_row) = current(), data.get(name + SEEN, "").partition(".")
    sent = state.earlier.fields.get(name) if state.earlier else None
    base = sent[2] if sent else seen  # after Back, the sender starts from what they sent before
    if typed == stored or (in_row and in_row == was_in_row and not sent):
        return Use.TYPED
    if not base:
        # The page had no such field, or else a script sends the values that it wants.
        from_page = state.correcting or any(key.endswith(SEEN) for key in data)
        posted = any(key == name or key.startswith(f"{name}_") for key in data)
        return Use.STORED if from_page and not posted else Use.TYPED
    if typed == base:
        if not sent:
            state.kept_theirs[name] = str(label)
        return Use.STORED
    if stored in (base, seen) or (base != seen and state.undisturbed):
        return Use.TYPED
    return Use.ASK


def conflict(theirs: str) -> ValidationError:
    text = _("Someone else changed this to “%(value)s” while you were editing. Save again to replace that.")
    if not theirs:
        text = _("Someone else changed this while you were editing: it is empty now. Save again to fill it.")
    return ValidationError(text, code="conflict", params={"value": theirs})


class MergingFormSet(BaseFormSet):
    """Lines have no identity, so they are merged as one value."""

    prefix: str
    seen = ""
    their_lines: str | None = None

    def merge_with(self, stored: Any) -> None:
        """`stored` is the unbound formset, or None for a new record. Call this before the forms are used."""
        self.seen = "" if stored is None else _digest(copy(stored))
        if not self.is_bound:
            return
        typed = _digest(copy(self))
        current().fields[self.prefix] = (_("Parts and labour"), "lines", typed)
        if stored is None:
            return
        use = merge(self.prefix, _("Parts and labour"), self.data, typed=typed, stored=self.seen)
        if current().correcting and f"{self.prefix}-TOTAL_FORMS" not in self.data:
            use = Use.STORED  # the form that made the record had no lines
        data = self.data.copy()  # type: ignore[attr-defined]
        if use is Use.STORED:
            for form in (stored.management_form, *stored.forms):
                for field in form:
                    value = field.value()
                    data[field.html_name] = "" if value is None or value is False else value
        elif use is Use.ASK:
            self.their_lines = "; ".join(map(_in_words, _lines(stored)))
        data[self.prefix + SEEN] = self.seen
        self.data = data

    @cached_property
    def management_form(self) -> Any:
        form = super().management_form
        if self.seen:
            form.fields[SEEN[1:]] = forms.CharField(
                required=False, initial=self.seen, widget=forms.HiddenInput
            )
        return form

    def clean(self) -> None:
        if self.their_lines is not None:
            raise conflict(self.their_lines)
        super().clean()


def _lines(formset: Any) -> list[list[Any]]:
    blank = _texts(formset.empty_form.visible_fields())
    return [fields for form in formset.forms if _texts(fields := form.visible_fields()) != blank]


def _in_words(line: list[Any]) -> str:
    filled = [field for field in line if field.initial not in (None, "") and field.initial is not False]
    return ", ".join(f"{field.label}: {field.in_words(field.initial)}" for field in filled)


def _texts(fields: list[Any]) -> list[Any]:
    return [field.comparable(field.value()) for field in fields]


def _digest(formset: Any) -> str:
    return digest([_texts(line) for line in _lines(formset)])
