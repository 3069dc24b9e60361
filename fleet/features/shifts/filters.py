"""The filters of a page that shows readiness."""

from dataclasses import replace
from functools import cached_property

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.features.shifts.models import CLOCK_CHOICES
from fleet.features.shifts.selectors import schedules
from fleet.results.selection import BY_SHIFTS, ROUND_THE_CLOCK, Selection
from fleet.ui import kit


class ClockFilters(kit.Filters):
    clock = forms.ChoiceField(label=_("Hours counted"), choices=CLOCK_CHOICES, required=False)

    def clean_clock(self) -> str:
        """The default is no filter, and stays out of links."""
        return BY_SHIFTS if self.cleaned_data["clock"] == BY_SHIFTS else ""

    @cached_property
    def selection(self) -> Selection:
        return replace(super().selection, clock=self.value("clock") or ROUND_THE_CLOCK)

    def _offers_a_choice(self, name: str) -> bool:
        if name == "clock":
            return any(any(schedule.week) for schedule in schedules().values())
        return super()._offers_a_choice(name)
