"""Sums of money that are exact to the cent.

Amounts are floats. Each is rounded to the cent as it enters a sum, halves away from zero, and whole cents are
added. So the order does not matter, and the parts of a total add up to it. NaN stands for "not recorded".
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

# A little over a half, since 1.005 is held as 1.00499999999999989.
HALF_CENT = 0.500001


def cents(amounts: ArrayLike) -> NDArray[np.float64]:
    """Whole numbers, which floats add without error up to 9e15."""
    values = np.asarray(amounts, float)
    return np.sign(values) * np.floor(np.abs(values) * 100 + HALF_CENT) + 0.0  # never -0


def rounded(amounts: ArrayLike) -> NDArray[np.float64]:
    return cents(amounts) / 100


def total(amounts: ArrayLike | Sequence[float | None]) -> float | None:
    """None if no amount is recorded. Takes None for NaN."""
    each = cents(np.asarray(amounts, float))
    return None if np.isnan(each).all() else float(np.nansum(each)) / 100


def totals_by(groups: NDArray[np.integer], amounts: ArrayLike, count: int) -> NDArray[np.float64]:
    """For each of the groups 0 to `count` - 1; NaN where no amount is recorded."""
    each = cents(amounts)
    given = ~np.isnan(each)
    sums = np.bincount(groups[given], each[given], minlength=count) / 100
    return np.where(np.bincount(groups[given], minlength=count) > 0, sums, np.nan)
