from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.language import time_text
from fleet.platform.models.fields import Meter, meter_field, meters_not_negative
from fleet.platform.models.names import Named
from fleet.platform.models.origins import Origin, Record
from fleet.platform.models.vehicles import Vehicle, unconstrained_vehicle_key
from fleet.platform.times import check_year

METER_FIELDS: dict[str, str] = {Meter.KM: "odometer_km", Meter.HOURS: "engine_hours"}
INITIAL_FIELDS: dict[str, str] = {Meter.KM: "initial_odometer_km", Meter.HOURS: "initial_engine_hours"}
REVIEW_FIELDS: dict[str, str] = {Meter.KM: "odometer_review", Meter.HOURS: "hours_review"}

# A date alone may have several readings. They lie a microsecond apart in its first second, so the key holds.
NEXT_ON_DATE, LAST_ON_DATE = timedelta(microseconds=1), timedelta(microseconds=999_999)


class Source(Named):
    """Where readings come from. Readings that name none share the source with the empty name."""

    own_zero = models.BooleanField(
        _("counts from its own zero"),
        default=False,
        help_text=_("As a sum of GPS distances does. It is joined to the dashboard's figure by an offset."),
    )

    class Meta(Named.Meta):
        verbose_name = _("source of readings")
        verbose_name_plural = _("sources of readings")

    def __str__(self) -> str:
        return self.name or str(_("(not named)"))

    @classmethod
    def defaults_for(cls, name: str) -> dict[str, Any]:
        return {"own_zero": any(word in name.casefold() for word in ("totaldistance", "gps sum"))}


class Review(models.TextChoices):
    """A person's word on a meter value, which overrides the automatic cleaning."""

    ACCEPTED = "accepted", _("accepted as true")
    VOID = "void", _("void")


class MeteredRecord(Record):
    """A record that may say what the vehicle's meters showed."""

    date_only = models.BooleanField(_("time of day unknown"), default=False, db_default=False)
    odometer_km = meter_field(_("odometer"))
    engine_hours = meter_field(_("engine hours"))
    odometer_review = models.CharField(
        _("odometer review"), max_length=8, choices=Review.choices, blank=True, default="", db_default=""
    )
    hours_review = models.CharField(
        _("engine hours review"), max_length=8, choices=Review.choices, blank=True, default="", db_default=""
    )

    class Meta:
        abstract = True


