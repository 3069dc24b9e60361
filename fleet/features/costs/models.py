from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.language import time_text
from fleet.platform.models.fields import check_number, text_field
from fleet.platform.models.names import Named
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year


class ExpenseKind(Named):
    class Meta(Named.Meta):
        verbose_name = _("kind of expense")
        verbose_name_plural = _("kinds of expense")


class Expense(Record):
    """Money spent on a vehicle outside its jobs."""

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, verbose_name=_("vehicle"), db_index=False)
    date = models.DateField(_("date"), validators=[check_year], db_index=True)
    kind = models.ForeignKey(ExpenseKind, models.PROTECT, verbose_name=_("kind"))
    amount = models.FloatField(_("amount"), validators=[check_number], help_text=_("Negative for a credit."))
    reference = text_field(_("reference"), blank=True, help_text=_("Left empty, it is given one."))

    class Meta:
        verbose_name, verbose_name_plural = _("expense"), _("expenses")
        constraints = [models.UniqueConstraint(name="expense_key", fields=["vehicle", "reference"])]

    def __str__(self) -> str:
        return f"{self.vehicle}, {time_text(self.date)}, {self.kind}"
