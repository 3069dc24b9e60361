"""Failures, repair time and cost, each with the use of the vehicles that it is set against."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fleet.features.failure_flow.selectors import FailureFlow, failures_on_other_meter
from fleet.features.jobs import selectors as events
from fleet.features.jobs.evidence import within_readings
from fleet.features.jobs.layers import SERVICES
from fleet.results.layers import BY_DAYS, Rows, subset
from fleet.results.selection import Selection
from fleet.results.vehicles import off_line_spans
from reliability_core.operations.arrays import Floats, Integers, group_starts
from reliability_core.operations.flow import YEAR_S
from reliability_core.operations.states import State


class Usage:
    """Use is in thousands of km, engine hours or days if `by_distance`, and else in vehicle-years.

    It is by distance unless meter readings cover under half of the failures, or `by_time` is asked for.
    """

    def __init__(self, selection: Selection, system_id: int | None = None, *, by_time: bool = False) -> None:
        self.selection, self.system_id, self._by_time = selection, system_id, by_time
        self.flow = FailureFlow(selection, system_id)
        self.stays, self.total = self.flow.stays, self.flow.total()
        firsts = group_starts(self.stays.vehicles)
        self.vehicle_ids: Integers = self.stays.vehicles[firsts]
        self.model_ids: Integers = self.stays.rows["model"][firsts].astype(np.int64)
        unplaced = self.total.failures_without_distance - failures_on_other_meter(self.flow)
        self.by_distance = not by_time and bool(self.total.distance) and unplaced <= self.total.failures
        self.failures = self.counted(self.flow.failures)

    @property
    def by_meter(self) -> bool:
        """Whether the use comes from readings, and not from time."""
        return self.by_distance and self.selection.meter != BY_DAYS

    @property
    def reason(self) -> str | None:
        """Why there are no rates at all."""
        return (self.total.reason or None) if self.total.per_vehicle_year is None else None

    @property
    def vehicles_without_use(self) -> int:
        return int(np.count_nonzero(self.of_vehicles <= 0))

    def with_peers(self) -> "Usage":
        """The same for all the vehicles that the selection's one vehicle was picked from."""
        if self.selection.vehicle_id is None:
            return self
        everyone = replace(self.selection, vehicle_id=None)
        return Usage(everyone, self.system_id, by_time=self._by_time)

    def counted(self, jobs: Rows) -> Rows:
        """The failures or services that lie within the use."""
        return subset(jobs, within_readings(jobs, self.selection.meter)) if self.by_distance else jobs

    def of_stays(self, edges: Sequence[float]) -> list[Floats]:
        """Each stay's use between each pair of times."""
        return list(self.each_of_stays(edges))

    def each_of_stays(self, edges: Sequence[float]) -> Iterator[Floats]:
        if self.by_distance:
            reached = (each / 1000 for each in self.stays.distance(edges))
        else:
            reached = (self.stays.clipped(edge) / YEAR_S for edge in edges)
        return (np.nan_to_num(late - early) for early, late in pairwise(reached))

    @cached_property
    def of_vehicles(self) -> Floats:
        return self.stays.by_vehicle(self.of_stays([self.selection.from_s, self.selection.to_s])[0])

    @cached_property
    def repairs(self) -> Rows:
        """Spans of time in repair, without those of accidents and of failures that are not counted."""
        spans = off_line_spans(self.selection, up_to=State.REPAIR)
        jobs = events.failures(self.selection)["job"]
        others = jobs[~np.isin(jobs, self.failures["job"])]
        kept = ~np.isin(spans["record"], others)
        kept &= np.isin(spans["vehicle"], self.vehicle_ids[self.of_vehicles > 0])
        return spans.compress(kept if self.system_id is None else kept & (spans["cause"] == self.system_id))

    @cached_property
    def every_repair(self) -> Rows:
        """The failures, with the accidents and other repairs that do not count as failures."""
        rows = self.counted(events.failures(self.selection))
        return rows if self.system_id is None else rows.compress(rows["cause"] == self.system_id)

    @cached_property
    def services(self) -> Rows:
        """A service names no system, so there is none if a system is chosen."""
        return self.counted(events.services(self.selection)) if self.system_id is None else SERVICES.new(0)

    @property
    def has_downtime(self) -> bool:
        return bool(self.failures["downtime_known"].any() or len(self.repairs))

    def sum_by_vehicle(self, rows: Rows, amounts: Floats | None = None) -> Floats:
        """For each of `vehicle_ids`, the number of rows or the sum of their amounts."""
        owners = np.searchsorted(self.vehicle_ids, rows["vehicle"])
        weights = None if amounts is None else np.nan_to_num(amounts)
        count = len(self.vehicle_ids)
        return np.bincount(owners, weights, count)[:count].astype(float)
