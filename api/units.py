"""A unit comes with where it is now, and its age."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils import timezone

from api.common.access import actor_of
from api.records.filters import Filter, Records, ids_named, name_filter
from api.records.routes import record_routes
from api.records.schema import Schema
from api.records.views import RecordViewSet
from fleet.features.jobs.models import Supplier
from fleet.features.parts.models import Component
from fleet.features.units.models import Unit
from fleet.features.units.selectors.states import Status, fitted_at, unit_states, with_status
from fleet.platform.access import present_vehicles
from fleet.platform.models.vehicles import Vehicle
from fleet.records.rows import Row
from fleet.results.freshness import freshness
from fleet.results.selection import select

_AGE = "Since it was new or rebuilt, at the last good point. Null if readings do not cover a fitting."
_DERIVED: dict[str, Schema] = {
    "age_km": {"type": ["number", "null"], "description": _AGE},
    "age_hours": {"type": ["number", "null"], "description": "Likewise in engine hours."},
    "vehicle": {"type": ["string", "null"], "description": "Null unless it is on one of yours."},
    "position": {"type": ["string", "null"]},
    "status": {"type": "string", "description": f"One of: {', '.join(Status.values)}."},
    "stale": {"type": "boolean", "description": "A write has yet to reach the ages."},
}


class UnitViewSet(RecordViewSet):
    own_keys = frozenset(_DERIVED)  # ignored, so that a reply may be sent back

    def filters(self) -> list[Filter]:
        def on_vehicles(units: Records, codes: list[str]) -> Records:
            own = present_vehicles(actor_of(self.request)).filter(pk__in=ids_named(Vehicle, codes))
            present = fitted_at(timezone.now()).filter(unit=OuterRef("pk"), vehicle__in=own.values("pk"))
            return units.filter(Exists(present))

        def by_status(units: Records, status: str) -> Any:
            return with_status(units, timezone.now()).filter(status=status)

        return [
            *super().filters(),
            name_filter("component", Component, "component"),
            name_filter("supplier", Supplier, "supplier"),
            Filter(
                "vehicle", on_vehicles, "The vehicle that it is on now. May be repeated.", repeatable=True
            ),
            Filter("status", by_status, _DERIVED["status"]["description"]),
        ]

    @classmethod
    def describe(cls, properties: Schema, *, sent: bool) -> None:
        if not sent:
            properties |= _DERIVED

    def present(self, records: Sequence[Unit]) -> list[Row]:
        stale = freshness(select(actor_of(self.request))).stale
        states, rows = unit_states(records, actor_of(self.request), timezone.now()), super().present(records)
        for row in rows:
            state = states[row["id"]]
            fitting = state.fitting
            row |= {f"age_{meter}": age for meter, age in state.ages.items()}
            row["vehicle"] = fitting and fitting.vehicle.code
            row["position"] = fitting.position.name if fitting and fitting.position else None
            row["status"], row["stale"] = state.status.value, stale
        return rows


class FittingViewSet(RecordViewSet):
    def filters(self) -> list[Filter]:
        return [*super().filters(), name_filter("serial", Unit, "unit")]


urlpatterns = [*record_routes("units", UnitViewSet), *record_routes("fittings", FittingViewSet)]
