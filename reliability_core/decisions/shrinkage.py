"""Ranking vehicles without mistaking bad luck for a bad vehicle (gamma-Poisson empirical Bayes)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, gammaincinv

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indexes = NDArray[np.int64]

LEAST_SPREAD = 0.1  # vehicles of one model are taken to differ by at least this coefficient of variation
FEWEST_PEERS = 3  # a model with fewer vehicles is measured against the whole fleet
FALSE_DISCOVERY_RATE = 0.05
MATERIAL_RATIO = 1.25
TAIL_FREEDOM = 4


@dataclass(frozen=True)
class Shrunk:
    """Per vehicle. Ratios are to the model's rate, and NaN without exposure."""

    group_rate: Floats
    expected: Floats  # at the model's rate
    ratio: Floats
    lower: Floats
    upper: Floats
    stands_out: Flags

    @property
    def rate(self) -> Floats:
        return self.ratio * self.group_rate


def event_size(amounts: Floats) -> float:
    """The cost or downtime that scatters as one Poisson event does: E[x^2] / E[x]."""
    positive = amounts[amounts > 0]
    return float(positive @ positive / positive.sum()) if len(positive) else 1.0


def shrink_rates(
    totals: Floats, exposures: Floats, groups: Indexes, *, size: float = 1.0, confidence: float = 0.9
) -> Shrunk:
    """Pull each vehicle's rate toward its group's, the more the less it has run.

    For totals of cost or downtime, `size` is the `event_size` of the jobs that make them up. A vehicle stands
    out if it is clearly and materially worse than its group, and chance does not explain that even among so
    many vehicles.
    """
    seen = exposures > 0
    counts = np.where(seen, np.maximum(totals, 0), 0) / size
    group_counts, group_exposures = _group_sums(counts, exposures, groups)
    with np.errstate(divide="ignore", invalid="ignore"):
        group_rate = group_counts / group_exposures
        expected = np.where(seen, group_rate * exposures, 0)
        share = np.where(seen, exposures / group_exposures, 0)
    weight = _weights(counts, expected, max(_spread(counts, expected, share), LEAST_SPREAD**2))
    shape, rate = weight + counts, np.where(seen, weight + expected, np.nan)
    tail = (1 - confidence) / 2
    ratio, lower, upper = (each / rate for each in (shape, *gammaincinv(shape, [[tail], [1 - tail]])))
    # The chance of so large a share of the group's events, if the vehicle were like the others.
    chance = np.where(counts > 0, betainc(counts, np.maximum(group_counts - counts, 0) + 1, share), 1.0)
    # Against the others: one of a few vehicles pulls its group's rate up toward its own.
    material = ratio * (1 - share) >= MATERIAL_RATIO * (1 - ratio * share)
    stands_out = _discoveries(chance, int(seen.sum())) & (lower > 1) & material
    return Shrunk(group_rate * size, expected * size, ratio, lower, upper, stands_out)


def _group_sums(counts: Floats, exposures: Floats, groups: Indexes) -> tuple[Floats, Floats]:
    group = np.unique(groups, return_inverse=True)[1]
    enough = np.bincount(group, exposures > 0)[group] >= FEWEST_PEERS
    counted, exposed = (
        np.where(enough, np.bincount(group, each)[group], each.sum()) for each in (counts, exposures)
    )
    return counted, exposed


def _spread(counts: Floats, expected: Floats, share: Floats) -> float:
    """The variance of the true ratios, by moments: the scatter beyond what chance gives."""
    beyond_chance = (counts - expected) ** 2 - counts * (1 - share)
    weights = 1 / (1 + 0.1 * expected) ** 2  # so that the vehicles with most events do not decide alone
    scale = float(weights @ (expected**2 * (1 - share)))
    return float(weights @ beyond_chance) / scale if scale > 0 else 0.0


def _weights(counts: Floats, expected: Floats, variance: float) -> Floats:
    """The events that the group's rate counts as, for each vehicle.

    True ratios have a heavy tail, as in a Student law: in a fleet of like vehicles, one with a long record of
    being far worse is believed rather than pulled back.
    """
    weights = np.full(len(counts), 1 / variance)
    for _ in range(30):
        log_ratio = np.log((weights + counts) / (weights + expected))
        weights = 1 / np.maximum(variance, (TAIL_FREEDOM * variance + log_ratio**2) / (TAIL_FREEDOM + 1))
    return weights


def _discoveries(p_values: Floats, tests: int) -> Flags:
    """Benjamini and Hochberg's rule."""
    ranked = np.sort(p_values)[:tests]
    passing = ranked[ranked <= FALSE_DISCOVERY_RATE * np.arange(1, tests + 1) / max(tests, 1)]
    return p_values <= passing.max(initial=-1.0)
