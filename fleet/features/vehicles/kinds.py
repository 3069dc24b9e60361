from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.telematics.services.trackers import follow_tracker
from fleet.platform.access import Actor, own_depots
from fleet.platform.models.names import Depot, VehicleClass, VehicleModel
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.kinds import VEHICLE, Column, Fields, Kind, NameList, Type, register_kind, register_names


class VehicleKind(Kind):
    exclusive_columns = {"device_id": _("The tracker %(value)s is on another vehicle.")}

    def check_against_others(self, record: Vehicle) -> None:
        if (
            record.device_id
            and Vehicle.objects.exclude(pk=record.pk).filter(device_id=record.device_id).exists()
        ):
            raise ValidationError(
                {"device_id": _("This tracker is on another vehicle. Take it off there first.")}
            )

    def after_save(self, record: Vehicle, stored: Vehicle | None) -> None:
        # Late, since the readers of the formats would slow the start of every command.
        from fleet.features.telematics.services.unknown_devices import apply_kept_messages

        follow_tracker(record, stored.device_id if stored else "")
        apply_kept_messages([record.device_id, record.vin, record.code])

    def after_bulk_save(self, saved: Sequence[tuple[Vehicle, Vehicle | None]]) -> None:
        """All trackers come off before any goes on, so that two can be swapped."""
        former = [(vehicle, stored.device_id if stored else "") for vehicle, stored in saved]
        moves = [(vehicle, device_id) for vehicle, device_id in former if device_id != vehicle.device_id]
        for vehicle, device_id in moves:
            follow_tracker(Vehicle(pk=vehicle.pk), device_id)
        for vehicle, _device_id in moves:
            follow_tracker(vehicle, "")

    def to_file(self, record: Vehicle, fleet: FleetSettings) -> dict[str, Any]:
        """The fleet's own date is no record, so each vehicle carries it."""
        day = record.records_from or fleet.records_from
        return {"records_from": day and day.isoformat()}

    def from_file(self, values: Fields, stored: Fields, fleet: FleetSettings) -> None:
        if stored["records_from"] is None and values["records_from"] == fleet.records_from:
            values["records_from"] = None


class DepotList(NameList):
    def visible_to(self, actor: Actor) -> QuerySet[Depot]:
        return own_depots(actor)


register_kind(
    VehicleKind(
        "vehicles",
        Vehicle,
        (
            Column("code", Type.TEXT, required=True),
            Column("model", Type.NAME),
            Column("depot", Type.NAME),
            Column("vin", Type.TEXT),
            Column("plate", Type.TEXT),
            Column("device_id", Type.TEXT),
            Column("commissioned_on", Type.DAY),
            Column("retired_on", Type.LAST_DAY),
            Column("records_from", Type.DAY),
            Column("records_until", Type.LAST_DAY),
            Column("last_seen_on", Type.DAY),
            Column("initial_odometer_km", Type.KM),
            Column("initial_engine_hours", Type.NUMBER),
            Column("class", Type.NAME, stored_as="vehicle_class"),
            Column("purchase_price", Type.NUMBER),
            Column("sale_price", Type.NUMBER),
            Column("warranty_until", Type.LAST_DAY),
            Column("warranty_km", Type.KM),
        ),
        key=("code",),
        takes_attachments=True,
    ),
    import_order=10,
)
register_kind(
    Kind(
        "transfers",
        Transfer,
        (VEHICLE, Column("date", Type.DAY, required=True), Column("depot", Type.NAME, required=True)),
        key=("vehicle", "date"),
        time_field="date",
        label=_("Transfers between depots"),
        former_depot_writes=False,  # or it could take the vehicle back
    ),
    import_order=20,
)
register_names(DepotList("depots", Depot, _("Where vehicles are based."), added_by_anyone=False), order=10)
register_names(NameList("models", VehicleModel, _("Makes and types of vehicle.")), order=20)
register_names(NameList("classes", VehicleClass, _("Groups of like models, such as city buses.")), order=25)
