"""Names that are created on first use."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field


class Named(models.Model):
    name = text_field(_("name"), unique=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Depot(Named):
    class Meta(Named.Meta):
        verbose_name = _("depot")


class VehicleModel(Named):
    class Meta(Named.Meta):
        verbose_name = _("vehicle model")
