import numpy as np

from fleet.features.prognostics import stored
from fleet.results.freshness import Freshness, freshness
from fleet.results.layers import Layer, Rows
from fleet.results.selection import Selection
from fleet.results.vehicles import presumed_gone, vehicles_now
from reliability_core.operations.arrays import DAY_S, Flags

RECENT_DAYS = 30


def in_service(selection: Selection, rows: Rows) -> Flags:
    """Which rows are of today's vehicles. One that has sent samples lately is not presumed gone."""
    listed = np.isin(rows["vehicle"], vehicles_now(selection)["vehicle"])
    if selection.vehicle_id is not None:
        return listed
    heard = rows["sampled_s"] > selection.now.timestamp() - RECENT_DAYS * DAY_S
    return listed & (heard | ~np.isin(rows["vehicle"], presumed_gone(selection)))


def signal_freshness(selection: Selection, layer: Layer) -> Freshness:
    state = freshness(selection)
    return Freshness(state.computed_at, state.stale or bool(stored.lagging(layer)))
