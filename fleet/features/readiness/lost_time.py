"""Where the time off the line went."""

from typing import NamedTuple

import numpy as np

from fleet.features.jobs.models import MaintenanceKind, System
from fleet.results.selection import Selection
from fleet.results.vehicles import span_pages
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
    names, seconds, found = cause_names(), np.zeros(0), []
    for spans, starts, ends, chosen in span_pages(selection):
        cells = spans["cause"].astype(np.int64) * OFF_LINE_STATES + spans["state"]
        sums = np.bincount(cells, np.where(chosen, ends - starts, 0.0), len(seconds)).astype(float)
        sums[: len(seconds)] += seconds
        seconds = sums
    for cell in np.flatnonzero(seconds).tolist():
        cause, state = cell // OFF_LINE_STATES, State(cell % OFF_LINE_STATES)
        found.append(Loss(state, names.get(state, {}).get(cause, ""), float(seconds[cell]) / DAY_S))
    return sorted(found, key=lambda loss: -loss.days)
