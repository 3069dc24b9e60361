"""The axis of a figure's chart over time."""

from django.utils.translation import gettext as _

from fleet.results.selection import Step
from fleet.ui import kit


def time_axis(step: Step) -> kit.Axis:
    return kit.Axis(_("From"), "date", hover_format=_HOVER_FORMATS.get(step, ""))


def step_words(step: Step) -> str:
    return {"day": _("by day"), "week": _("by week"), "month": _("by month"), "year": _("by year")}[step]


_HOVER_FORMATS = {"month": "%b %Y", "year": "%Y"}
