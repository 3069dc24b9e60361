"""A merge moves the stretches with their vehicle or signal. The sums are then made again."""

from typing import Any

from fleet.features.damage.models import DamageSum
from fleet.features.health.services.merges import BEFORE_MERGE
from fleet.platform.models.vehicles import Vehicle


def _forget_sums(duplicate: Any, kept: Any) -> None:
    if isinstance(kept, Vehicle):
        DamageSum.objects.filter(vehicle__in=[duplicate, kept]).delete()


BEFORE_MERGE.add("damage_sums", _forget_sums)
