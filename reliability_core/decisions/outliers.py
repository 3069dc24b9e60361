"""Amounts of money that lie far outside their kind."""

import numpy as np

from reliability_core.operations.arrays import Floats, Integers

FEWEST_PEERS = 20
# Repairs are skewed, and an engine is no slip. So an amount must be far from the middle half of its kind
# (Tukey's outer fence, on logarithms), and also many times the usual one.
FENCE = 3.0
TIMES_DEARER, TIMES_CHEAPER = 8.0, 50.0
OUTWEIGHING_SHARE = 0.02  # of several years' costs, and so about a tenth of one year's


def far_outside(amounts: Floats, kinds: Integers) -> Floats:
    """The median of its kind for each amount that is far from it, and NaN for the others.

    A credit is judged by its size, and only for being too large. Zeros are not judged.
    """
    usual, order = np.full(len(amounts), np.nan), np.argsort(kinds, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
        own = amounts[rows]
        if len(peers := own[own > 0]) < FEWEST_PEERS:
            continue
        low, median, high = np.exp(np.quantile(np.log(peers), [0.25, 0.5, 0.75]))
        reach = (high / low) ** FENCE
        dear = np.abs(own) > max(high * reach, median * TIMES_DEARER)
        cheap = (own > 0) & (own < min(low / reach, median / TIMES_CHEAPER))
        usual[rows[dear | cheap]] = median
    return usual


def outweighing(amounts: Floats) -> tuple[int, float] | None:
    """The largest amount's index and share of all, if it lies far outside the rest and sways their mean."""
    sizes = np.abs(np.nan_to_num(amounts))
    if not sizes.any() or (share := sizes.max() / sizes.sum()) < OUTWEIGHING_SHARE:
        return None
    at = int(sizes.argmax())
    return (at, float(share)) if np.isfinite(far_outside(amounts, np.zeros(len(amounts), int))[at]) else None
