"""The repairs that could be claimed, the claims that were made, and the warranties about to end."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import OuterRef, Q, QuerySet, Subquery

from fleet.features.jobs import selectors as stored
from fleet.features.jobs.models import Job, JobLine
from fleet.features.listings.queries import with_ids
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.parts.selectors.unit_ages import last_points, unit_ages
from fleet.features.units.models import Fitting, Unit
from fleet.features.warranty.models import Claim
from fleet.features.warranty.selectors.cover import WARRANTIES, limits_of, units_with_warranty
from fleet.platform.access import with_depot_then
from fleet.platform.models.money import money_sum
from fleet.results import result_store
from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.names import vehicle_codes
from fleet.results.selection import Selection
from fleet.results.vehicles import vehicle_summaries, vehicles_now
from reliability_core import money
from reliability_core.operations.arrays import DAY_S, Floats, Integers, known, matches
from reliability_core.warranty import ends_at, is_covered

EXPIRING_WITHIN_DAYS = 90


@dataclass(frozen=True)
class Expiring:
    vehicle_id: int
    vehicle: str
    unit: Unit | None  # None for the vehicle's own warranty
    ends_on: date  # by distance, an estimate from the recent usage
    km_left: float | None
    by_distance: bool


class Warranties:
    def __init__(self, selection: Selection) -> None:
        self.selection = selection

    @cached_property
    def failed_units(self) -> dict[int, list[Unit]]:
        """By job, the units under warranty whose failure it ended."""
        units, found = self._units, dict[int, list[Unit]]()
        components = list(Component.objects.filter(pk__in=units_with_warranty().values("component")))
        log = PartLog([each.pk for each in components])
        for component in components:
            lives = log.lives(self.selection, component).lives
            lives = lives.compress(
                lives["failed"] & (lives["ended_by"] > 0) & np.isin(lives["unit"], list(units))
            )
            ages = unit_ages(component.pk)
            for life in lives:
                unit = units[life["unit"]]
                # After a rebuild, its age has started again and its warranty has not.
                km = ages["total"][ages["unit"] == unit.pk].max() if life["rebuilt"] else life["age"]
                if is_covered(life["ended_at"], km, *limits_of(unit, self.selection.fleet.zone)):
                    found.setdefault(int(life["ended_by"]), []).append(unit)
        return found

    @cached_property
    def _units(self) -> dict[int, Unit]:
        return {unit.pk: unit for unit in units_with_warranty().select_related("component", "supplier")}

    @cached_property
    def _open(self) -> Rows:
        """The stored failures under a warranty, of which nobody has decided. An accident is not covered."""
        jobs = stored.failures(self.selection)
        jobs, vehicles = jobs.compress(jobs["counts"]), result_store.read(WARRANTIES)
        job, row = matches(jobs["vehicle"].astype(np.int64), vehicles["vehicle"].astype(np.int64))
        covered = np.isin(jobs["job"], list(self.failed_units))
        km = _lifetime_km(jobs["vehicle"][job], jobs["km"][job])
        covered[job] |= is_covered(jobs["time"][job], km, vehicles["until"][row], vehicles["km"][row])
        return jobs.compress(
            covered & ~np.isin(jobs["job"], list(Claim.objects.values_list("job", flat=True)))
        )

    @property
    def claimable_count(self) -> int:
        return len(self._open)

    @property
    def claimable_cost(self) -> float | None:
        return money.total(self._open["cost"])

    def claimable(self) -> QuerySet[Any]:
        return with_cost(with_ids(Job.objects.all(), self._open["job"]))

    def claims(self) -> QuerySet[Any]:
        """The jobs of the period that have a claim, and those of any time that await an answer."""
        selection, jobs = self.selection, Job.objects.filter(claim__isnull=False)
        period = {"started_at__gte": selection.start, "started_at__lt": selection.end or selection.now}
        jobs = jobs.filter(
            Q(claim__status=Claim.Status.SENT) | Q(**{test: at for test, at in period.items() if at})
        )
        if selection.depot_ids is not None:
            jobs = with_depot_then(jobs, "started_at").filter(depot_then__in=selection.depot_ids)
        chosen = {"vehicle__model": selection.model_id, "vehicle": selection.vehicle_id}
        return with_cost(jobs.filter(**{path: pk for path, pk in chosen.items() if pk}))

    @cached_property
    def sums(self) -> dict[str, float | None]:
        sent = Q(claim__status=Claim.Status.SENT)
        return self.claims().aggregate(
            awaited=money_sum("claim__claimed", filter=sent), paid=money_sum("claim__paid")
        )

    @cached_property
    def expiring(self) -> list[Expiring]:
        """Of the vehicles that are at the chosen depots now, and of their units. The soonest first."""
        present, zone = vehicles_now(self.selection)["vehicle"], self.selection.fleet.zone
        own = result_store.read(WARRANTIES)
        own = own.compress(np.isin(own["vehicle"], present))
        km = _lifetime_km(own["vehicle"], np.full(len(own), np.nan))
        found = self._ending(own["vehicle"], own["until"], own["km"] - km, [None] * len(own))
        fitted = Fitting.objects.filter(removed_at=None, unit__in=units_with_warranty()).values_list(
            "pk", flat=True
        )
        for component_id in {unit.component_id for unit in self._units.values()}:
            ages = unit_ages(component_id)
            ages = ages.compress(np.isin(ages["fitting"], list(fitted)) & np.isin(ages["vehicle"], present))
            units = [self._units[pk] for pk in ages["unit"].tolist()]
            until, most = np.array([limits_of(unit, zone) for unit in units]).reshape(-1, 2).T
            run = ages["total"] + np.array([unit.initial_km or 0 for unit in units])
            found += self._ending(ages["vehicle"], until, most - run, units)
        return sorted(found, key=lambda each: (each.ends_on, each.vehicle))

    def _ending(self, vehicles: Integers, until: Floats, left: Floats, units: list[Any]) -> list[Expiring]:
        now_s, zone = self.selection.now.timestamp(), self.selection.fleet.zone
        points = last_points(vehicles, "km")
        ends = ends_at(until, left, points["last_at"], points["daily_usage"])
        soon = np.flatnonzero(~(until <= now_s) & ~(left < 0) & (ends < now_s + EXPIRING_WITHIN_DAYS * DAY_S))
        codes = vehicle_codes(vehicles[soon].tolist())
        return [
            Expiring(
                int(vehicles[at]),
                codes.get(vehicles[at], ""),
                units[at],
                time_of(max(ends[at] - 1, now_s), zone).date(),
                known(left[at]),
                by_distance=bool(ends[at] != until[at]),
            )
            for at in soon
        ]


def with_cost(jobs: QuerySet[Any]) -> QuerySet[Any]:
    lines = JobLine.objects.filter(job=OuterRef("pk")).order_by().values("job")
    cost = Subquery(lines.annotate(total=money_sum("cost")).values("total"))
    return jobs.select_related("vehicle", "system", "kind", "claim").annotate(cost=cost)


def _lifetime_km(vehicles: Integers, on_line: Floats) -> Floats:
    """Outside its line, the vehicle's last good point. NaN for a meter that does not count from new."""
    summaries = vehicle_summaries()
    from_new = np.isin(vehicles, summaries["vehicle"][summaries["km"]["counts_from_new"]])
    km = np.where(np.isnan(on_line), last_points(vehicles, "km")["last"], on_line)
    return np.where(from_new, km, np.nan)
