"""Form fields that give back exactly the stored value when nobody has touched them."""

from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.times import Moment, read_time
from fleet.ui import kit


class DayAndTimeInput(forms.MultiWidget):
    template_name = "admin/day_and_time.html"

    def __init__(self) -> None:
        day = kit.DateInput({"aria-label": _("date"), "max": "9999-12-31"})
        super().__init__([day, forms.TimeInput({"type": "time", "aria-label": _("time")}, format="%H:%M")])

    def decompress(self, value: Any) -> list[Any]:
        return [None, None]


class MomentField(forms.MultiValueField):
    """A date with an optional time, read as in files: a date alone is the whole day."""

    widget = DayAndTimeInput

    def __init__(self, *, end: bool, **options: Any) -> None:
        super().__init__(
            [forms.DateField(), forms.TimeField(required=False)], require_all_fields=False, **options
        )
        self.end = end
        self.stored: Moment | None = None
        self.date_only = False  # of the cleaned value
        if not self.required:
            self.fields[0].required = False

    def shown(self, stored: Moment) -> list[Any]:
        local = timezone.localtime(stored.at)
        if stored.date_only and local.time() == time.min:
            return [local.date() - timedelta(days=self.end), None]
        return [local.date(), time(local.hour, local.minute)]

    def compress(self, data_list: Any) -> datetime | None:
        day: date | None
        day, clock = data_list or (None, None)
        if day is None:
            if clock is not None:
                raise ValidationError(_("Give the date too."))
            return None
        if self.stored and [day, clock] == self.shown(self.stored):
            moment = self.stored
        else:
            written = day if clock is None else datetime.combine(day, clock)
            moment = read_time(written, timezone.get_current_timezone(), end=self.end)
        self.date_only = moment.date_only
        return moment.at


def untouched_text(typed: str, stored: str, widget: forms.Widget) -> bool:
    """A browser sends a text area's line breaks as CR LF, and drops those in a one-line field."""
    line_break = "\n" if isinstance(widget, forms.Textarea) else ""
    return line_break.join(typed.splitlines()) == line_break.join(stored.strip().splitlines())
