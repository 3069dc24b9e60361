"""What the write path keeps beside the records: their history, stale marks and former names."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.origins import Origin


class Change(models.Model):
    """A record before and after a write, in the form of `fleet.rows.to_row`.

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

    class Meta:
        indexes = [models.Index(name="change_by_record", fields=["kind", "record_id"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.record_id} {self.get_action_display()}"
