"""A vehicle's state at each instant, from records that may overlap."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from reliability_core.operations.arrays import Floats, Integers


class State(IntEnum):
    """Where records overlap, the first of these applies."""

    REPAIR = 0
    MAINTENANCE = 1
    ORG_TECHNICAL = 2
    ORGANISATIONAL = 3
    INFERRED_IDLE = 4  # organisational time that a tracker showed and nobody recorded
    ON_LINE = 5


OFF_LINE_STATES = len(State) - 1


@dataclass(frozen=True)
class Timeline:
    """`states[i]` holds from `edges[i]` to the next edge, and the last one from then on."""

    edges: Floats
    states: Integers
    causes: Integers  # the index of the interval that sets the state; -1 on the line

    def index_at(self, times: Floats) -> Integers:
        return np.maximum(np.searchsorted(self.edges, times, "right") - 1, 0)

    def seconds_until(self, times: Floats) -> Floats:
        """A row per time: the seconds spent in each off-line state since the first edge."""
        passed = np.zeros((len(self.edges), len(State)))
        passed[np.arange(1, len(self.edges)), self.states[:-1]] = np.diff(self.edges)
        index = self.index_at(times)
        totals = passed.cumsum(axis=0)[index]
        totals[np.arange(len(times)), self.states[index]] += np.maximum(times - self.edges[index], 0)
        return totals[:, :OFF_LINE_STATES]


def timeline(starts: Floats, ends: Floats, states: Integers, since: float) -> Timeline:
    """Resolves intervals [start, end) from `since` on. An open one ends at infinity.

    Among overlapping intervals of one state, the time belongs to the one that began first.
    """
    edges = np.unique(np.concatenate([[since], starts, ends]))
    edges = edges[(edges >= since) & (edges < np.inf)]
    causes = np.full(len(edges), -1)
    order = np.lexsort((ends, starts))
    for state in np.unique(states)[::-1]:
        own = order[states[order] == state]
        # The first interval that reaches past an edge covers it, if it has begun by then.
        first = np.searchsorted(np.maximum.accumulate(ends[own]), edges, "right")
        candidates = own[np.minimum(first, len(own) - 1)]
        covered = (first < len(own)) & (starts[candidates] <= edges)
        causes[covered] = candidates[covered]
    changes = np.concatenate([[True], causes[1:] != causes[:-1]])
    return Timeline(edges[changes], np.append(states, State.ON_LINE)[causes[changes]], causes[changes])


def stretches_between(
    starts: Floats, ends: Floats, cut_starts: Floats, cut_ends: Floats
) -> tuple[Floats, Floats]:
    """What is left of some intervals without others that lie inside them. Neither set overlaps itself."""
    left, right = np.sort(np.concatenate([starts, cut_ends])), np.sort(np.concatenate([ends, cut_starts]))
    return left[left < right], right[left < right]
