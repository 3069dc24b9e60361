"""What the write path keeps beside the records: their history, stale marks and former names."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.origins import Origin
from fleet.platform.models.vehicles import unconstrained_vehicle_key


class Change(models.Model):
    """A record before and after a write, in the form of `fleet.records.rows.to_row`.

    Records added in bulk have no change until they are edited: their origin says all there is to say.
    """

    class Action(models.TextChoices):
        ADDED = "added", _("added")
        EDITED = "edited", _("edited")
        DELETED = "deleted", _("deleted")
        RESTORED = "restored", _("restored")

    origin = models.ForeignKey(Origin, models.PROTECT, related_name="changes")
    action = models.CharField(max_length=10, choices=Action.choices)
    kind = models.CharField(max_length=40)
    record_id = models.BigIntegerField()
    # These two place the record in a depot, also once it has been deleted.
    vehicle = models.ForeignKey(
        "fleet.Vehicle", models.DO_NOTHING, null=True, db_constraint=False, related_name="+"
    )
    record_time = models.DateTimeField(null=True)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    remains = models.JSONField(null=True)  # of a deletion: see `fleet.records.remains`

    class Meta:
        indexes = [models.Index(name="change_by_record", fields=["kind", "record_id"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.record_id} {self.get_action_display()}"


class StaleMark(models.Model):
    """A vehicle's results lag behind a write. Writes only add marks, and the recompute only removes them."""

    vehicle = unconstrained_vehicle_key(related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    # Checkpoints outside these times still hold. Without them, none does.
    since_s = models.FloatField(null=True)
    until_s = models.FloatField(null=True)

    def __str__(self) -> str:
        return f"vehicle {self.vehicle_id}"


class FormerName(models.Model):
    """The code or name of something that was renamed or merged away. Next month's file will still use it."""

    model_name = models.CharField(max_length=40)
    name = models.CharField(max_length=NAME_LENGTH)
    record_id = models.BigIntegerField()  # of what it now stands for
    merged = models.BooleanField(default=True)  # else renamed

    class Meta:
        constraints = [models.UniqueConstraint(name="former_name_key", fields=["model_name", "name"])]

    def __str__(self) -> str:
        return self.name
