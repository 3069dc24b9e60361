"""Which plans apply to a vehicle, and which kinds of job complete each."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from fleet.features.jobs.models import MaintenanceKind
from fleet.features.planning.models import ServicePlan
from fleet.platform.text import fold
from fleet.results.names import names_of


class Applied(NamedTuple):
    plan: ServicePlan
    completed_by: list[int]  # kinds: its own, and those that include it, directly or through another


class PlanIndex:
    """Kinds whose names differ only in letter case, spacing or Unicode form count as one."""

    def __init__(self) -> None:
        self.plans = ServicePlan.objects.select_related("kind").in_bulk()
        self._by_owner: defaultdict[tuple[int, int], list[ServicePlan]] = defaultdict(list)
        self._applied: dict[tuple[int, int], list[Applied]] = {}
        kinds = names_of(MaintenanceKind).items() if self.plans else ()
        self._names = {pk: fold(name) for pk, name in kinds}
        for plan in self.plans.values():
            self._by_owner[plan.model_id or 0, plan.vehicle_id or 0].append(plan)

    @cached_property
    def _included(self) -> defaultdict[int, set[str]]:
        found = defaultdict(set)
        for plan_id, kind_id in ServicePlan.includes.through.objects.values_list(
            "serviceplan", "maintenancekind"
        ):
            if kind_id in self._names:  # or it was added this moment
                found[plan_id].add(self._names[kind_id])
        return found

    def applied(self, model_id: int, vehicle_id: int) -> list[Applied]:
        key = (model_id, vehicle_id if (0, vehicle_id) in self._by_owner else 0)
        if key not in self._applied:
            owners = [(0, 0), (model_id, 0), *([(0, vehicle_id)] if key[1] else [])]
            by_name: dict[str, list[ServicePlan]] = {}
            for owner in owners:
                own = self._by_owner.get(owner, [])
                for name in map(self._name, own):
                    by_name[name] = [plan for plan in own if self._name(plan) == name]
            plans = [plan for same in by_name.values() for plan in same]
            self._applied[key] = [Applied(plan, self._including(plan, plans)) for plan in plans]
        return self._applied[key]

    def _name(self, plan: ServicePlan) -> str:
        return self._names[plan.kind_id]

    def _including(self, plan: ServicePlan, plans: list[ServicePlan]) -> list[int]:
        found = [self._name(plan)]
        for smaller in found:  # grows as it goes
            found += {self._name(each) for each in plans if smaller in self._included[each.pk]} - set(found)
        return [pk for name in found for pk, own in self._names.items() if own == name]
