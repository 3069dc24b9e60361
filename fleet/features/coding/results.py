"""Has `recompute` bring the suggestions up to date too."""

from fleet.features.coding.services.suggesting import forget_learning, update_suggestions
from fleet.results.rebuild.registry import FLEET_RESULTS, FleetResult

FLEET_RESULTS.add(
    "suggestions",
    FleetResult(
        is_lagging=lambda: False,  # its task looks for itself, and less often than the recompute asks
        task="suggest_codes",
        update=lambda _share: update_suggestions(),
        drop=forget_learning,
    ),
    order=10,
)
