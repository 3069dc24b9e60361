"""The cost of a planned replacement, for the simulated parts that are only replaced after a failure."""

from fleet.features.demo.laws import LABOUR_RATE, PARTS
from fleet.features.parts.models import Component
from fleet.features.parts.services import set_replacement_costs
from fleet.platform.access import Actor


def add_planned_costs(actor: Actor) -> None:
    costs = {part.name: part.cost + part.labour_hours * LABOUR_RATE for part in PARTS if not part.wear}
    for component in Component.objects.filter(name__in=costs):
        set_replacement_costs(component, actor, planned_cost=costs[component.name], failure_cost=None)
