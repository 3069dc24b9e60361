"""Which plans apply to a vehicle, and which kinds of job complete each."""

from collections import defaultdict
from typing import NamedTuple

from fleet.features.planning.models import ServicePlan


class Applied(NamedTuple):
    plan: ServicePlan
    completed_by: list[int]  # kinds: its own, and those that include it, directly or through another


class PlanIndex:
    def __init__(self) -> None:
        self.plans = ServicePlan.objects.select_related("kind").in_bulk()
        self._included: defaultdict[int, set[int]] = defaultdict(set)
        self._by_owner: defaultdict[tuple[int, int], list[ServicePlan]] = defaultdict(list)
        self._applied: dict[tuple[int, int], list[Applied]] = {}
        links = ServicePlan.includes.through.objects.values_list("serviceplan", "maintenancekind")
        for plan_id, kind_id in links if self.plans else ():
            self._included[plan_id].add(kind_id)
        for plan in self.plans.values():
            self._by_owner[plan.model_id or 0, plan.vehicle_id or 0].append(plan)

    def applied(self, model_id: int, vehicle_id: int) -> list[Applied]:
        key = (model_id, vehicle_id if (0, vehicle_id) in self._by_owner else 0)
        if key not in self._applied:
            owners = [(0, 0), (model_id, 0), *([(0, vehicle_id)] if key[1] else [])]
            plans = {plan.kind_id: plan for owner in owners for plan in self._by_owner.get(owner, ())}
            self._applied[key] = [Applied(plan, self._including(kind, plans)) for kind, plan in plans.items()]
        return self._applied[key]

    def _including(self, kind_id: int, plans: dict[int, ServicePlan]) -> list[int]:
        found = [kind_id]
        for smaller in found:  # grows as it goes
            found += [k for k, plan in plans.items() if k not in found and smaller in self._included[plan.pk]]
        return found
