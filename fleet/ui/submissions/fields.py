"""What every field of every form does, the admin's included: the renderer binds them with this class."""

import re
from contextlib import suppress
from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.utils.html import format_html
from django.utils.translation import gettext as _

from fleet.platform.language import is_english, local_marks, shown_name
from fleet.platform.text import LONGEST_TYPED, start_of
from fleet.ui.submissions.merging import Use, conflict, merge
from fleet.ui.submissions.numbers import plain_number
from fleet.ui.submissions.state import SEEN, as_typed, current, digest

_NEVER_SHOWN = (forms.PasswordInput, forms.FileInput)


class BoundField(forms.BoundField):
    """Merges in a model form of a stored row, and in any form that says `edits_stored = True`. Such a form
    must be given the stored values as `initial` on a POST too.
    """

    def __init__(self, form: Any, field: Any, name: str) -> None:
        super().__init__(form, field, name)
        of_stored_row = isinstance(form, forms.BaseModelForm) and not form.instance._state.adding
        self.merges = getattr(form, "edits_stored", of_stored_row) and not (
            field.disabled or self.is_hidden or isinstance(field.widget, _NEVER_SHOWN)
        )
        # A model form may propose a value in place of the row's, so the row's own says if it has changed.
        columns = form.instance._meta.concrete_fields if of_stored_row else ()
        self.in_row = "".join(
            digest(str(each.value_from_object(form.instance)))[:8] for each in columns if each.name == name
        )
        self.is_number = isinstance(field, forms.IntegerField)  # float and decimal fields are such
        if isinstance(field, forms.ModelChoiceField) and not is_english():
            label_of = field.label_from_instance
            field.label_from_instance = lambda row: shown_name(label_of(row))  # type: ignore[method-assign,assignment]
        if isinstance(field.widget, forms.NumberInput):
            _make_text_box(field)
        self.is_free_text = isinstance(field.widget, forms.Textarea) and not getattr(field, "max_length", 0)
        if self.is_free_text:
            field.widget.attrs["maxlength"] = LONGEST_TYPED
            self.help_text = f"{self.help_text} {self._limit()}".strip()
        if form.is_bound and not isinstance(field, forms.FileField):
            self._clean_value, field.clean = field.clean, self._clean

    @cached_property
    def stored(self) -> Any:
        return self.field.prepare_value(self.initial)

    @cached_property
    def use(self) -> Use:
        if not (self.merges and self.form.is_bound):
            return Use.TYPED
        current().edits = True
        typed, stored = self._digest(self._typed), self._digest(self.stored)
        return merge(
            self.html_name, self.label, self.form.data, typed=typed, stored=stored, in_row=self.in_row
        )

    @property
    def data(self) -> Any:
        return self.stored if self.use is Use.STORED else self._typed

    @cached_property
    def _start(self) -> str | None:
        """What the box shows of a stored text that is too long for it."""
        is_cut = self.is_free_text and len(self.stored or "") > LONGEST_TYPED
        return start_of(self.stored, LONGEST_TYPED) if is_cut else None

    @property
    def _typed(self) -> Any:
        """A text that comes back as it was shown stays as stored: a browser changes its line ends."""
        typed, is_text = super().data, self.merges and isinstance(self.field.widget, forms.Textarea)
        shown = self._start or (is_text and self.stored)
        return self.stored if shown and self.comparable(typed) == self.comparable(shown) else typed

    def value(self) -> Any:
        value = super().value()
        if self.is_number and not self.is_hidden and value is not None and value == self.stored:
            return self._stored_number
        return self._start if self._start and value == self.stored else value

    @property
    def _stored_number(self) -> Any:
        return self.stored if is_english() else local_marks(str(self.stored))

    def _limit(self) -> str:
        if self._start:
            return _("Only the start of this long text is shown. If you change it, the rest is dropped.")
        return _("Up to %(limit)s characters.") % {"limit": local_marks(f"{LONGEST_TYPED:,}")}

    def as_widget(self, widget: Any = None, attrs: Any = None, only_initial: bool = False) -> Any:
        markup = super().as_widget(widget, attrs, only_initial)
        if not self.merges or only_initial:
            return markup
        seen = self.html_name + SEEN, f"{self._digest(self.stored)}.{self.in_row}"
        return format_html('{}<input type="hidden" name="{}" value="{}">', markup, *seen)

    def comparable(self, value: Any) -> Any:
        """The same for a value that is shown and for what a browser sends back for it."""
        widget: Any = self.field.widget
        if isinstance(widget, forms.CheckboxInput):
            return bool(value)
        if self.is_number:
            with suppress(ValidationError, ValueError):
                return float(plain_number(str(value)))
        shown = getattr(widget, "widget", widget).format_value(value)  # the admin wraps some widgets
        if isinstance(shown, list):
            return sorted(filter(None, shown))
        return ("\n" if isinstance(widget, forms.Textarea) else "").join((shown or "").strip().splitlines())

    def in_words(self, value: Any) -> str:
        shown, field = self.comparable(self.field.prepare_value(value)), self.field
        if isinstance(shown, bool):
            return _("yes") if shown else _("no")
        if isinstance(shown, float):
            return local_marks(f"{shown:.15g}")
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            return ", ".join(map(str, field.queryset.filter(pk__in=shown)))
        if isinstance(shown, list):
            labels = {str(key): str(label) for key, label in getattr(field, "choices", ())}
            return ", ".join(str(labels.get(each, each)) for each in shown)
        return re.sub(r"^(\d{4}-\d\d-\d\d)T", r"\1 ", shown)

    def _digest(self, value: Any) -> str:
        return digest(self.comparable(value))[:16]

    def _clean(self, value: Any) -> Any:
        if not self.is_hidden:
            typed = "" if isinstance(self.field.widget, _NEVER_SHOWN) else self._digest(self._typed)
            current().fields[self.html_name] = (str(self.label), self.widget_type, typed)
        if self.use is Use.ASK:
            raise conflict(start_of(self.in_words(self.initial)))
        if self.is_free_text and value != self.stored and len(self.comparable(value)) > LONGEST_TYPED:
            message = _("This text is longer than %(limit)s characters.")
            raise ValidationError(message % {"limit": local_marks(f"{LONGEST_TYPED:,}")})
        with as_typed():
            return self._clean_value(
                self._read_number(value) if self.is_number and isinstance(value, str) else value
            )

    def _read_number(self, text: str) -> str:
        if text in (str(self.stored), self._stored_number):
            return str(self.stored)
        by_hand = current().ticket is not None  # a script writes a decimal point and means it
        if not isinstance(self.field, forms.FloatField | forms.DecimalField):
            return plain_number(text, thousands=",." if by_hand else ",")
        # Three decimals are unusual in money and distances, and anywhere if the last is a zero.
        unusual = hasattr(self.field, "unit") or text.rstrip().endswith("0")
        return plain_number(
            text, thousands=getattr(self.field, "thousands", ""), doubt_point=by_hand and unusual
        )


def _make_text_box(field: Any) -> None:
    """A browser's number box drops a comma before the server sees it, so that 12,50 arrives as 1250."""
    attrs = {name: value for name, value in field.widget.attrs.items() if name not in ("min", "max", "step")}
    try:
        field.run_validators(field.to_python("-1"))
        keyboard = "text"  # a phone's decimal keypad may have no minus
    except ValidationError:
        keyboard = "decimal"
    field.widget = forms.TextInput({"inputmode": keyboard, "data-number": True, **attrs})
    field.widget.is_required = field.required


class Renderer(TemplatesSetting):
    bound_field_class = BoundField
