from dataclasses import dataclass
from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.utils import dateformat
from django.utils.translation import gettext as _

from fleet.features.report.models import Span
from fleet.results.selection import Selection
from fleet.ui.periods import DAY, Period, add_months

_MONTHS: dict[str, int] = {Span.MONTH: 1, Span.QUARTER: 3, Span.YEAR: 12}


@dataclass(frozen=True)
class ReportPeriod:
    """A calendar month, quarter or year, or a week from Monday."""

    span: str
    first_day: date

    def __str__(self) -> str:
        if self.span == Span.MONTH:
            return dateformat.format(self.first_day, "F Y")
        if self.span != Span.WEEK:
            return self.short_name
        days = Period(self.first_day, self.last_day)
        return _("Week %(number)d, %(days)s") % {"number": self.first_day.isocalendar().week, "days": days}

    @property
    def short_name(self) -> str:
        """For a chart's axis."""
        first = self.first_day
        if self.span == Span.QUARTER:
            return _("Q%(number)d %(year)d") % {"number": first.month // 3 + 1, "year": first.year}
        return dateformat.format(first, {Span.WEEK.value: "j M", Span.MONTH.value: "M y"}.get(self.span, "Y"))

    @classmethod
    def around(cls, span: str, day: date) -> "ReportPeriod":
        if span == Span.WEEK:
            return cls(span, day - day.weekday() * DAY)
        return cls(span, add_months(day, -((day.month - 1) % _MONTHS[span])))

    @classmethod
    def last_ended(cls, span: str, today: date) -> "ReportPeriod":
        return cls.around(span, today).shifted(-1)

    def shifted(self, periods: int) -> "ReportPeriod":
        if self.span != Span.WEEK:
            return ReportPeriod(self.span, add_months(self.first_day, periods * _MONTHS[self.span]))
        return ReportPeriod(self.span, self.first_day + timedelta(weeks=periods))

    @property
    def last_day(self) -> date:
        return self.shifted(1).first_day - DAY


def chosen_period(selection: Selection, span: str, day: date | None) -> ReportPeriod:
    """Without a day, the last period that has ended."""
    today = selection.now.astimezone(selection.fleet.zone).date()
    if day and day > today:
        raise ValidationError({"day": _("This day lies in the future.")})
    return ReportPeriod.around(span, day) if day else ReportPeriod.last_ended(span, today)
