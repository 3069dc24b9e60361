"""Who wrote what, through which entry point, and what stood there before."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from fleet.platform.language import STANDARD_NAMES, retold, shown_name

# Who wrote, when it was no person.
COMMAND_LINE = gettext_noop("command line")
TOKEN, FEED = gettext_noop("token %(name)s"), gettext_noop("feed %(name)s")
STANDARD_NAMES.add(COMMAND_LINE)


def shown_actor(actor: str) -> str:
    """The name may be followed by our own words, for how it was done."""
    return retold(", ".join(map(shown_name, actor.split(", "))), among=(TOKEN, FEED))


class EntryPoint(models.TextChoices):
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
    door = models.CharField(max_length=20, choices=EntryPoint.choices)
    import_run = models.ForeignKey("fleet.ImportRun", models.PROTECT, null=True, related_name="origins")

    def __str__(self) -> str:
        return f"{self.actor} ({self.get_door_display()})"

    @property
    def who(self) -> str:
        return shown_actor(self.actor)


class Record(models.Model):
    """A row of one of the record kinds, written only by `fleet.records.services`."""

    origin = models.ForeignKey(Origin, models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        abstract = True

    @property
    def kind_model(self) -> type["Record"]:
        """The model under which its kind is registered."""
        return type(self)
