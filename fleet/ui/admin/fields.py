from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.ui import kit


class DayAndTimeInput(forms.MultiWidget):
    """For a `MomentField` whose time of day may be left out."""

    template_name = "admin/day_and_time.html"

    def __init__(self) -> None:
        day = kit.DateInput({"aria-label": _("date"), "max": "9999-12-31"})
        super().__init__([day, forms.TimeInput({"type": "time", "aria-label": _("time")}, format="%H:%M")])

    def decompress(self, value: Any) -> list[Any]:
        day, _t, clock = (value or "").partition("T")
        return [day or None, clock or None]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        day, clock = ((part or "").strip() for part in super().value_from_datadict(data, files, name))
        return f"{day}T{clock}" if clock else day

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        context["widget"]["subwidgets"][1]["attrs"]["required"] = False
        return context


def untouched_text(typed: str, stored: str, widget: forms.Widget) -> bool:
    """A browser sends a text area's line breaks as CR LF, and drops those in a one-line field."""
    line_break = "\n" if isinstance(widget, forms.Textarea) else ""
    return line_break.join(typed.splitlines()) == line_break.join(stored.strip().splitlines())
