"""The signals, and their samples in compressed blocks. Times are whole microseconds since 1970."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component, Position
from fleet.platform.models.fields import check_number, text_field
from fleet.platform.models.names import Named
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold

SAMPLE_COLUMNS = ("vehicle", "time", "signal", "value")


class Signal(Named, Record):
    class Role(models.TextChoices):
        CONDITION = "condition", _("condition")
        DUTY = "duty", _("duty")

    unit = text_field(_("unit"), max_length=40, blank=True)
    role = models.CharField(
        _("role"),
        max_length=10,
        choices=Role.choices,
        default=Role.CONDITION,
        help_text=_("Condition tells how a part is. Duty tells how hard it works: load, speed or weather."),
    )
    component = models.ForeignKey(
        Component, models.PROTECT, verbose_name=_("component"), null=True, blank=True
    )
    position = models.ForeignKey(Position, models.PROTECT, verbose_name=_("position"), null=True, blank=True)
    lower_limit = models.FloatField(_("lower limit"), null=True, blank=True, validators=[check_number])
    upper_limit = models.FloatField(_("upper limit"), null=True, blank=True, validators=[check_number])

    unknown_message = _("There is no signal named %(name)r.")

    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("signal"), _("signals")

    def clean(self) -> None:
        if fold(self.name or "") in SAMPLE_COLUMNS:
            raise ValidationError({"name": _("A file of samples has a column of this name. Choose another.")})
        lower, upper = self.lower_limit, self.upper_limit
        if lower is not None and upper is not None and lower >= upper:
            raise ValidationError({"upper_limit": _("The upper limit must be above the lower one.")})


class Series(models.Model):
    """What one vehicle has of one signal, in short. Writers of its blocks lock this row."""

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, db_index=False, related_name="+")
    signal = models.ForeignKey(Signal, models.PROTECT, related_name="series")
    count = models.BigIntegerField(default=0)
    first_us = models.BigIntegerField(default=0)
    last_us = models.BigIntegerField(default=0)
    last_value = models.FloatField(default=0)
    revision = models.BigIntegerField(default=0)  # rises with every change
    rewinds = models.BinaryField(default=b"")  # see `storage.revisions`

    class Meta:
        verbose_name, verbose_name_plural = _("series of samples"), _("series of samples")
        constraints = [models.UniqueConstraint(name="series_key", fields=["vehicle", "signal"])]

    def __str__(self) -> str:
        return f"{self.vehicle}, {self.signal}"


class SampleBlock(Record):
    """Samples of one series from one sender or import. Blocks may interleave, but share no time."""

    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, verbose_name=_("vehicle"), db_index=False, related_name="+"
    )
    signal = models.ForeignKey(Signal, models.PROTECT, verbose_name=_("signal"), related_name="+")
    first_us = models.BigIntegerField()
    last_us = models.BigIntegerField()
    count = models.IntegerField()
    total = models.FloatField()
    lowest = models.FloatField()
    highest = models.FloatField()
    open_to = models.CharField(max_length=220, blank=True)  # the sender whose next samples join it
    hours = models.BinaryField(null=True)  # the roll-up, unless the samples are as quick to read
    data = models.BinaryField(null=True)  # none once the retention has dropped them

    class Meta:
        verbose_name, verbose_name_plural = _("block of samples"), _("blocks of samples")
        indexes = [
            models.Index(name="blocks_in_time", fields=["vehicle", "signal", "last_us", "first_us"]),
            models.Index(name="open_blocks", fields=["vehicle", "signal"], condition=~models.Q(open_to="")),
        ]

    def __str__(self) -> str:
        return f"{self.vehicle}, {self.signal}"
