"""A vehicle's `depot` is today's, so a change of it is a transfer. The stored one is `first_depot`."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Prefetch, prefetch_related_objects

from api.common.access import actor_of
from api.records.filters import Filter, vehicle_filters, vehicles_at
from api.records.routes import record_routes
from api.records.schema import Schema
from api.records.views import RecordViewSet
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.entries import edit_vehicle
from fleet.records.kinds import Column, EntryOutcome, Type
from fleet.records.rows import Row, read_row

_DEPOTS = [Column("depot", Type.NAME), Column("first_depot", Type.NAME)]


class VehicleViewSet(RecordViewSet):
    own_keys = frozenset(column.name for column in _DEPOTS)

    def filters(self) -> list[Filter]:
        own = vehicle_filters("pk", "model", lambda vehicles, ids: vehicles.filter(pk__in=vehicles_at(ids)))
        return own + super().filters()

    @classmethod
    def describe(cls, properties: Schema, *, sent: bool) -> None:
        properties["first_depot"] = properties["depot"]
        properties["depot"] = properties["depot"] | {
            "description": "Today's depot. A change adds a transfer."
        }

    def rows(self, records: Sequence[Vehicle]) -> list[Row]:
        prefetch_related_objects(records, Prefetch("transfers", Transfer.objects.select_related("depot")))
        depots = [vehicle.depot_on(self.fleet.today) for vehicle in records]
        return [
            row | {"depot": depot.name if depot else None, "first_depot": row["depot"]}
            for row, depot in zip(super().rows(records), depots, strict=True)
        ]

    def add(self, row: Row) -> tuple[Any, EntryOutcome]:
        depots = read_row(_DEPOTS, row, self.fleet.zone)
        first = depots.get("first_depot") or depots.get("depot")
        vehicle, outcome = super().add(row | {"depot": first})
        if depots.get("depot") not in (None, first):
            edit_vehicle(vehicle, {}, actor_of(self.request), depot_today=depots["depot"])
        return vehicle, outcome

    def edit(self, record: Vehicle, row: Row, shown: Row) -> None:
        depots = shown | read_row(_DEPOTS, row, self.fleet.zone)
        edit_vehicle(
            record,
            row | {"depot": depots["first_depot"]},
            actor_of(self.request),
            depot_today=depots["depot"],
        )


urlpatterns = record_routes("vehicles", VehicleViewSet)
