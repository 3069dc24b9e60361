"""The wear parameters, their measurements, and what the workers have learned from them."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.meters.models import MeteredRecord, Review
from fleet.features.parts.models import Component, Position
from fleet.platform.language import time_text
from fleet.platform.models.fields import Meter, check_number, meters_not_negative, text_field
from fleet.platform.models.names import Named
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year


class Parameter(Named, Record):
    component = models.ForeignKey(
        Component, models.PROTECT, verbose_name=_("component"), null=True, blank=True
    )
    unit = text_field(_("unit"), max_length=40, blank=True)
    nominal = models.FloatField(_("value when new"), validators=[check_number])
    limit = models.FloatField(_("limit"), validators=[check_number])
    exponent = models.FloatField(
        _("exponent"),
        null=True,
        blank=True,
        validators=[check_number, MinValueValidator(0.05), MaxValueValidator(20)],
        help_text=_("Wear grows with age to this power. Leave empty for steady wear."),
    )
    meter = models.CharField(_("wears with"), max_length=5, choices=Meter.choices, default=Meter.KM)

    unknown_message = _("There is no wear parameter named %(name)r.")

    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("wear parameter"), _("wear parameters")
        constraints = [
            models.CheckConstraint(
                name="limit_is_not_nominal", condition=~models.Q(limit=models.F("nominal"))
            ),
            models.CheckConstraint(name="exponent_is_positive", condition=models.Q(exponent__gt=0)),
        ]

    def clean(self) -> None:
        if self.limit is not None and self.limit == self.nominal:
            raise ValidationError({"limit": _("The limit must differ from the value when new.")})


class Measurement(MeteredRecord):
    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, verbose_name=_("vehicle"), related_name="measurements"
    )
    time = models.DateTimeField(_("time"), validators=[check_year])
    parameter = models.ForeignKey(Parameter, models.PROTECT, verbose_name=_("parameter"))
    position = models.ForeignKey(Position, models.PROTECT, verbose_name=_("position"), null=True, blank=True)
    value = models.FloatField(_("value"), validators=[check_number])
    value_review = models.CharField(
        _("value review"), max_length=8, choices=Review.choices, blank=True, default="", db_default=""
    )

    class Meta:
        verbose_name, verbose_name_plural = _("wear measurement"), _("wear measurements")
        constraints = [meters_not_negative("measurement", "odometer_km", "engine_hours")]
        indexes = [models.Index(name="measurements_of_vehicle", fields=["vehicle", "time"])]

    def __str__(self) -> str:
        return f"{self.vehicle}, {self.parameter}, {time_text(timezone.localtime(self.time), date_only=True)}"


class WearResult(models.Model):
    """What the workers have learned from all measurements of one parameter."""

    parameter_id = models.BigIntegerField()  # no constraint, so that a worker never holds up a deletion
    kind = models.CharField(max_length=20)
    stamp = models.CharField(max_length=32)  # a hash of all that it was computed from
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(name="wear_result_key", fields=["parameter_id", "kind"])]

    def __str__(self) -> str:
        return f"parameter {self.parameter_id}: {self.kind}"
