"""The values that devices report besides their meters, and which signal each of them is."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.features.signals.models import Signal
from fleet.platform.models.fields import check_number, text_field


class ReportedValue(models.Model):
    """Nothing of it is stored as samples until a manager has given it a signal."""

    format = models.CharField(max_length=10)
    name = text_field(_("name"))  # its letter case does not matter
    last_value = models.FloatField(null=True)  # none: a feed offers it, but has not been asked for it
    last_device = text_field(_("device"), blank=True)
    seen_at = models.DateTimeField(null=True)  # with the two above, noted about once an hour
    signal = models.ForeignKey(
        Signal, models.SET_NULL, verbose_name=_("signal"), null=True, blank=True, related_name="+"
    )
    factor = models.FloatField(_("multiply by"), default=1, validators=[check_number])
    offset = models.FloatField(_("then add"), default=0, validators=[check_number])

    class Meta:
        verbose_name, verbose_name_plural = _("reported value"), _("reported values")
        constraints = [models.UniqueConstraint(name="reported_value_key", fields=["format", "name"])]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.factor == 0:
            raise ValidationError({"factor": _("This cannot be 0.")})

    def converted(self, value: float) -> float:
        """Without the last digit that the arithmetic would add."""
        if (self.factor, self.offset) == (1, 0):
            return value
        return float(f"{value * self.factor + self.offset:.12g}")
