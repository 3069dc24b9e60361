"""The vehicles and systems that fail, stand and cost the most."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleet.analysis.failure_flow import CONFIDENCE
from fleet.analysis.layers import Rows
from fleet.analysis.names import vehicle_codes
from fleet.analysis.selection import Selection
from fleet.analysis.usage import Usage
from fleet.models import System, VehicleModel
from reliability_core.decisions.shrinkage import Shrunk, event_size, shrink_rates
from reliability_core.operations.arrays import HOUR_S, Floats, Integers, known
from reliability_core.operations.flow import rates


@dataclass(frozen=True)
class Ranking:
    """One measure for each of the vehicles: failures, hours in repair, or the cost of failures."""

    totals: Floats
    shrunk: Shrunk

    @property
    def order(self) -> Integers:
        """Those that stand out first, then by how sure it is that a vehicle is worse than its model."""
        ranked = np.lexsort((-self.shrunk.lower, ~self.shrunk.stands_out))
        return ranked[np.isfinite(self.shrunk.ratio[ranked])]


@dataclass(frozen=True)
class BadActor:
    """`ratio` is the vehicle's rate over its model's, shrunk toward 1, with 90 % bounds."""

    vehicle_id: int
    vehicle: str
    model: str
    total: float
    expected: float  # of an average vehicle of its model with the same use
    ratio: float
    lower: float
    upper: float
    stands_out: bool


@dataclass(frozen=True)
class SystemBurden:
    system: str  # empty where failures name none
    failures: int
    rate: float | None  # per unit of use
    lower: float | None
    upper: float | None
    downtime: float | None  # hours
    cost: float | None


class BadActors:
    def __init__(self, selection: Selection, system_id: int | None = None, *, by_time: bool = False) -> None:
        self.usage = Usage(selection, system_id, by_time=by_time)

    @cached_property
    def failures(self) -> Ranking:
        return self._ranking(self.usage.sum_by_vehicle(self.usage.failures), 1.0)

    @cached_property
    def downtime(self) -> Ranking | None:
        if not self.usage.has_downtime:
            return None
        spans = self.usage.repairs
        by_job = np.bincount(np.unique(spans["record"], return_inverse=True)[1], _hours(spans)).astype(float)
        return self._ranking(self.usage.sum_by_vehicle(spans, _hours(spans)), event_size(by_job))

    @cached_property
    def cost(self) -> Ranking | None:
        if not self.usage.has_costs:
            return None
        jobs = self.usage.failures
        return self._ranking(self.usage.sum_by_vehicle(jobs, jobs["cost"]), event_size(jobs["cost"]))

    def ranking(self, measure: str) -> Ranking | None:
        """None if the records do not hold that measure."""
        return getattr(self, measure) if self.usage.total.per_vehicle_year is not None else None

    def worst(self, measure: str = "failures", part: slice = slice(10)) -> list[BadActor]:
        if (ranking := self.ranking(measure)) is None:
            return []
        return self._entries(ranking, ranking.order[part])

    def standing_out(self, measure: str = "failures") -> list[BadActor]:
        """The vehicles that are worse than their model by more than chance explains."""
        ranking = self.ranking(measure)
        return self.worst(measure, slice(int(ranking.shrunk.stands_out.sum()))) if ranking else []

    def systems(self) -> list[SystemBurden]:
        """The most failures first."""
        usage = self.usage
        jobs, spans = usage.failures, usage.repairs
        ids = np.union1d(jobs["cause"], spans["cause"])
        of_job, of_span = (np.searchsorted(ids, rows["cause"]) for rows in (jobs, spans))
        counts = np.bincount(of_job, minlength=len(ids))
        flow = rates(counts, np.full(len(ids), usage.of_vehicles.sum()), CONFIDENCE)
        hours, cost = np.bincount(of_span, _hours(spans), len(ids)), np.nan_to_num(jobs["cost"])
        timed = (np.bincount(of_job, jobs["downtime_known"], len(ids)) > 0) | (hours > 0)
        priced = np.bincount(of_job, np.isfinite(jobs["cost"]), len(ids)) > 0
        columns = (
            *(flow.rate, flow.lower, flow.upper),
            np.where(timed, hours, np.nan),
            np.where(priced, np.bincount(of_job, cost, len(ids)), np.nan),
        )
        names = dict(System.objects.values_list("pk", "name"))
        return [
            SystemBurden(names.get(ids[row], ""), int(counts[row]), *(known(each[row]) for each in columns))
            for row in np.argsort(-counts, kind="stable")
        ]

    def _ranking(self, totals: Floats, size: float) -> Ranking:
        usage = self.usage
        return Ranking(
            totals, shrink_rates(totals, usage.of_vehicles, usage.model_ids, size=size, confidence=CONFIDENCE)
        )

    def _entries(self, ranking: Ranking, rows: Integers) -> list[BadActor]:
        ids, shrunk = self.usage.vehicle_ids[rows].tolist(), ranking.shrunk
        codes, models = vehicle_codes(ids), dict(VehicleModel.objects.values_list("pk", "name"))
        columns = (
            ranking.totals,
            shrunk.expected,
            shrunk.ratio,
            shrunk.lower,
            shrunk.upper,
            shrunk.stands_out,
        )
        return [
            BadActor(
                pk,
                codes.get(pk, ""),
                models.get(self.usage.model_ids[row], ""),
                *(column[row].item() for column in columns),
            )
            for pk, row in zip(ids, rows, strict=True)
        ]


def _hours(spans: Rows) -> Floats:
    return (spans["end"] - spans["start"]) / HOUR_S
