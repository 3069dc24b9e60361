from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Coalesce
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from fleet.platform.language import time_text
from fleet.platform.models.fields import text_field
from fleet.platform.models.names import Depot
from fleet.platform.models.origins import Record
from fleet.platform.times import check_year
from fleet.results.selection import BY_SHIFTS, ROUND_THE_CLOCK

WEEKDAY_NAMES = {number + 1: name for number, name in WEEKDAYS.items()}
CLOCK_CHOICES = [(ROUND_THE_CLOCK, _("Round the clock")), (BY_SHIFTS, _("Shift hours"))]
_DEPOT_OR_ALL = Coalesce("depot", 0, output_field=models.BigIntegerField())


class OfDepot(Record):
    depot = models.ForeignKey(
        Depot,
        models.PROTECT,
        verbose_name=_("depot"),
        null=True,
        blank=True,
        related_name="+",
        help_text=_("Left empty: all depots."),
    )

    class Meta:
        abstract = True


class Shift(OfDepot):
    weekday = models.PositiveSmallIntegerField(
        _("weekday"),
        choices=WEEKDAY_NAMES,
        validators=[MinValueValidator(1), MaxValueValidator(7)],
        help_text=_("The day on which it starts. In files, 1 is Monday."),
    )
    starts = models.CharField(_("starts"), max_length=5, help_text=_("A local time, such as 08:00."))
    ends = models.CharField(
        _("ends"), max_length=5, help_text=_("An end that is not after the start is on the next day.")
    )

    class Meta:
        verbose_name, verbose_name_plural = _("shift"), _("shifts")
        constraints = [models.UniqueConstraint(_DEPOT_OR_ALL, "weekday", "starts", name="shift_key")]

    def __str__(self) -> str:
        return f"{self.depot or _('All depots')}, {WEEKDAY_NAMES[self.weekday]} {self.starts}–{self.ends}"


class Holiday(OfDepot):
    date = models.DateField(
        _("date"), validators=[check_year], help_text=_("No shift starts on this day. It is for one year.")
    )
    name = text_field(_("name"), blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("holiday"), _("holidays")
        constraints = [models.UniqueConstraint(_DEPOT_OR_ALL, "date", name="holiday_key")]

    def __str__(self) -> str:
        return f"{self.depot or _('All depots')}, {time_text(self.date)}"
