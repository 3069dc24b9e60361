from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.telematics.services.trackers import follow_tracker
from fleet.platform.access import Actor, own_depots
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.kinds import VEHICLE, Column, Kind, NameList, Type, register_kind, register_names


class VehicleKind(Kind):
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

    def after_bulk_add(self, records: Sequence[Vehicle]) -> None:
        for vehicle in records:
            follow_tracker(vehicle, "")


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
            Column("initial_odometer_km", Type.KM),
            Column("initial_engine_hours", Type.NUMBER),
        ),
        key=("code",),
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
    ),
    import_order=20,
)
register_names(DepotList("depots", Depot, _("Where vehicles are based."), added_by_anyone=False), order=10)
register_names(NameList("models", VehicleModel, _("Makes and types of vehicle.")), order=20)
