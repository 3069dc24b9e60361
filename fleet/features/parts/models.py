"""Components, and the wear that is measured on them."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.names import Named, VehicleModel
from fleet.platform.models.origins import Record


class Position(Named):
    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("position"), _("positions")


class Component(Named, Record):
    assume_original = models.BooleanField(
        _("assume original"),
        default=False,
        help_text=_("Until its first recorded replacement, take the part to be as old as the vehicle."),
    )
    # What a manager has put in place of the means of the records.
    planned_cost = models.FloatField(null=True, blank=True, editable=False)
    failure_cost = models.FloatField(null=True, blank=True, editable=False)

    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("component"), _("components")


class Fitment(models.Model):
    """Limits a component to a model, lists one of its positions, or both."""

    component = models.ForeignKey(Component, models.CASCADE, related_name="lines")
    model = models.ForeignKey(VehicleModel, models.PROTECT, verbose_name=_("model"), null=True, blank=True)
    position = models.ForeignKey(Position, models.PROTECT, verbose_name=_("position"), null=True, blank=True)

    class Meta:
        verbose_name = _("place of fitting")
        verbose_name_plural = _("places of fitting")
        ordering = ["id"]

    def __str__(self) -> str:
        return " ".join(str(name) for name in (self.model, self.position) if name)
