"""What managers have decided: vehicles that are pinned or excluded, and saved plans."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field
from fleet.platform.models.vehicles import Vehicle


class ReplacementPin(models.Model):
    """Every plan replaces the vehicle in that year. Without a year, none replaces it."""

    vehicle = models.OneToOneField(Vehicle, models.CASCADE, verbose_name=_("vehicle"), related_name="+")
    year = models.PositiveSmallIntegerField(_("year"), null=True, blank=True)

    class Meta:
        verbose_name_plural = _("pins in the replacement plan")

    def __str__(self) -> str:
        return f"{self.vehicle} {self.year or ''}".strip()


class SavedPlan(models.Model):
    """A replacement plan as it stood when it was saved. Later records do not change it."""

    name = text_field(_("name"))
    depot_ids = models.JSONField(null=True, blank=True)  # sorted; None for the whole fleet
    one_model = models.BooleanField(default=False)
    scope = models.TextField(blank=True)  # the depots and the model, by their names then
    plan = models.JSONField(encoder=DjangoJSONEncoder)
    saved_by = models.CharField(max_length=200)
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name, verbose_name_plural = _("replacement plan"), _("replacement plans")
        ordering = ["-saved_at", "-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("replacement-saved", args=[self.pk])
