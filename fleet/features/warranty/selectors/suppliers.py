"""The suppliers of one component, by the lives of their parts and the cost of each km."""

from dataclasses import dataclass

import numpy as np

from fleet.features.jobs.models import Supplier
from fleet.features.parts.selectors.life import CONFIDENCE, ComponentLife
from fleet.results.layers import Rows
from reliability_core.decisions.suppliers import Mean, against_best, mean_life, mean_price
from reliability_core.operations.lives import Use

Bounded = tuple[float | None, float | None, float | None]  # a value, and its confidence interval


@dataclass(frozen=True)
class Supplied:
    supplier_id: int
    name: str
    parts: int
    failures: int
    replaced: int  # failed, worn or as planned
    life: Mean | None  # until it fails
    service: Mean | None  # until it is replaced, for whatever reason
    price: Mean | None  # of the unit, or the cost of the line that fitted it

    @property
    def cost_rate(self) -> Mean | None:
        """A tyre that never bursts is still replaced when worn, so the price goes over `service`."""
        return self.price.over(self.service) if self.price and self.service else None


def bounded(mean: Mean | None) -> Bounded:
    return (mean.value, *mean.bounds(CONFIDENCE)) if mean else (None, None, None)


class SupplierComparison:
    """Lives after a rebuild are left out: they are the rebuilder's, and their price is not the unit's."""

    def __init__(self, life: ComponentLife) -> None:
        self.meter = life.selection.meter
        lives = life.lives.compress((life.lives["use"] <= Use.SUSPENSION) & ~life.lives["rebuilt"])
        self.without_supplier = int(np.count_nonzero(lives["supplier"] == 0))
        named = Supplier.objects.filter(pk__in=np.unique(lives["supplier"]).tolist())
        self.lives = {each.pk: lives.compress(lives["supplier"] == each.pk) for each in named}
        self.suppliers = [_supplied(each, self.lives[each.pk]) for each in named]
        self.life = against_best([each.life for each in self.suppliers], highest=True)
        self.cost = against_best([each.cost_rate for each in self.suppliers], highest=False)


def _supplied(supplier: Supplier, lives: Rows) -> Supplied:
    failed = lives["use"] == Use.FAILURE
    replaced = failed | ((lives["ended_by"] != 0) & ~lives["taken_off"])
    return Supplied(
        supplier.pk,
        supplier.name,
        len(lives),
        int(failed.sum()),
        int(replaced.sum()),
        life=mean_life(lives["age"], lives["entry_age"], failed),
        service=mean_life(lives["age"], lives["entry_age"], replaced),
        price=mean_price(lives["cost"]),
    )
