"""How each kind of record is listed, searched and laid out."""

from typing import Any

from django.contrib import admin
from django.db.models import Prefetch, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.platform.access import own_depots
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.ui.admin.base import Group
from fleet.ui.admin.listing import DepotFilter, YesNoFilter
from fleet.ui.admin.record_admin import (
    VEHICLE_SEARCH,
    RecordAdmin,
    layout,
)
from fleet.ui.admin.site import site


class RetiredFilter(YesNoFilter):
    title, parameter_name, labels = (
        pgettext_lazy("in service or retired", "service"),
        "retired",
        (_("Retired"), _("In the fleet")),
    )

    def condition(self, request: Any, model: Any) -> Q:
        return Q(retired_on__lt=request.fleet.today)


@admin.register(Vehicle, site=site)
class VehicleAdmin(RecordAdmin):
    kind_name = "vehicles"
    group, order = Group.FLEET, 10
    about = _("Each vehicle's code, model, first depot and tracker.")
    listed = ["code", "model", "depot_today", "plate", "commissioned_on", "retired_on", "device_id"]
    list_filter = [RetiredFilter, DepotFilter, "model"]
    search_fields = ["code", "plate", "vin", "device_id", "model__name"]
    search_help_text = _("Code, plate, VIN, tracker or model")
    autocomplete_fields = ["model", "vehicle_class"]
    ordering = ["code"]
    fieldsets = layout(
        *["code", "model", "depot", "plate", "vin", "device_id", "commissioned_on", "initial_odometer_km"],
        *["initial_engine_hours", "retired_on", "records_from", "records_until", "last_seen_on"],
        *["vehicle_class", "purchase_price", "sale_price", "warranty_until", "warranty_km"],
    )

    def get_queryset(self, request: Any) -> Any:
        transfers = Prefetch("transfers", Transfer.objects.select_related("depot"))
        return super().get_queryset(request).prefetch_related(transfers)

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **options: Any) -> Any:
        form = super().get_form(request, obj, change, **options)
        offered = Q(pk__in=own_depots(request.actor)) | Q(pk=obj.depot_id if obj else None)
        form.base_fields["depot"].queryset = Depot.objects.filter(offered)
        return form

    def links(self, request: Any, record: Any) -> list[tuple[Any, str]]:
        transfer = reverse(
            "admin:fleet_transfer_add", query={"vehicle": record.pk, "date": request.fleet.today}
        )
        return [*super().links(request, record), (_("Transfer to another depot"), transfer)]

    @admin.display(description=_("depot today"))
    def depot_today(self, vehicle: Vehicle) -> Any:
        return vehicle.depot_on(timezone.localdate())


@admin.register(Transfer, site=site)
class TransferAdmin(RecordAdmin):
    kind_name = "transfers"
    group, order = Group.FLEET, 20
    about = _("Moves between depots. Past figures stay with the former depot.")
    listed = ["vehicle", "date", "depot"]
    list_filter = [DepotFilter]
    search_fields = [*VEHICLE_SEARCH, "depot__name"]
    search_help_text = _("Vehicle or depot")
    autocomplete_fields = ["vehicle"]  # not the depot: a vehicle may leave for one that is not the viewer's
    ordering = ["-date"]
    fieldsets = layout(*listed)
