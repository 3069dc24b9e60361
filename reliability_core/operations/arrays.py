"""Array types and small tools that the fleet figures share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S


def ratio(amount: ArrayLike, base: ArrayLike) -> Floats:
    """NaN, not an error or infinity, where the base is not above 0."""
    return np.asarray(np.divide(amount, np.where(np.greater(base, 0), base, np.nan)))


def known(value: float) -> float | None:
    """A number as results give it: None for "no data"."""
    return float(value) if np.isfinite(value) else None


def overlap_by_bin(starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """The summed length of the intervals that falls between each pair of finite, rising edges."""

    def passed(marks: Floats) -> Floats:
        """Per bin, the summed length from each mark onwards."""
        inside = np.clip(marks, edges[0], edges[-1])
        bins = np.minimum(np.searchsorted(edges, inside, "right") - 1, len(edges) - 2)
        count = np.bincount(bins, minlength=len(edges) - 1)
        rest = np.bincount(bins, edges[bins + 1] - inside, minlength=len(edges) - 1)
        return np.asarray(rest + (np.cumsum(count) - count) * np.diff(edges))

    return np.maximum(passed(starts) - passed(ends), 0.0)


def matches(keys: Integers, sorted_keys: Integers) -> tuple[Integers, Integers]:
    """A join: the index pairs (i, j) for which keys[i] equals sorted_keys[j], in the order of i."""
    first = np.searchsorted(sorted_keys, keys, "left")
    counts = np.searchsorted(sorted_keys, keys, "right") - first
    left = np.repeat(np.arange(len(keys)), counts)
    return left, np.arange(len(left)) + np.repeat(first - (np.cumsum(counts) - counts), counts)


def group_starts(*keys: NDArray[np.generic]) -> Flags:
    """For sorted keys, whether each row is the first of its group."""
    first = np.zeros(len(keys[0]), bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def group_ends(first: Flags) -> Flags:
    """Whether each row is the last of its group, given `group_starts`."""
    return np.concatenate([first[1:], first[:1]])
