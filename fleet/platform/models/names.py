"""Names that are created on first use."""

from typing import Any, ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field


class Named(models.Model):
    name = text_field(_("name"), unique=True)

    unknown_message: ClassVar[Any] = ""  # set where a name is refused instead of created

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def defaults_for(cls, name: str) -> dict[str, Any]:
        """The other fields of one that is created on first use."""
        return {}


class Depot(Named):
    class Meta(Named.Meta):
        verbose_name = _("depot")


class VehicleModel(Named):
    class Meta(Named.Meta):
        verbose_name = _("vehicle model")
