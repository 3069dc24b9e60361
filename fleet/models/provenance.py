"""Who wrote what, through which door, and what stood there before."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Door(models.TextChoices):
    FORM = "form", _("page")
    ADMIN = "admin", _("admin")
    API = "api", _("API")
    IMPORT = "import", _("import")
    TELEMETRY = "telemetry", _("telemetry")
    COMMAND = "command", _("command")


class Origin(models.Model):
    """One act of writing. The records that it made and the changes that it caused point here."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    actor = models.CharField(max_length=220)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    door = models.CharField(max_length=20, choices=Door.choices)
    import_run = models.ForeignKey("fleet.ImportRun", models.PROTECT, null=True, related_name="origins")

    def __str__(self) -> str:
        return f"{self.actor} ({self.get_door_display()})"


class Record(models.Model):
    """A row of one of the record kinds, written only by `fleet.services`."""

    origin = models.ForeignKey(Origin, models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        abstract = True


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
