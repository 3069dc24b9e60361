"""The stored records that a rule of `doubts_about` questions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from fleet.features.health.selectors.scope import Scope
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS, Column, kind_of
from fleet.records.validation import DOUBT_RULES


@dataclass(frozen=True)
class Doubted:
    record: Any
    row: Any  # the record itself, or one of its lines
    field: str
    message: str

    @property
    def vehicle(self) -> Vehicle:
        return self.record if isinstance(self.record, Vehicle) else self.record.vehicle

    @property
    def vehicle_id(self) -> int:
        return self.vehicle.pk

    @property
    def code(self) -> str:
        return self.vehicle.code

    @property
    def kind(self) -> str:
        return kind_of(self.record).name

    @property
    def column(self) -> Column:
        return next(each for each in kind_of(self.record).column.values() if each.field == self.field)

    @property
    def model_field(self) -> Any:
        return self.row._meta.get_field(self.field)

    @property
    def value(self) -> Any:
        return getattr(self.row, self.field)

    @property
    def key(self) -> str:
        """With the value, so that another wrong one is asked about again. A line has no lasting id."""
        return f"{self.kind}:{self.record.pk}:{self.field}:{self.value}"


def implausible_values(scope: Scope) -> list[Doubted]:
    now, found = scope.selection.now, {}
    for rule in DOUBT_RULES.values():
        if rule.candidates:
            for record, row in _with_records(scope, rule.model.objects.filter(rule.candidates(now))):
                if message := rule.doubt(row, now):
                    doubted = Doubted(record, row, rule.field, message)
                    found[doubted.key] = doubted
    return list(found.values())


def _with_records(scope: Scope, rows: QuerySet[Any]) -> Iterator[tuple[Any, Any]]:
    parent = next((kind.line_parent for kind in KINDS.values() if kind.line_model is rows.model), None)
    path = "pk" if rows.model is Vehicle else f"{parent}__vehicle" if parent else "vehicle"
    if not scope.is_whole_fleet:
        rows = rows.filter(**{f"{path}__in": scope.vehicles.values("pk")})
    for row in (rows if rows.model is Vehicle else rows.select_related(path)).order_by("pk"):
        yield getattr(row, parent) if parent else row, row
