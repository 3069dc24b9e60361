"""Whose data is checked, and which findings a person has already dismissed."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.db.models import CharField, QuerySet, Value
from django.db.models.functions import Cast, Concat

from fleet.features.health.models import Dismissal
from fleet.platform.models.vehicles import Vehicle
from fleet.results.selection import Selection

Findings = list[Any] | QuerySet[Any]  # a query where there may be very many


@dataclass
class Scope:
    """A vehicle's doubts are those of its present depot, whatever their date."""

    selection: Selection

    @property
    def is_whole_fleet(self) -> bool:
        chosen = self.selection
        return chosen.depot_ids is None and chosen.model_id is None and chosen.vehicle_id is None

    @cached_property
    def vehicles(self) -> QuerySet[Vehicle]:
        chosen, vehicles = self.selection, Vehicle.objects.order_by()
        if chosen.depot_ids is not None:
            today = chosen.now.astimezone(chosen.fleet.zone).date()
            vehicles = vehicles.with_depot_on(today).filter(present_depot_id__in=chosen.depot_ids)
        wanted = {"model": chosen.model_id, "pk": chosen.vehicle_id}
        return vehicles.filter(**{name: pk for name, pk in wanted.items() if pk is not None})

    @cached_property
    def codes(self) -> dict[int, str]:
        return dict(self.vehicles.values_list("pk", "code"))

    def own(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows if self.is_whole_fleet else rows.filter(vehicle__in=self.vehicles.values("pk"))

    def dismissed(self, subject: str, lapse: timedelta | None = None) -> set[str]:
        found = Dismissal.objects.filter(subject=subject)
        if lapse:
            found = found.filter(at__gt=self.selection.now - lapse)
        return set(found.values_list("key", flat=True))


def key_of(*fields: str) -> Concat:
    parts = [part for field in fields for part in (Cast(field, CharField()), Value(":"))]
    return Concat(*parts, output_field=CharField())


def with_keys(findings: Findings, keys: Collection[str]) -> list[Any]:
    if isinstance(findings, list):
        return [finding for finding in findings if finding.key in keys]
    return list(findings.filter(key__in=keys))
