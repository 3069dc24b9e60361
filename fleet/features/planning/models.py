"""How often each kind of maintenance is to be done."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.features.jobs.models import MaintenanceKind
from fleet.platform.models.fields import check_number, meter_field, optional_day_field
from fleet.platform.models.names import VehicleModel
from fleet.platform.models.vehicles import Vehicle

SHORTEST_MONTH_DAYS = 28
_DEFAULT_MARGIN_SHARE = 0.1
_MONTH_DAYS = 365.25 / 12


def _meter_interval(label: Any) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=[check_number, MinValueValidator(1)])


def _whole(label: Any, least: int, most: int) -> "models.IntegerField[int | None, int | None]":
    limits = [MinValueValidator(least), MaxValueValidator(most)]
    return models.IntegerField(label, null=True, blank=True, validators=limits)


class ServicePlan(models.Model):
    """For one kind, a vehicle's own plan outranks its model's, and that one the plan for every vehicle."""

    class Counted(models.TextChoices):
        FROM_LAST = "from_last", _("from the last completion")
        GRID = "grid", _("on a fixed grid")

    kind = models.ForeignKey(MaintenanceKind, models.PROTECT, verbose_name=_("service"), related_name="plans")
    model = models.ForeignKey(VehicleModel, models.PROTECT, verbose_name=_("model"), null=True, blank=True)
    vehicle = models.ForeignKey(Vehicle, models.CASCADE, verbose_name=_("vehicle"), null=True, blank=True)
    every_km = _meter_interval(_("distance"))
    every_hours = _meter_interval(_("engine hours"))
    every_months = _whole(_("months"), 1, 600)
    every_days = _whole(pgettext_lazy("interval", "days"), 1, 20_000)
    warn_km = meter_field(_("distance ahead"))
    warn_hours = meter_field(_("engine hours ahead"))
    warn_days = _whole(_("days ahead"), 0, 20_000)
    counted = models.CharField(_("counted"), max_length=9, choices=Counted.choices, default=Counted.FROM_LAST)
    starts_on = optional_day_field(_("starts on"))
    includes = models.ManyToManyField(
        MaintenanceKind, verbose_name=_("includes"), blank=True, related_name="included_by"
    )

    class Meta:
        verbose_name, verbose_name_plural = _("maintenance plan"), _("maintenance plans")
        constraints = [
            models.UniqueConstraint(
                "kind",
                Coalesce("model", 0, output_field=models.BigIntegerField()),
                Coalesce("vehicle", 0, output_field=models.BigIntegerField()),
                name="one_plan_of_a_kind",
            ),
            models.CheckConstraint(
                name="plan_for_model_or_vehicle", condition=models.Q(model=None) | models.Q(vehicle=None)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind}, {self.applies_to}"

    def clean(self) -> None:
        if self.model_id and self.vehicle_id:
            raise ValidationError({"vehicle": _("Choose a model or a vehicle, not both.")})
        if self.every_months and self.every_days:
            raise ValidationError({"every_days": _("Give months or days, not both.")})
        days = self.every_days or (self.every_months or 0) * SHORTEST_MONTH_DAYS
        intervals = {"warn_km": self.every_km, "warn_hours": self.every_hours, "warn_days": days}
        if not any(intervals.values()):
            raise ValidationError({"every_km": _("Give a distance, engine hours, months or days.")})
        for name, interval in intervals.items():
            margin = getattr(self, name)
            if margin and not interval:
                raise ValidationError({name: _("The plan has no such interval to warn of.")})
            if margin and margin >= interval:
                raise ValidationError({name: _("The margin must be shorter than the interval.")})

    @property
    def applies_to(self) -> str:
        return str(self.vehicle or self.model or _("every vehicle"))

    def every(self, clock: str) -> float | None:
        """The interval in "km", "hours" or "days". Months are given their mean length."""
        if clock == "days" and self.every_months:
            return self.every_months * _MONTH_DAYS
        return getattr(self, f"every_{clock}")

    def margin(self, clock: str) -> float:
        """How far ahead the plan warns: as it says, or a tenth of the interval."""
        if (given := getattr(self, f"warn_{clock}")) is not None:
            return given
        usual = (self.every(clock) or 0) * _DEFAULT_MARGIN_SHARE
        return round(usual) if clock == "days" else usual
