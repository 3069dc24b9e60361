"""The mean and deviation of lives, recorded one by one or counted by interval."""

import numpy as np
from numpy.typing import NDArray

from reliability_core.errors import InputError


def midpoints(edges: NDArray[np.float64]) -> NDArray[np.float64]:
    return edges[:-1] + np.diff(edges) / 2


def sample_moments(
    values: np.ndarray, counts: np.ndarray, field: str, which: str = ""
) -> tuple[float, float]:
    """The divisor is n - 1. `field` is blamed if there is no scatter; `which` says among what."""
    total, seen = counts.sum(), values[counts > 0]
    if total <= 1 or seen.min() == seen.max():
        raise InputError(field, f"Needs two or more observations with some scatter{which}.")
    mean = (counts * values).sum() / total
    return mean, mean * np.sqrt((counts * ((values - mean) / mean) ** 2).sum() / (total - 1))
