from django.db import models
from django.utils.translation import gettext_lazy as _


class Span(models.TextChoices):
    WEEK = "week", _("Week")
    MONTH = "month", _("Month")
    QUARTER = "quarter", _("Quarter")
    YEAR = "year", _("Year")


class IssuedReport(models.Model):
    """What a report's figures were when its period had just ended, so that later corrections show."""

    depot_id = models.BigIntegerField()  # 0: the whole fleet
    span = models.CharField(max_length=7, choices=Span.choices)
    first_day = models.DateField()
    issued_at = models.DateTimeField()
    meter = models.CharField(max_length=5)
    figures = models.JSONField()  # of this period and of those before it, by first day

    class Meta:
        constraints = [models.UniqueConstraint(name="issued_once", fields=["span", "first_day", "depot_id"])]

    def __str__(self) -> str:
        return f"{self.span} {self.first_day}"
