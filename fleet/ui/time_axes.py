"""The axis of a figure's chart over time."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from fleet.results.calendar import time_of
from fleet.results.selection import Step
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext


def first_days(subject: FigureContext, edges: Sequence[float]) -> list[date]:
    return [time_of(edge, subject.filters.zone).date() for edge in edges[:-1]]


def time_axis(step: Step) -> kit.Axis:
    return kit.Axis(_("From"), "date", hover_format=_HOVER_FORMATS.get(step, ""))


def step_words(step: Step) -> str:
    return {"day": _("by day"), "week": _("by week"), "month": _("by month"), "year": _("by year")}[step]


_HOVER_FORMATS = {"month": "%b %Y", "year": "%Y"}
