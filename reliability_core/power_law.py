"""Wear that grows as a power of age, on arrays (Bazhenov 2006, eq. 5.11-5.16)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def used_fraction(reading: ArrayLike, nominal: ArrayLike, limit: ArrayLike) -> Floats:
    """0 when new and 1 at the limit, whichever of the two is the larger."""
    return np.asarray(np.subtract(reading, nominal) / np.subtract(limit, nominal), dtype=float)


def progress(used: ArrayLike, exponent: ArrayLike) -> Floats:
    """The used fraction on the scale where it grows linearly with age."""
    with np.errstate(over="ignore"):
        return np.asarray(np.maximum(used, 0.0) ** np.divide(1.0, exponent), dtype=float)


def progress_rate(
    last_progress: ArrayLike,
    last_time: ArrayLike,
    first_progress: ArrayLike = 0.0,
    first_time: ArrayLike = 0.0,
) -> Floats:
    """Progress per unit of time since a first reading, by default the new part. NaN if no time has passed."""
    elapsed = np.subtract(last_time, first_time, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(elapsed > 0, np.subtract(last_progress, first_progress) / elapsed, np.nan)


def time_to_limit(last_progress: ArrayLike, rate: ArrayLike) -> Floats:
    """From the last reading: 0 once the limit is reached, and NaN without a trend towards it."""
    left = 1 - np.asarray(last_progress, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(left <= 0, 0.0, np.where(np.greater(rate, 0), left / rate, np.nan))


def path_to_limit(
    elapsed: Floats, *, reading: float, limit_after: float, nominal: float, limit: float, exponent: float
) -> Floats:
    """The values on the power law that leads from a reading to the limit, and stays there."""
    done = np.minimum(elapsed / limit_after, 1.0) if limit_after > 0 else np.ones(len(elapsed))
    start = progress(used_fraction(reading, nominal, limit), exponent)
    return np.asarray(nominal + (limit - nominal) * (start + (1 - start) * done) ** exponent)


def used_before_limit(time_left: ArrayLike, rate: ArrayLike, exponent: ArrayLike) -> Floats:
    """The used fraction this long before the limit is met: 0 if the whole life is shorter."""
    with np.errstate(over="ignore"):
        return np.asarray(np.maximum(1 - np.multiply(rate, time_left), 0.0) ** exponent, dtype=float)
