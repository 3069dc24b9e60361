from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.names import Depot

MOST_NEEDED = 1_000_000


class VehicleNeed(models.Model):
    """How many fit vehicles a depot's work takes. Without a depot, it is for the vehicles that have none."""

    depot = models.ForeignKey(Depot, models.CASCADE, null=True, blank=True, related_name="+")
    vehicles = models.PositiveIntegerField(
        _("vehicles needed"), validators=[MinValueValidator(1), MaxValueValidator(MOST_NEEDED)]
    )

    class Meta:
        verbose_name_plural = _("vehicles needed")
        constraints = [
            models.UniqueConstraint(
                Coalesce("depot", 0, output_field=models.BigIntegerField()), name="one_need_a_depot"
            )
        ]

    def __str__(self) -> str:
        return f"{self.depot or ''} {self.vehicles}".strip()
