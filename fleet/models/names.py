"""Names that are created on first use."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.models.fields import text_field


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


class System(Named):
    class Meta(Named.Meta):
        verbose_name = _("system")


class MaintenanceKind(Named):
    class Meta(Named.Meta):
        verbose_name = _("kind of maintenance")
        verbose_name_plural = _("kinds of maintenance")


class Position(Named):
    class Meta(Named.Meta):
        verbose_name = _("position")


class Source(Named):
    """Where readings come from. Readings that name none share the source with the empty name."""

    own_zero = models.BooleanField(
        _("counts from its own zero"),
        default=False,
        help_text=_("As a sum of GPS distances does. It is joined to the dashboard's figure by an offset."),
    )

    class Meta(Named.Meta):
        verbose_name = _("source of readings")
        verbose_name_plural = _("sources of readings")

    def __str__(self) -> str:
        return self.name or str(_("(not named)"))

    @staticmethod
    def is_gps_sum(name: str) -> bool:
        return any(word in name.casefold() for word in ("totaldistance", "gps sum"))
