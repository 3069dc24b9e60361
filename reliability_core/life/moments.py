"""The mean and deviation of lives, recorded one by one or counted by interval."""

import numpy as np
from numpy.typing import NDArray

from reliability_core.errors import InputError
from reliability_core.text import Text

NO_SCATTER = Text("Needs two or more observations with some scatter.")


def midpoints(edges: NDArray[np.float64]) -> NDArray[np.float64]:
    return edges[:-1] + np.diff(edges) / 2


def sample_moments(
    values: np.ndarray, counts: np.ndarray, field: str, refusal: str = NO_SCATTER
) -> tuple[float, float]:
    """The divisor is n - 1. `field` is blamed if there is no scatter."""
    total, seen = counts.sum(), values[counts > 0]
    if total <= 1 or seen.min() == seen.max():
        raise InputError(field, refusal)
    mean = (counts * values).sum() / total
    return mean, mean * np.sqrt((counts * ((values - mean) / mean) ** 2).sum() / (total - 1))
