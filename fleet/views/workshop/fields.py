"""Form fields that the workshop's pages share."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from fleet.models.fields import NAME_LENGTH, check_not_negative, check_number


class SuggestingInput(forms.TextInput):
    """Offers the names in use, and takes a new one too."""

    suggestions: Iterable[str] = ()

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        own = {**(attrs or {}), "list": f"{name}-names", "autocomplete": "off"}
        options = format_html_join("", '<option value="{}">', ((each,) for each in self.suggestions))
        box = super().render(name, value, own, renderer)
        return format_html('{}<datalist id="{}">{}</datalist>', box, own["list"], options)


def name_field(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=NAME_LENGTH, widget=SuggestingInput, **options)


class NumberField(forms.FloatField):
    def __init__(self, label: Any, *, signed: bool = False, **options: Any) -> None:
        checks = [check_number] if signed else [check_number, check_not_negative]
        super().__init__(label=label, required=False, validators=checks, **options)


def show_errors(form: forms.BaseForm, error: ValidationError) -> None:
    """Puts a service's errors beside their fields, or above the form if it has no such field."""
    by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
    for name, messages in by_field.items():
        form.add_error(name if name in form.fields else None, ValidationError(messages))
