"""What is known of the devices that send telemetry."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.features.meters.models import Source
from fleet.platform.models.fields import text_field
from fleet.platform.models.origins import Origin
from fleet.platform.models.vehicles import Vehicle


class Tracker(models.Model):
    """A Traccar device, and the one of its distance counters that is used."""

    class Counter(models.TextChoices):  # in order of preference
        OBD = "obdOdometer", _("obdOdometer: from the vehicle")
        OWN = "odometer", _("odometer: the tracker's counter")
        GPS = "totalDistance", _("totalDistance: summed from GPS")

    device_id = text_field(_("tracker"), unique=True)
    counter = models.CharField(_("distance counter"), max_length=13, choices=Counter.choices)
    # A source for each tracker and counter, because each may have a zero of its own.
    source = models.ForeignKey(Source, models.CASCADE, related_name="+")

    class Meta:
        verbose_name_plural = _("trackers")

    def __str__(self) -> str:
        return self.device_id


class UnknownDevice(models.Model):
    """A sender that no vehicle answers to."""

    device_id = text_field(_("device"), unique=True)
    label = text_field(_("its own description"), blank=True)
    format = models.CharField(max_length=10)
    first_seen_at = models.DateTimeField()
    last_seen_at = models.DateTimeField()
    kept = models.PositiveIntegerField(default=0)
    dropped = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return self.device_id


class KeptMessage(models.Model):
    """What an unknown device said, waiting for its vehicle."""

    device = models.ForeignKey(UnknownDevice, models.CASCADE, related_name="messages", db_index=False)
    time = models.DateTimeField()
    digest = models.CharField(max_length=32)
    content = models.JSONField()
    depot_ids = models.JSONField(null=True)  # the sender's limit, which still holds when this is applied
    origin = models.ForeignKey(Origin, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="kept_once", fields=["device", "time", "digest"])]

    def __str__(self) -> str:
        return f"{self.device}, {self.time}"


class TrackerAssignment(models.Model):
    """A tracker is on a vehicle from `since` until its next assignment. Follows `Vehicle.device_id`."""

    device_id = text_field(_("tracker"))
    vehicle = models.ForeignKey(
        Vehicle, models.CASCADE, null=True, related_name="trackers"
    )  # null: taken off
    since = models.DateTimeField(null=True)  # null: from the beginning
    made_at = models.DateTimeField(null=True)  # null: long ago, or as a correction

    class Meta:
        verbose_name_plural = _("tracker assignments")
        indexes = [models.Index(name="tracker_by_device", fields=["device_id", "since"])]

    def __str__(self) -> str:
        return f"{self.device_id} → {self.vehicle}"
