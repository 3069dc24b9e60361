"""Tells the second of two editors of an account, a feed or the settings. Records check in their service."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fleet.records.rows import version_of_row


class VersionedForm(forms.ModelForm):
    version = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        shown = {
            name: str(value)
            for name, value in self.initial.items()
            if name in self.fields and not isinstance(self.fields[name].widget, forms.PasswordInput)
        }
        self.initial = {**self.initial, "version": version_of_row(shown) if self.instance.pk else ""}

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.pop("version", "") not in ("", self.initial["version"]):
            text = _("Someone else changed this while you were editing it: History says how.")
            self.add_error(None, f"{text} {_('Save again to replace their change.')}")
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["version"] = self.initial["version"]  # type: ignore[index]