class Reading(MeteredRecord):
    # Millions of rows: the unique key is the only index, and only the vehicle is checked row by row.
    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, verbose_name=_("vehicle"), db_index=False, related_name="readings"
    )
    time = models.DateTimeField(_("time"), validators=[check_year])
    source = models.ForeignKey(
        Source, models.PROTECT, verbose_name=_("source"), blank=True, db_index=False, db_constraint=False
    )
    origin = models.ForeignKey(
        Origin,
        models.PROTECT,
        null=True,
        editable=False,
        db_index=False,
        db_constraint=False,
        related_name="+",
    )

    class Meta:
        verbose_name, verbose_name_plural = _("meter reading"), _("meter readings")
        constraints = [
            models.UniqueConstraint(name="reading_key", fields=["vehicle", "time", "source"]),
            meters_not_negative("reading", "odometer_km", "engine_hours"),
            models.CheckConstraint(
                name="reading_has_a_value",
                condition=models.Q(odometer_km__isnull=False) | models.Q(engine_hours__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.vehicle}, {time_text(timezone.localtime(self.time))}"

    def clean(self) -> None:
        if self.odometer_km is None and self.engine_hours is None:
            raise ValidationError({"odometer_km": _("Give the odometer, the engine hours or both.")})

    def place_on_date(self, stored_time: datetime | None) -> None:
        """Finds a free time for a date alone. A repeat gets that of its twin, and so is refused."""
        day = self.time.replace(microsecond=0)
        same_date = Reading.objects.filter(
            vehicle=self.vehicle_id, source=self.source_id, time__range=(day, day + LAST_ON_DATE)
        )
        others = list(same_date.exclude(pk=self.pk).values_list("time", "odometer_km", "engine_hours"))
        taken = [time for time, *_values in others]
        if equal := [time for time, *values in others if values == [self.odometer_km, self.engine_hours]]:
            self.time = equal[0]
        elif stored_time and stored_time.replace(microsecond=0) == day and stored_time not in taken:
            self.time = stored_time
        else:
            self.time = max(taken) + NEXT_ON_DATE if day in taken else day


class HeldReading(models.Model):
    """A different value under a stored reading's key. It is not used unless a person prefers it."""

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, related_name="held_readings")
    time = models.DateTimeField()
    source = models.ForeignKey(Source, models.PROTECT)
    meter = models.CharField(max_length=5, choices=Meter.choices)
    value = models.FloatField()
    origin = models.ForeignKey(Origin, models.PROTECT, related_name="+")
    dismissed = models.BooleanField(default=False)  # kept, so that sending it again asks nobody again

    class Meta:
        verbose_name_plural = _("held readings")
        constraints = [
            models.UniqueConstraint(name="held_once", fields=["vehicle", "time", "source", "meter", "value"])
        ]

    def __str__(self) -> str:
        return f"{self.vehicle}: {self.value} {self.meter}"


class MeterChange(Record):
    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, verbose_name=_("vehicle"), related_name="meter_changes"
    )
    time = models.DateTimeField(_("time"), validators=[check_year])
    date_only = models.BooleanField(_("time of day unknown"), default=False)
    old_km = meter_field(_("old odometer showed"))
    new_km = meter_field(_("new odometer showed"))
    old_hours = meter_field(_("old hour meter showed"))
    new_hours = meter_field(_("new hour meter showed"))

    class Meta:
        verbose_name, verbose_name_plural = _("meter change"), _("meter changes")
        constraints = [
            meters_not_negative("meter_change", "old_km", "new_km", "old_hours", "new_hours"),
            *[
                models.UniqueConstraint(
                    name=f"one_{meter}_change_at_a_time",
                    fields=["vehicle", "time"],
                    condition=models.Q((f"old_{meter}__isnull", False)),
                    violation_error_message=_("This meter already has a change at that time."),
                )
                for meter in ("km", "hours")
            ],
        ]

    def __str__(self) -> str:
        return f"{self.vehicle}, {time_text(timezone.localtime(self.time))}"

    def clean(self) -> None:
        pairs = [("old_km", "new_km"), ("old_hours", "new_hours")]
        missing = [[field for field in pair if getattr(self, field) is None] for pair in pairs]
        for fields in missing:
            if len(fields) == 1:
                raise ValidationError({fields[0]: _("Give what both the old and the new meter showed.")})
        if all(missing):
            raise ValidationError({"old_km": _("Give the old and new odometer, or the old and new hours.")})


class SuspectPoint(models.Model):
    """A meter value that is not consistent with the vehicle's others, and is not used."""

    vehicle = unconstrained_vehicle_key(related_name="suspect_points")
    meter = models.CharField(max_length=5, choices=Meter.choices)
    kind = models.CharField(max_length=20)  # of the record that holds the value
    record_id = models.BigIntegerField(db_index=True)
    time = models.DateTimeField()
    value = models.FloatField()  # as recorded
    expected = models.FloatField(null=True)  # what the meter should have shown, by the good points

    def __str__(self) -> str:
        return f"{self.kind} {self.record_id}"


class ProposedMeterChange(models.Model):
    """A drop that is followed by a consistent run of values."""

    vehicle = unconstrained_vehicle_key(related_name="proposed_meter_changes")
    meter = models.CharField(max_length=5, choices=Meter.choices)
    time = models.DateTimeField()
    old_value = models.FloatField()
    new_value = models.FloatField()
    points = models.IntegerField()  # in the run

    def __str__(self) -> str:
        return f"vehicle {self.vehicle_id}: {self.old_value} → {self.new_value}"
