"""Exact bounds for counts of events."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammainccinv, gammaincinv

Floats = NDArray[np.float64]


def poisson_bounds(counts: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Two-sided bounds on the expected counts: half the chi-square quantiles at 2n and 2n + 2 degrees."""
    seen = np.asarray(counts, dtype=float)
    tail = (1 - confidence) / 2
    lower = np.where(seen > 0, gammaincinv(np.where(seen > 0, seen, 1), tail), 0.0)
    return lower, np.asarray(gammainccinv(seen + 1, tail))
