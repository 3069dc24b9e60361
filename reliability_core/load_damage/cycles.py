"""Rainflow counting in a form that can be resumed: closed cycles, and the residue that stays open.

Counting the joined residues of consecutive stretches gives the cycles that the whole history has besides
theirs. With the last residue as half cycles, that is the count of `rainflow_count`.
"""

import numpy as np

from reliability_core.fatigue.counting import turning_points
from reliability_core.operations.arrays import Floats

_FEWEST_IN_A_SWEEP = 32


def close_cycles(history: Floats) -> tuple[Floats, Floats]:
    """The two extremes of each closed cycle, in rows, and the residue. A cycle is closed if it lies within
    the ranges on both its sides (the four-point rule).
    """
    points, closed = turning_points(history) if len(history) else history, []
    while True:  # sweeps take most of a noisy signal at once, but a dying swing only cycle by cycle
        ranges = np.abs(np.diff(points))
        inner = np.flatnonzero((ranges[1:-1] < ranges[:-2]) & (ranges[1:-1] <= ranges[2:])) + 1
        if len(inner) < max(_FEWEST_IN_A_SWEEP, len(points) / 50):
            break
        closed.append(np.column_stack([points[inner], points[inner + 1]]))
        points = np.delete(points, np.append(inner, inner + 1))
    stack: list[float] = []
    pairs: list[float] = []
    for point in points.tolist():
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) <= min(
            abs(stack[-2] - stack[-3]), abs(point - stack[-1])
        ):
            pairs += stack.pop(), stack.pop()
        stack.append(point)
    return np.concatenate([*closed, np.reshape(pairs, (-1, 2))]), np.array(stack)


def half_cycles(residue: Floats) -> Floats:
    return np.column_stack([residue[:-1], residue[1:]])
