"""Where the time off the line went."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fleet.features.jobs.models import MaintenanceKind, System
from fleet.features.shifts.selectors import clock_of
from fleet.platform.request_cache import cached
from fleet.results.names import names_of
from fleet.results.selection import Selection
from fleet.results.vehicles import span_pages
from reliability_core.operations.arrays import DAY_S, Floats
from reliability_core.operations.states import OFF_LINE_STATES, State
from reliability_core.shop.stages import Stage


class Loss(NamedTuple):
    state: State
    cause: str  # a repair's system or a maintenance job's kind, if it names one
    days: float


def cause_names() -> dict[State, Mapping[int, str]]:
    return {
        State.REPAIR: names_of(System),
        State.MAINTENANCE: names_of(MaintenanceKind),
    }


def losses(selection: Selection) -> list[Loss]:
    """Vehicle-days by state and cause, the most first. They add up to the listed time not on the line."""
    names, seconds = cause_names(), _lost_seconds(selection).sum(axis=2)
    found = [
        Loss(State(state), names.get(State(state), {}).get(cause, ""), float(seconds[cause, state]) / DAY_S)
        for cause, state in np.argwhere(seconds).tolist()
    ]
    return sorted(found, key=lambda loss: -loss.days)


def seconds_by_stage(selection: Selection) -> dict[State, Floats]:
    """The time in repair and in maintenance, each by `Stage`."""
    seconds = _lost_seconds(selection).sum(axis=0)
    return {state: seconds[state] for state in (State.REPAIR, State.MAINTENANCE)}


def _lost_seconds(selection: Selection) -> Floats:
    """On the selection's clock: by cause, state and stage."""

    def read() -> Floats:
        clock, shape = clock_of(selection), (OFF_LINE_STATES, len(Stage))
        seconds = np.zeros(0)
        for spans, starts, ends, chosen in span_pages(selection):
            cells = (spans["cause"].astype(np.int64) * shape[0] + spans["state"]) * shape[1] + spans["stage"]
            lengths = np.where(chosen, clock.between(spans["depot"], starts, ends), 0.0)
            sums = np.bincount(cells, lengths, len(seconds)).astype(float)
            sums[: len(seconds)] += seconds
            seconds = sums
        return np.pad(seconds, (0, -len(seconds) % (shape[0] * shape[1]))).reshape(-1, *shape)

    return cached(("lost seconds", selection), read)
