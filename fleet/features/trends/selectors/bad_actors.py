"""The vehicles and systems that have the most failures, downtime and cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.failure_flow.caveats import usage_caveats
from fleet.features.failure_flow.selectors import CONFIDENCE
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs.layers import FAILURES
from fleet.features.jobs.models import System
from fleet.platform.models.names import VehicleModel
from fleet.results import result_store
from fleet.results.layers import Rows, joined, subset
from fleet.results.names import vehicle_codes
from reliability_core import money
from reliability_core.decisions.shrinkage import FEWEST_PEERS, Shrunk, event_size, shrink_rates
from reliability_core.operations.arrays import DAY_S, HOUR_S, Floats, Integers, known
from reliability_core.operations.flow import rates

NOT_RANKED = _("No vehicle can be ranked: this selection has no failures, downtime or costs to compare.")
NO_MODELS = _("Too few vehicles share a recorded model, so each is compared with all, however unlike.")


class Measure(StrEnum):
    FAILURES = "failures"
    DOWNTIME = "downtime"  # hours in repair
    COST = "cost"  # of every job


@dataclass(frozen=True)
class BadActor:
    """`ratio` is the vehicle's rate over its model's, shrunk toward 1, with its 90 % confidence interval."""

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
    system: str  # empty for the jobs that name none, as no service does
    failures: int
    rate: float | None  # per unit of use
    lower: float | None
    upper: float | None
    downtime_h: float | None
    cost: float | None
    failure_cost: float | None


@dataclass(frozen=True)
class Ranking:
    """Those that stand out first, then by how sure it is that a vehicle is worse than its model.

    It builds only the slices asked for.
    """

    usage: Usage
    totals: Floats  # like `shrunk`, for each of the usage's vehicles
    shrunk: Shrunk
    order: Integers

    def __len__(self) -> int:
        return len(self.order)

    def __iter__(self) -> Iterator[BadActor]:
        return iter(self[:])

    def __getitem__(self, part: slice) -> list[BadActor]:
        rows, shrunk = self.order[part], self.shrunk
        ids = self.usage.vehicle_ids[rows].tolist()
        codes, models = vehicle_codes(ids), dict(VehicleModel.objects.values_list("pk", "name"))
        columns = (self.totals, shrunk.expected, shrunk.ratio, shrunk.lower, shrunk.upper, shrunk.stands_out)
        return [
            BadActor(
                pk,
                codes.get(pk, ""),
                models.get(self.usage.model_ids[row], ""),
                *(column[row].item() for column in columns),
            )
            for pk, row in zip(ids, rows, strict=True)
        ]

    @property
    def by_model(self) -> bool:
        """Whether any model has enough vehicles to be measured against. If not, the fleet stands in."""
        models = self.usage.model_ids[self.usage.of_vehicles > 0]
        return bool((np.unique(models[models > 0], return_counts=True)[1] >= FEWEST_PEERS).any())

    @property
    def caveats(self) -> list[str]:
        unlike = [str(NO_MODELS)] if len(self) and not self.by_model else []
        return unlike + usage_caveats(self.usage)

    def standing_out(self) -> list[BadActor]:
        """The vehicles that are worse than their model by more than chance explains."""
        return self[: int(self.shrunk.stands_out[self.order].sum())]


def rank_vehicles(usage: Usage, measure: Measure = Measure.FAILURES) -> Ranking:
    """Empty if the records do not hold that measure. One chosen vehicle is measured against its peers."""
    vehicle_id, usage = usage.selection.vehicle_id, usage.with_peers()
    totals, size, recorded = _measured(usage, measure)
    shrunk = shrink_rates(totals, usage.of_vehicles, usage.model_ids, size=size, confidence=CONFIDENCE)
    listed = np.isfinite(shrunk.ratio) & (recorded and not usage.reason)
    if vehicle_id is not None:
        listed &= usage.vehicle_ids == vehicle_id
    order = np.lexsort((-shrunk.lower, ~shrunk.stands_out))
    return Ranking(usage, totals, shrunk, order[listed[order]])


def _measured(usage: Usage, measure: Measure) -> tuple[Floats, float, bool]:
    """Each vehicle's total, the amount that scatters as one failure does, and whether any job records it."""
    jobs = usage.failures
    if measure is Measure.FAILURES:
        # Several failures of one vehicle on one day are mostly one event.
        days = (jobs["vehicle"].astype(np.int64) << 20) + (jobs["time"] // DAY_S).astype(np.int64)
        return (
            usage.sum_by_vehicle(jobs),
            event_size(np.unique(days, return_counts=True)[1].astype(float)),
            True,
        )
    if measure is Measure.COST:
        jobs = _every_job(usage)
        costs = jobs["cost"]
        totals = usage.sum_by_vehicle(jobs, money.cents(costs)) / 100
        return totals, event_size(costs), bool(np.isfinite(costs).any())
    spans = usage.repairs
    by_job = np.bincount(np.unique(spans["record"], return_inverse=True)[1], _hours(spans)).astype(float)
    return usage.sum_by_vehicle(spans, _hours(spans)), event_size(by_job), usage.has_downtime


def system_burdens(usage: Usage, *, every_job: bool = False) -> list[SystemBurden]:
    """The most failures first. With `every_job`, services and accidents count in the cost."""
    jobs, spans = usage.failures, usage.repairs
    priced = _every_job(usage) if every_job else jobs
    result_store.make_room(2 * jobs.nbytes)
    priced = subset(priced, np.isfinite(priced["cost"]))
    ids = np.unique(np.concatenate([rows["cause"] for rows in (jobs, spans, priced)]))
    of_job, of_span = (np.searchsorted(ids, rows["cause"]) for rows in (jobs, spans))
    counts = np.bincount(of_job, minlength=len(ids))
    flow = rates(counts, np.full(len(ids), usage.of_vehicles.sum()), CONFIDENCE)
    hours = np.bincount(of_span, _hours(spans), len(ids))
    timed = (np.bincount(of_job, jobs["downtime_known"], len(ids)) > 0) | (hours > 0)
    columns = (
        *(flow.rate, flow.lower, flow.upper),
        np.where(timed, hours, np.nan),
        *(_cost_by_system(rows, ids) for rows in (priced, jobs)),
    )
    names = dict(System.objects.values_list("pk", "name"))
    return [
        SystemBurden(names.get(ids[row], ""), int(counts[row]), *(known(each[row]) for each in columns))
        for row in np.argsort(-counts, kind="stable")
    ]


def _every_job(usage: Usage) -> Rows:
    """With its system as `cause`. That of a stored service is its kind."""
    services = usage.services.copy()
    services["cause"] = 0
    return joined(FAILURES, [usage.every_repair, services])


def _cost_by_system(jobs: Rows, system_ids: Integers) -> Floats:
    jobs = jobs.compress(np.isfinite(jobs["cost"]))
    return money.totals_by(np.searchsorted(system_ids, jobs["cause"]), jobs["cost"], len(system_ids))


def _hours(spans: Rows) -> Floats:
    return (spans["end"] - spans["start"]) / HOUR_S
