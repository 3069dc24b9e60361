from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.features.jobs.models import MaintenanceKind
from fleet.platform.language import time_text
from fleet.platform.models.fields import long_text_field, text_field
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year


class Booking(Record):
    """Work that is planned for a day. It takes no time and completes no service until it is started."""

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, verbose_name=_("vehicle"), db_index=False)
    date = models.DateField(_("day"), validators=[check_year], db_index=True)
    kind = models.ForeignKey(
        MaintenanceKind, models.PROTECT, verbose_name=_("service"), null=True, blank=True, related_name="+"
    )
    work = long_text_field(_("work, an item to a line"))
    person = text_field(pgettext_lazy("who does the work", "person"), blank=True)
    job = text_field(_("job"), blank=True, help_text=_("The reference of the job, once it has been started."))

    class Meta:
        verbose_name, verbose_name_plural = _("booking"), _("bookings")
        constraints = [models.UniqueConstraint(name="booking_key", fields=["vehicle", "date"])]

    def __str__(self) -> str:
        return f"{self.vehicle}, {time_text(self.date)}"

    @property
    def items(self) -> list[str]:
        return [line.strip() for line in self.work.splitlines() if line.strip()]
