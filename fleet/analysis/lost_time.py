"""Where the time off the line went."""

from typing import NamedTuple

import numpy as np

from fleet.analysis import events
from fleet.analysis.selection import Selection
from fleet.models import MaintenanceKind, System
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.states import OFF_LINE_STATES, State


class Loss(NamedTuple):
    state: State
    cause: str  # a repair's system or a maintenance job's kind, if it names one
    days: float


def cause_names() -> dict[State, dict[int, str]]:
    return {
        State.REPAIR: dict(System.objects.values_list("pk", "name")),
        State.MAINTENANCE: dict(MaintenanceKind.objects.values_list("pk", "name")),
    }


def losses(selection: Selection) -> list[Loss]:
    """Vehicle-days by state and cause, the most first. They add up to the listed time not on the line."""
    spans, names = events.off_line_spans(selection), cause_names()
    cells = spans["cause"].astype(np.int64) * OFF_LINE_STATES + spans["state"]
    seconds = np.bincount(cells, spans["end"] - spans["start"])
    found = []
    for cell in np.flatnonzero(seconds).tolist():
        cause, state = cell // OFF_LINE_STATES, State(cell % OFF_LINE_STATES)
        found.append(Loss(state, names.get(state, {}).get(cause, ""), float(seconds[cell]) / DAY_S))
    return sorted(found, key=lambda loss: -loss.days)
