"""What people have saved on the calculators' pages."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component
from fleet.platform.models.fields import long_text_field, text_field
from fleet.platform.models.people import User
from fleet.platform.models.vehicles import Vehicle


class Calculation(models.Model):
    """The inputs are the truth: the result is computed again whenever it is opened."""

    title = text_field(_("title"))
    note = long_text_field(_("note"))
    method = models.CharField(_("method"), max_length=100)
    inputs = models.JSONField()
    in_miles = models.BooleanField(default=False)  # the unit in which its distances were typed
    summary = models.TextField()  # the result in words, as it was when saved
    vehicle = models.ForeignKey(Vehicle, models.SET_NULL, verbose_name=_("vehicle"), null=True, blank=True)
    component = models.ForeignKey(
        Component, models.SET_NULL, verbose_name=_("component"), null=True, blank=True
    )
    author = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    author_name = models.CharField(max_length=200)
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name, verbose_name_plural = _("saved calculation"), _("saved calculations")
        ordering = ["-saved_at", "-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("calculation-detail", args=[self.pk])
