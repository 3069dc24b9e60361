"""What one condition signal should read, apart from each vehicle's own level."""

from itertools import combinations_with_replacement

import numpy as np

from reliability_core.operations.arrays import Floats, Integers, group_starts

BLOCK_DAYS = 28  # duty's effect is learned from changes within such blocks, which a slow drift hardly touches
MOST_PAIRED = 6  # duty signals, beyond which their products are left out
ENOUGH_PEERS = 5
UNTAUGHT_DAYS = 14
WILD = 4.0  # robust deviations


def robust_deviation(values: Floats) -> float:
    """Of values around 0. By the 90th percentile, since a coarse sensor gives mostly zeros."""
    return float(np.quantile(np.abs(values), 0.9) / 1.645) if len(values) else 0.0


def medians_by(groups: Integers, values: Floats, count: int) -> Floats:
    """NaN for a group without values."""
    ordered = np.r_[values[np.lexsort((values, groups))], np.nan]
    sizes = np.bincount(groups, minlength=count)
    starts = np.cumsum(sizes) - sizes
    return np.where(
        sizes > 0, (ordered[starts + (sizes - 1) // 2] + ordered[starts + sizes // 2]) / 2, np.nan
    )


def duty_effect(vehicle: Integers, day: Integers, values: Floats, duty: Floats) -> Floats:
    """The part of each value that its duty explains. Rows are sorted by vehicle, counted from 0, and day."""
    terms = _terms(duty)
    if not terms.shape[1]:
        return np.zeros(len(values))
    block = np.cumsum(group_starts(vehicle, day // BLOCK_DAYS)) - 1
    kept = np.ones(len(values), bool)
    for _ in range(2):
        given, seen = _within(block, terms, kept), _within(block, values[:, None], kept)[:, 0]
        slopes = _slopes(given[kept], seen[kept], duty.shape[1])
        left = seen - given @ slopes
        kept = np.abs(left) <= WILD * robust_deviation(left)
    # The last days teach no response of the vehicle's own, or it would explain a new drift away.
    last = np.maximum.reduceat(day, np.flatnonzero(group_starts(vehicle)))
    taught = kept & (day <= last[vehicle] - UNTAUGHT_DAYS)
    lines = terms[:, : duty.shape[1]]
    given, left = _within(block, lines, taught), _within(block, left[:, None], taught)[:, 0]
    own = _own_slopes(vehicle, given * taught[:, None], left, robust_deviation(left[taught]))
    return np.asarray(terms @ slopes + (lines * own[vehicle]).sum(axis=1))


def _slopes(terms: Floats, values: Floats, straight: int) -> Floats:
    """Least squares, less each bend that is not clearly shown: it would mislead in a new season."""
    squares, products = terms.T @ terms, terms.T @ values
    used = np.ones(len(products), bool)
    while True:
        inverse = np.linalg.pinv(squares[np.ix_(used, used)], rcond=1e-10, hermitian=True)
        slopes, sureness = np.zeros(len(used)), np.full(len(used), np.inf)
        slopes[used] = inverse @ products[used]
        variance = max(float(values @ values - slopes @ products), 0) / max(len(values), 1)
        sureness[used] = np.abs(slopes[used]) / np.sqrt(variance * np.abs(np.diag(inverse)) + 1e-300)
        sureness[:straight] = np.inf
        if sureness.min() > 3:
            return slopes
        used[sureness.argmin()] = False


def _own_slopes(vehicle: Integers, lines: Floats, left: Floats, noise: float) -> Floats:
    """Each vehicle's response to each duty, less its fleet's, shrunk by how much vehicles do differ."""
    starts = np.flatnonzero(group_starts(vehicle))
    squares = np.array([own.T @ own for own in np.split(lines, starts[1:])])
    products = np.add.reduceat(lines * left[:, None], starts)
    sizes = np.einsum("vdd->vd", squares)
    excess = (products**2 - noise**2 * sizes).sum(axis=0) / np.maximum((sizes**2).sum(axis=0), 1e-12)
    prior = np.diag((noise**2 + 1e-12) / np.maximum(excess, (0.01 * noise) ** 2 + 1e-12))
    return np.asarray(np.linalg.solve(squares + prior, products[:, :, None])[:, :, 0])


def shared_effect(vehicle: Integers, day: Integers, values: Floats) -> Floats:
    """What like vehicles had in common on each day, such as weather that no signal reports. A row a day."""
    days, count = day - day.min(), vehicle.max() + 1
    shared = np.zeros(days.max() + 1)
    week = np.cumsum(group_starts(vehicle, (days.max() - days) // 7)) - 1
    usual = np.ones(len(values), bool)
    for _ in range(4):  # Tukey's median polish, without the weeks in which a vehicle went its own way
        own = values - medians_by(vehicle, values - shared[days], count)[vehicle]
        enough = np.flatnonzero(np.bincount(days[usual], minlength=len(shared)) >= ENOUGH_PEERS)
        if not len(enough):
            break
        medians = medians_by(days[usual], own[usual], len(shared))
        shared = np.interp(np.arange(len(shared)), enough, medians[enough])
        weekly = np.bincount(week, own - shared[days]) / np.bincount(week)
        usual = (np.abs(weekly) <= 3 * robust_deviation(weekly))[week]
    return shared[days]


def _terms(duty: Floats) -> Floats:
    """Each duty, then their squares and products. A missing duty counts as the usual one."""
    masked = np.ma.masked_invalid(duty)
    spread = masked.std(axis=0).filled(0)
    varies = spread > 1e-9 * np.abs(masked.mean(axis=0).filled(0))
    scaled = ((masked - masked.mean(axis=0)) / np.where(varies, spread, np.inf)).filled(0)
    columns = range(duty.shape[1])
    pairs = (
        combinations_with_replacement(columns, 2)
        if len(columns) <= MOST_PAIRED
        else ((a, a) for a in columns)
    )
    return np.column_stack([scaled, *(scaled[:, a] * scaled[:, b] for a, b in pairs)])


def _within(block: Integers, table: Floats, kept: np.ndarray) -> Floats:
    counts = np.maximum(np.bincount(block, kept), 1)
    means = np.column_stack([np.bincount(block, column * kept) / counts for column in table.T])
    return np.asarray(table - means[block])
