"""Where each unit is now, and how old."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from django.db.models import (
    Case,
    Count,
    Exists,
    OuterRef,
    Prefetch,
    Q,
    QuerySet,
    Subquery,
    TextChoices,
    Value,
    When,
)
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.selectors.unit_ages import unit_ages
from fleet.features.units.models import Fitting, Unit
from fleet.platform.access import Actor, present_vehicles
from fleet.platform.bulk import batches
from fleet.results.layers import METERS, Rows
from reliability_core.operations.arrays import known


class Status(TextChoices):
    FITTED = "fitted", _("Fitted")
    SHELF = "shelf", _("On the shelf")
    UNSERVICEABLE = "unserviceable", _("Failed or worn out")
    SCRAPPED = "scrapped", _("Scrapped")


@dataclass(frozen=True)
class UnitState:
    status: Status
    fitting: Fitting | None  # the present one, unless it is on a vehicle of another depot
    ages: dict[str, float | None]  # by meter, at the last good point

    @property
    def meter(self) -> str:
        """The odometer, unless only engine hours are known."""
        return next((meter for meter, age in self.ages.items() if age is not None), METERS[0])

    @property
    def age(self) -> float | None:
        return self.ages[self.meter]


def fitted_at(now: datetime) -> QuerySet[Fitting]:
    return Fitting.objects.filter(Q(removed_at=None) | Q(removed_at__gt=now), fitted_at__lte=now)


def with_status(units: QuerySet[Unit], now: datetime) -> Any:
    own = Fitting.objects.filter(unit=OuterRef("pk"), fitted_at__lte=now)
    last_removal = Subquery(own.order_by("-fitted_at", "-removed_at").values("removal")[:1])
    status = Case(
        When(Exists(fitted_at(now).filter(unit=OuterRef("pk"))), Value(Status.FITTED.value)),
        When(scrapped_on__lte=timezone.localdate(now), then=Value(Status.SCRAPPED.value)),
        When(last_removal__in=["failed", "worn"], then=Value(Status.UNSERVICEABLE.value)),
        default=Value(Status.SHELF.value),
    )
    return units.alias(last_removal=last_removal).annotate(status=status)


def shelf_counts(now: datetime) -> dict[int, int]:
    """For each component that has units, those that are ready to fit. All depots share the shelf."""
    groups = with_status(Unit.objects.order_by(), now).values("component")
    return dict(
        groups.annotate(ready=Count("pk", filter=Q(status=Status.SHELF))).values_list("component", "ready")
    )


class Ages:
    """Reads each component's ages once."""

    def __init__(self) -> None:
        self._read: dict[tuple[int, str], tuple[Rows, Rows]] = {}

    def by_fitting(self, unit: Unit, meter: str) -> Rows:
        """The unit's rows of `unit_ages`."""
        if (key := (unit.component_id, meter)) not in self._read:
            ages = unit_ages(*key)
            self._read[key] = ages, np.ascontiguousarray(ages["unit"])
        ages, units = self._read[key]
        return ages[slice(*np.searchsorted(units, [unit.pk, unit.pk + 1]))]

    def of(self, unit: Unit, *, ever_fitted: bool) -> dict[str, float | None]:
        """None also until its first fitting has been computed."""
        if not ever_fitted:
            return {"km": unit.initial_km or 0.0, "hours": None if unit.initial_km else 0.0}
        rows = {meter: self.by_fitting(unit, meter) for meter in METERS}
        return {meter: known(own["age"][-1]) if len(own) else None for meter, own in rows.items()}


def with_state(units: QuerySet[Unit], actor: Actor, now: datetime) -> Any:
    """With what `state_of` needs."""
    present = fitted_at(now).filter(vehicle__in=present_vehicles(actor).values("pk"))
    ever = Exists(Fitting.objects.filter(unit=OuterRef("pk"), fitted_at__lte=now))
    prefetch = Prefetch("fittings", present.select_related("vehicle", "position"), to_attr="present")
    return with_status(units, now).annotate(ever_fitted=ever).prefetch_related(prefetch)


def state_of(unit: Any, ages: Ages) -> UnitState:
    fitting = next(iter(unit.present), None)
    return UnitState(Status(unit.status), fitting, ages.of(unit, ever_fitted=unit.ever_fitted))


def unit_states(units: Iterable[Unit], actor: Actor, now: datetime) -> dict[int, UnitState]:
    ages = Ages()
    return {
        unit.pk: state_of(unit, ages)
        for ids in batches([each.pk for each in units], 900)
        for unit in with_state(Unit.objects.filter(pk__in=ids), actor, now)
    }
