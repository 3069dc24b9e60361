from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Job
from fleet.platform.models.fields import text_field
from fleet.platform.models.money import price_field


class Claim(models.Model):
    """What was asked of a maker or supplier for one job. A payment is also a credit line of that job."""

    class Status(models.TextChoices):
        SENT = "sent", _("sent")
        PAID = "paid", _("paid")
        REFUSED = "refused", _("refused")
        WAIVED = "waived", _("not to be claimed")

    job = models.OneToOneField(Job, models.CASCADE, related_name="claim")
    status = models.CharField(_("status"), max_length=7, choices=Status.choices)
    status_on = models.DateField(_("since"))
    claimed = price_field(_("amount claimed"))
    paid = price_field(_("amount paid"))
    note = text_field(_("note"), max_length=1000, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("warranty claim"), _("warranty claims")

    def __str__(self) -> str:
        return str(self.job)
