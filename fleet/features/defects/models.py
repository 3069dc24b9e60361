"""A defect takes no time and is no failure: it enters no figure."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from fleet.features.jobs.models import Job, System
from fleet.platform.language import STANDARD_NAMES, retold, time_text
from fleet.platform.models.fields import NAME_LENGTH, check_text, optional_day_field, text_field
from fleet.platform.models.names import VehicleModel
from fleet.platform.models.origins import Origin, Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold
from fleet.platform.times import check_year

MOST_ITEMS = 60
READING_SOURCE, REPAIR_KIND = gettext_noop("Vehicle check"), gettext_noop("Defect repair")
STANDARD_NAMES.update([READING_SOURCE, REPAIR_KIND])
# The notes that are not typed. They are stored in English.
TAKEN_INTO_JOB = gettext_noop("Taken into job %(reference)s.")
JOB_DELETED = gettext_noop("Its job was deleted.")
JOB_MOVED = gettext_noop("Its job was moved to another vehicle.")
OF_A_SIGNAL = "signal-"  # begins the reference of a defect whose description is ours too


class Checklist(models.Model):
    """What a driver looks at. The one without a model serves the models that have none."""

    model = models.OneToOneField(VehicleModel, models.PROTECT, verbose_name=_("model"), null=True, blank=True)
    safety_items = models.TextField(
        _("safety items"),
        blank=True,
        validators=[check_text],
        help_text=_("One on a line. A defect in one of these is severe, and holds the vehicle back."),
    )
    other_items = models.TextField(
        _("other items"), blank=True, validators=[check_text], help_text=_("One on a line.")
    )

    class Meta:
        verbose_name, verbose_name_plural = _("checklist"), _("checklists")
        constraints = [
            models.UniqueConstraint(
                Coalesce("model", 0, output_field=models.BigIntegerField()),
                name="one_checklist_of_a_model",
            )
        ]

    def __str__(self) -> str:
        return str(self.model or _("All other models"))

    def clean(self) -> None:
        lines = [*_lines(self.safety_items), *_lines(self.other_items)]
        if not lines:
            raise ValidationError(_("Give at least one item."))
        if len(lines) > MOST_ITEMS:
            raise ValidationError(_("A checklist has at most %(most)s items.") % {"most": MOST_ITEMS})
        seen = set()
        for line in lines:
            if len(line) > NAME_LENGTH:
                raise ValidationError(_("An item has at most %(most)s characters.") % {"most": NAME_LENGTH})
            if fold(line) in seen:
                raise ValidationError(_("“%(item)s” is listed twice."), params={"item": line})
            seen.add(fold(line))

    def items(self) -> dict[str, bool]:
        """Each with whether it is a safety item."""
        return dict.fromkeys(_lines(self.safety_items), True) | dict.fromkeys(_lines(self.other_items), False)


def _lines(text: str) -> list[str]:
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


class VehicleCheck(models.Model):
    """One walk round a vehicle, as its driver sent it."""

    key = models.CharField(max_length=64, unique=True)  # made by the sender, who may send it many times
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, verbose_name=_("vehicle"), related_name="checks")
    checked_at = models.DateTimeField(_("checked"), db_index=True)
    answers = models.JSONField(default=list)  # pairs of an item and "ok", "defect" or "" for not looked at
    origin = models.ForeignKey(Origin, models.PROTECT, related_name="+")

    class Meta:
        verbose_name, verbose_name_plural = _("vehicle check"), _("vehicle checks")

    def __str__(self) -> str:
        return f"{self.vehicle}, {time_text(timezone.localtime(self.checked_at))}"

    def items_answered(self, answer: str) -> list[str]:
        return [item for item, given in self.answers if given == answer]


class Defect(Record):
    class Severity(models.TextChoices):
        MINOR = "minor", _("minor")
        MAJOR = "major", _("major")
        SEVERE = "severe", _("severe")

    class Status(models.TextChoices):
        OPEN = "open", _("open")
        DEFERRED = "deferred", _("deferred")
        DISMISSED = "dismissed", _("dismissed")
        CLOSED = "closed", _("closed")

    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, verbose_name=_("vehicle"), related_name="defects", db_index=False
    )
    reference = text_field(_("reference"), blank=True, help_text=_("Left empty, it is given one."))
    reported_at = models.DateTimeField(_("reported"), validators=[check_year], db_index=True)
    date_only = models.BooleanField(_("time of day unknown"), default=False, db_default=False)
    description = models.TextField(_("description"), validators=[check_text])
    system = models.ForeignKey(System, models.PROTECT, verbose_name=_("system"), null=True, blank=True)
    severity = models.CharField(
        _("severity"),
        max_length=6,
        choices=Severity.choices,
        default=Severity.MINOR.value,
        help_text=_("A severe defect marks the vehicle “do not release” until someone decides."),
    )
    status = models.CharField(_("status"), max_length=9, choices=Status.choices, default=Status.OPEN.value)
    deferred_until = optional_day_field(_("deferred until"), help_text=_("On this day it is due again."))
    decision_note = text_field(_("note on the decision"), max_length=1000, blank=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, editable=False, related_name="defects")
    found_in = models.ForeignKey(
        VehicleCheck, models.SET_NULL, null=True, editable=False, related_name="defects"
    )

    class Meta:
        verbose_name, verbose_name_plural = _("defect"), _("defects")
        constraints = [models.UniqueConstraint(name="defect_key", fields=["vehicle", "reference"])]
        indexes = [models.Index(name="defects_by_status", fields=["status", "vehicle"])]

    def __str__(self) -> str:
        return f"{self.vehicle}: {self.summary}"

    @property
    def summary(self) -> Any:
        return Truncator(" ".join(self.shown_description.split())).chars(80)

    @property
    def shown_description(self) -> str:
        return retold(self.description) if self.reference.startswith(OF_A_SIGNAL) else self.description

    @property
    def shown_note(self) -> str:
        return retold(self.decision_note, among=(TAKEN_INTO_JOB, JOB_DELETED, JOB_MOVED))

    @property
    def is_severe(self) -> bool:
        return self.severity == self.Severity.SEVERE

    @property
    def is_unsettled(self) -> bool:
        return self.status in UNSETTLED


UNSETTLED = (Defect.Status.OPEN, Defect.Status.DEFERRED)
