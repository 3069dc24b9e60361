from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Job
from fleet.platform.models.vehicles import Vehicle


def reopen(collector: Any, field: Any, lines: Any, using: str) -> None:
    """A code whose failure is deleted is new again."""
    status = field.model._meta.get_field("status")
    collector.add_field_update(status, FaultCode.Status.NEW, lines.filter(status=FaultCode.Status.FAILURE))
    models.SET_NULL(collector, field, lines, using)


class FaultCode(models.Model):
    """One code of one vehicle, however often it was reported. By itself it is no failure."""

    class Standard(models.TextChoices):
        OBD2 = "obd2", "OBD-II"
        J1939 = "j1939", "J1939"
        OTHER = "other", _("maker's own")

    class Status(models.TextChoices):
        NEW = "new", _("new")
        WATCHED = "watched", _("watched")
        IGNORED = "ignored", _("ignored")
        FAILURE = "failure", _("made a failure")

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, related_name="fault_codes", db_index=False)
    code = models.CharField(max_length=200)
    standard = models.CharField(max_length=5, choices=Standard.choices)
    spn = models.PositiveIntegerField(null=True)
    fmi = models.PositiveSmallIntegerField(null=True)
    description = models.CharField(max_length=200, blank=True)
    first_seen_at = models.DateTimeField()
    last_seen_at = models.DateTimeField(db_index=True)
    count = models.PositiveIntegerField()  # of its sightings
    status = models.CharField(max_length=7, choices=Status.choices, default=Status.NEW, db_default="new")
    decided_at = models.DateTimeField(null=True)
    decided_by = models.CharField(max_length=220, blank=True, default="", db_default="")
    failure = models.ForeignKey(Job, reopen, null=True, related_name="fault_codes")

    class Meta:
        verbose_name_plural = _("fault codes")
        constraints = [models.UniqueConstraint(name="fault_code_key", fields=["vehicle", "code"])]

    def __str__(self) -> str:
        return f"{self.vehicle}: {self.code}"


class FaultSighting(models.Model):
    """A moment at which a code was reported. Kept so that a repeated message is not counted again."""

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, related_name="+", db_index=False)
    code = models.CharField(max_length=200)
    time = models.DateTimeField()
    device_id = models.CharField(max_length=200, blank=True, default="", db_default="")  # empty: not known

    class Meta:
        verbose_name_plural = _("reports of fault codes")
        constraints = [models.UniqueConstraint(name="sighting_key", fields=["vehicle", "code", "time"])]

    def __str__(self) -> str:
        return f"{self.code}, {self.time}"
