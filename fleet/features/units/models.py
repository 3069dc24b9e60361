from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Supplier
from fleet.features.parts.models import Component, Position
from fleet.platform.language import time_text
from fleet.platform.models.fields import meter_field, optional_day_field, text_field
from fleet.platform.models.money import price_field
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year


class Unit(Record):
    serial = text_field(_("serial number"), unique=True)
    component = models.ForeignKey(Component, models.PROTECT, verbose_name=_("component"))
    supplier = models.ForeignKey(Supplier, models.PROTECT, verbose_name=_("supplier"), null=True, blank=True)
    price = price_field(_("price"))
    purchased_on = optional_day_field(_("purchased on"))
    warranty_until = optional_day_field(_("warranty until"), help_text=_("Its last day under warranty."))
    warranty_km = meter_field(_("warranty up to age"))
    initial_km = meter_field(_("age before its first fitting"))
    scrapped_on = optional_day_field(_("scrapped on"))

    name_field = "serial"
    unknown_message = _("There is no unit with the serial number %(name)r.")

    class Meta:
        verbose_name, verbose_name_plural = _("serial unit"), _("serial units")
        ordering = ["serial"]

    def __str__(self) -> str:
        return self.serial


class Fitting(Record):
    """One unit in one place, from `fitted_at` up to but not including `removed_at`."""

    class Removal(models.TextChoices):
        FAILED = "failed", _("failed")
        WORN = "worn", _("worn out")
        PLANNED = "planned", _("replaced as planned")
        MOVED = "moved", _("moved or stored")

    unit = models.ForeignKey(
        Unit, models.PROTECT, verbose_name=_("serial number"), related_name="fittings", db_index=False
    )
    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, verbose_name=_("vehicle"), related_name="fittings", db_index=False
    )
    position = models.ForeignKey(Position, models.PROTECT, verbose_name=_("position"), null=True, blank=True)
    fitted_at = models.DateTimeField(_("fitted"), validators=[check_year])
    removed_at = models.DateTimeField(
        _("removed"), null=True, blank=True, validators=[check_year], help_text=_("Empty while it is fitted.")
    )
    removal = models.CharField(
        _("reason for removal"), max_length=7, choices=Removal.choices, blank=True, default=""
    )
    rebuilt = models.BooleanField(
        _("rebuilt"),
        default=False,
        help_text=_("It was rebuilt or retreaded before this fitting, so its age starts again."),
    )
    # The fields that came as a date alone.
    plain_dates = models.CharField(max_length=60, blank=True, editable=False, default="", db_default="")

    class Meta:
        verbose_name, verbose_name_plural = _("fitting"), _("fittings")
        constraints = [
            models.UniqueConstraint(name="fitting_key", fields=["vehicle", "unit", "fitted_at"]),
            models.CheckConstraint(
                name="fitting_ends_after_start", condition=models.Q(removed_at__gte=models.F("fitted_at"))
            ),
        ]
        indexes = [
            models.Index(name="fittings_of_unit", fields=["unit", "fitted_at"]),
            models.Index(name="open_fittings", fields=["vehicle"], condition=models.Q(removed_at=None)),
        ]

    def __str__(self) -> str:
        return f"{self.unit}, {self.vehicle}, {time_text(timezone.localtime(self.fitted_at), date_only=True)}"

    def clean(self) -> None:
        if self.removal and not self.removed_at:
            raise ValidationError({"removed_at": _("A reason for removal needs the time of the removal.")})
        if self.fitted_at and self.removed_at and self.removed_at < self.fitted_at:
            raise ValidationError({"removed_at": _("The end lies before the start.")})
