"""Periods of whole days, as people choose them."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.utils.translation import gettext_lazy as _

from fleet.platform.language import day_text

DAY = timedelta(days=1)
PRESETS = {
    "30d": _("Last 30 days"),
    "90d": _("Last 90 days"),
    "12m": _("Last 12 months"),
    "last-month": _("Last month"),
    "this-year": _("This year"),
    "last-year": _("Last year"),
    "all": _("All time"),
}


def add_months(day: date, months: int) -> date:
    """The first day of the month that lies so many after this day's."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


@dataclass(frozen=True)
class Period:
    first_day: date | None  # None: from the first record
    last_day: date

    def __str__(self) -> str:
        first, last = (day and day_text(day) for day in (self.first_day, self.last_day))
        return f"{first} – {last}" if first else _("up to %(day)s") % {"day": last}

    @classmethod
    def preset(cls, name: str, today: date) -> "Period":
        new_year = today.replace(month=1, day=1)
        return {
            "30d": cls(today - 29 * DAY, today),
            "90d": cls(today - 89 * DAY, today),
            "12m": cls(add_months(today, -11), today),
            "last-month": cls(add_months(today, -1), today.replace(day=1) - DAY),
            "this-year": cls(new_year, today),
            "last-year": cls(add_months(new_year, -12), new_year - DAY),
            "all": cls(None, today),
        }[name]

    @property
    def previous(self) -> "Period | None":
        """The period just before: as many calendar months if this one starts a month, else as many days."""
        first, last = self.first_day, self.last_day
        if first is None:
            return None
        months = (last.year - first.year) * 12 + last.month - first.month + 1
        if first.day == 1 and (months > 3 or (last + DAY).day == 1):
            return Period(add_months(first, -months), first - DAY)
        return Period(first - (last - first) - DAY, first - DAY)
