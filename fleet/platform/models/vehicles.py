from datetime import date
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from fleet.platform.language import time_text
from fleet.platform.models.fields import meter_field, meters_not_negative, optional_day_field, text_field
from fleet.platform.models.money import price_field
from fleet.platform.models.names import Depot, VehicleClass, VehicleModel
from fleet.platform.models.origins import Record
from fleet.platform.models.settings import check_log_dates
from fleet.platform.times import check_year


def depot_on(day: Any, *, vehicle: str, first_depot: str) -> Coalesce:
    """The id of a vehicle's depot on a day, as a query expression. The last two are field paths."""
    transfers = Transfer.objects.filter(vehicle=OuterRef(vehicle), date__lte=day).order_by("-date")
    return Coalesce(
        Subquery(transfers.values("depot")[:1]), first_depot, output_field=models.BigIntegerField()
    )


class VehicleQuerySet(models.QuerySet["Vehicle"]):
    def with_depot_on(self, day: date) -> Any:
        """Adds `present_depot_id`."""
        return self.annotate(present_depot_id=depot_on(day, vehicle="pk", first_depot="depot"))


class Vehicle(Record):
    code = text_field(_("code"), unique=True)
    model = models.ForeignKey(VehicleModel, models.PROTECT, verbose_name=_("model"), null=True, blank=True)
    depot = models.ForeignKey(
        Depot,
        models.PROTECT,
        verbose_name=_("first depot"),
        null=True,
        blank=True,
        help_text=_("Record a later move as a transfer, so that past figures stay with this depot."),
    )
    vin = text_field(_("VIN"), blank=True, db_index=True)
    plate = text_field(_("plate"), blank=True)
    device_id = text_field(_("tracker"), blank=True, db_index=True)
    commissioned_on = optional_day_field(_("commissioned on"))
    retired_on = optional_day_field(_("retired on"), help_text=_("Its last day in the fleet."))
    records_from = optional_day_field(
        _("shop log complete from"), help_text=_("Leave empty to use the fleet's date.")
    )
    records_until = optional_day_field(
        _("shop log complete until"),
        help_text=_("For a vehicle whose later jobs are recorded elsewhere. Figures stop at this day."),
    )
    last_seen_on = optional_day_field(
        _("last seen in the fleet"),
        help_text=_("For a vehicle without recent records, so that it is not presumed gone before this day."),
    )
    initial_odometer_km = meter_field(_("odometer at commissioning"))
    initial_engine_hours = meter_field(_("engine hours at commissioning"))
    vehicle_class = models.ForeignKey(
        VehicleClass,
        models.PROTECT,
        verbose_name=_("class"),
        null=True,
        blank=True,
        help_text=_("Like vehicles of several models, such as city buses."),
    )
    purchase_price = price_field(_("purchase price"))
    sale_price = price_field(_("sale price"))
    warranty_until = optional_day_field(_("warranty until"), help_text=_("Its last day under warranty."))
    warranty_km = meter_field(_("warranty up to odometer"))

    objects: ClassVar[Any] = VehicleQuerySet.as_manager()

    class Meta:
        verbose_name, verbose_name_plural = _("vehicle"), _("vehicles")
        ordering = ["code"]
        constraints = [
            meters_not_negative("vehicle", "initial_odometer_km", "initial_engine_hours"),
            models.CheckConstraint(
                name="vehicle_retired_after_commissioning",
                condition=models.Q(retired_on__gte=models.F("commissioned_on")),
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        if self.commissioned_on and self.retired_on and self.retired_on < self.commissioned_on:
            raise ValidationError({"retired_on": _("A vehicle cannot retire before it is commissioned.")})
        for first in (self.commissioned_on, self.records_from):
            check_log_dates(first, self.records_until)

    def depot_on(self, day: date) -> Depot | None:
        moves = [transfer for transfer in self.transfers.all() if transfer.date <= day]
        return max(moves, key=lambda transfer: transfer.date).depot if moves else self.depot


class Transfer(Record):
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, verbose_name=_("vehicle"), related_name="transfers")
    date = models.DateField(_("date"), validators=[check_year], help_text=_("Its first day at the depot."))
    depot = models.ForeignKey(Depot, models.PROTECT, verbose_name=_("depot"))

    class Meta:
        verbose_name, verbose_name_plural = _("transfer"), _("transfers")
        constraints = [models.UniqueConstraint(name="one_transfer_a_day", fields=["vehicle", "date"])]

    def __str__(self) -> str:
        return f"{self.vehicle} → {self.depot}, {time_text(self.date)}"


def unconstrained_vehicle_key(**options: Any) -> "models.ForeignKey[Vehicle, Vehicle]":
    """Without a constraint, so that a worker and a writer never wait for each other's locks."""
    return models.ForeignKey(Vehicle, models.DO_NOTHING, db_constraint=False, **options)
