from typing import Any

from fleet.features.health.services.merges import BEFORE_MERGE
from fleet.features.replacement.models import SavedPlan
from fleet.platform.models.names import Depot


def _follow_depot(duplicate: Any, kept: Any) -> None:
    """A depot's saved plans stay open to its people."""
    if isinstance(kept, Depot):
        for pk, depot_ids in SavedPlan.objects.values_list("pk", "depot_ids"):
            if depot_ids and duplicate.pk in depot_ids:
                SavedPlan.objects.filter(pk=pk).update(
                    depot_ids=sorted({*depot_ids, kept.pk} - {duplicate.pk})
                )


BEFORE_MERGE.add("replacement_plans", _follow_depot)
