from datetime import date
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.platform.models.fields import check_number, optional_day_field, text_field
from fleet.platform.models.money import price_field
from fleet.platform.units import KM_PER_MILE


def check_time_zone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise ValidationError(_("Use a zone name such as Europe/Kyiv.")) from None


def check_log_dates(first: date | None, records_until: date | None) -> None:
    if first and records_until and records_until < first:
        message = _("The shop log cannot end before it begins, on %(day)s.") % {"day": first.isoformat()}
        raise ValidationError({"records_until": message})


class FleetSettings(models.Model):
    """The one row of what the fleet has chosen."""

    class DistanceUnit(models.TextChoices):
        KM = "km", _("kilometres")
        MILES = "miles", pgettext_lazy("name of the unit", "miles")

    name = text_field(_("name of the fleet"), blank=True)
    time_zone = models.CharField(_("time zone"), max_length=64, validators=[check_time_zone])
    distance_unit = models.CharField(
        _("distances in"), max_length=5, choices=DistanceUnit.choices, default=DistanceUnit.KM
    )
    currency = text_field(_("currency"), max_length=8, blank=True, help_text=_("A code such as EUR or USD."))
    records_from = optional_day_field(
        _("shop log complete from"),
        help_text=_("Earlier time, distance and events are not counted. A vehicle may have its own date."),
    )
    records_until = optional_day_field(
        _("shop log complete until"),
        help_text=_("Later time is not counted. A later job moves this date on."),
    )
    first_record_on = models.DateField(null=True, editable=False)  # of any job or downtime but a stray one
    repeat_repair_days = models.PositiveSmallIntegerField(
        _("repeat repair within, days"), default=30, validators=[MinValueValidator(1), MaxValueValidator(365)]
    )
    infer_idle_days = models.BooleanField(
        _("infer idle days from trackers"),
        default=False,
        help_text=_("A fit vehicle whose live tracker shows no movement all day counts as idle."),
    )
    downtime_day_price = price_field(
        _("price of a day out of service"),
        help_text=_("What 24 hours in the workshop lose you. It is shown beside spending, never inside it."),
    )
    inflation_percent = models.FloatField(
        _("inflation, % a year"),
        null=True,
        blank=True,
        validators=[check_number, MinValueValidator(-20), MaxValueValidator(200)],
        help_text=_("Brings past costs to today's prices where years are compared. Spending stays as paid."),
    )
    second_factor_roles = models.JSONField(default=list, db_default=[], blank=True, editable=False)
    is_set_up = models.BooleanField(default=False, editable=False)
    simulated = models.BooleanField(default=False, editable=False)

    class Meta:
        constraints = [models.CheckConstraint(name="one_fleet", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def load(cls) -> "FleetSettings":
        first_zone = settings.FLEET_TIME_ZONE or settings.MACHINE_TIME_ZONE
        return cls.objects.get_or_create(pk=1, defaults={"time_zone": first_zone})[0]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    @property
    def uses_miles(self) -> bool:
        return self.distance_unit == self.DistanceUnit.MILES

    @property
    def km_per_unit(self) -> float:
        return KM_PER_MILE if self.uses_miles else 1.0

    @property
    def inflation_rate(self) -> float:
        """A share a year; 0 if none is set."""
        return (self.inflation_percent or 0.0) / 100

    @property
    def default_records_from(self) -> date | None:
        return self.records_from or self.first_record_on
