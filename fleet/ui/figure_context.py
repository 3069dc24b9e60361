"""What a page of figures is about, and the reads that its cards and charts share."""

from dataclasses import dataclass
from functools import cached_property

from fleet.features.failure_flow.selectors import FailureFlow, Flow
from fleet.features.jobs.caveats import time_doubt
from fleet.features.readiness.selectors import Readiness, readiness
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import day_end, midnight
from fleet.results.coverage import with_start
from fleet.results.selection import Selection, Step
from fleet.ui import kit
from reliability_core.operations.arrays import DAY_S

_STEPS: list[tuple[int, Step]] = [(35, "day"), (125, "week"), (6 * 366, "month")]  # up to so many days


@dataclass
class FigureContext:
    filters: kit.Filters
    vehicle: Vehicle | None = None

    @cached_property
    def selection(self) -> Selection:
        return with_start(self.filters.selection)

    @cached_property
    def previous(self) -> Selection | None:
        period, zone = self.filters.period.previous, self.filters.zone
        if period is None or period.first_day is None:
            return None
        return self.selection.during(midnight(period.first_day, zone), day_end(period.last_day, zone))

    @cached_property
    def units(self) -> kit.Units:
        return kit.units_of(self.filters.request).on(self.selection.meter)

    @cached_property
    def readiness(self) -> Readiness:
        return readiness(self.selection)

    @cached_property
    def flows(self) -> FailureFlow:
        return FailureFlow(self.selection)

    @cached_property
    def flow(self) -> Flow:
        return self.flows.total()

    @property
    def step(self) -> Step:
        days = (self.selection.to_s - self.selection.from_s) / DAY_S
        return next((step for most, step in _STEPS if days <= most), "year")

    @cached_property
    def time_doubt(self) -> str:
        return time_doubt(self.selection)

    @property
    def review_url(self) -> str:
        unused = dict.fromkeys(("period", "from", "to", "meter"))
        return self.filters.url("data-health", vehicle=self.vehicle, **unused)

    def records_url(self, kind: str, **filters: object) -> str:
        return self.filters.url("record-list", kind, vehicle=self.vehicle, **filters)
