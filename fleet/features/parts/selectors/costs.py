"""What each component cost in a period, beside its life over all history."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import ComponentLife, meter_of
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.parts.selectors.replacement import Advice, advise, lines_in
from fleet.results.selection import Selection
from reliability_core import money


@dataclass
class ComponentCost:
    """The life is fitted only when it is asked for, so a long list pays for the page that is shown."""

    component: Component
    failures: int  # jobs that name it, whether it was replaced or mended
    planned: int  # replacements in maintenance
    cost: float | None
    selection: Selection
    log: PartLog
    meter: str | None = None  # None: the component's own

    @cached_property
    def life(self) -> ComponentLife:
        meter = self.meter or meter_of(self.log.lines(self.component.pk), self.selection.meter)
        return ComponentLife(replace(self.selection, start=None, meter=meter), self.component, log=self.log)

    @cached_property
    def advice(self) -> Advice:
        return advise(self.life)


def component_costs(selection: Selection, meter: str | None = None) -> list[ComponentCost]:
    """The dearest first; without costs, the most failures first."""
    log, found = PartLog(), []
    for component in Component.objects.all():
        lines = lines_in(selection, log.lines(component.pk))
        failures = len(np.unique(lines["job"][lines["failed"]]))
        planned = int(np.count_nonzero(lines["replaced"] & ~lines["failed"]))
        cost = money.total(lines["cost"])
        found.append(ComponentCost(component, failures, planned, cost, selection, log, meter))
    return sorted(found, key=lambda each: (-(each.cost or 0), -each.failures))
