"""Rates and their ratios, with bounds that allow for vehicles being unlike one another.

Failures of one vehicle are not independent: a few poor vehicles can make a depot look poor. Where vehicles
scatter more than Poisson counts would, the counts are scaled down by that dispersion (quasi-Poisson, with the
variance taken between vehicles), and the exact bounds are applied to what is left.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, betaincinv, ndtri, stdtrit

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Tally:
    """Events and exposure per vehicle. Tallies that are compared list the same vehicles in the same order."""

    counts: Floats
    exposures: Floats

    @property
    def count(self) -> float:
        return float(self.counts.sum())

    @property
    def exposure(self) -> float:
        return float(self.exposures.sum())

    def __sub__(self, other: "Tally") -> "Tally":
        left = self.exposures - other.exposures
        return Tally(self.counts - other.counts, np.where(left > 1e-9 * self.exposures, left, 0))

    def influence(self) -> Floats:
        """Each vehicle's pull on the log of the rate, enlarged for its own part in that rate."""
        share = self.exposures / self.exposure
        return (self.counts / self.count - share) / np.sqrt(np.maximum(1 - share, 1e-9))


@dataclass(frozen=True)
class RateRatio:
    """The first rate over the second. `ratio` and `upper` are None if the second has no events."""

    ratio: float | None
    lower: float
    upper: float | None
    p_value: float
    differs: bool
    dispersion: float


def rate_ratio(
    first: Tally, second: Tally, *, confidence: float = 0.9, comparisons: int = 1
) -> RateRatio | None:
    """The conditional binomial test. None without exposure on both sides, or without any event.

    The confidence holds for so many `comparisons` together (Bonferroni), and the p-value is scaled alike.
    """
    if min(first.exposure, second.exposure) <= 0 or first.count + second.count <= 0:
        return None
    tail = (1 - confidence) / 2 / comparisons
    dispersion = _dispersion(first, second, tail)
    mine, theirs = first.count / dispersion, second.count / dispersion
    odds = first.exposure / second.exposure
    share = odds / (1 + odds)
    as_high = betainc(mine, theirs + 1, share) if mine else 1.0
    as_low = betainc(theirs, mine + 1, 1 - share) if theirs else 1.0

    def least_odds(these: float, those: float) -> float:
        least = float(betaincinv(these, those + 1, tail)) if these else 0.0
        return least / (1 - least)

    reverse = least_odds(theirs, mine)
    return RateRatio(
        ratio=mine / theirs / odds if theirs else None,
        lower=least_odds(mine, theirs) / odds,
        upper=1 / reverse / odds if reverse > 1e-300 else None,
        p_value=float(min(2 * comparisons * min(as_high, as_low), 1)),
        differs=bool(min(as_high, as_low) < tail),
        dispersion=dispersion,
    )


def _dispersion(first: Tally, second: Tally, tail: float) -> float:
    sides = [(sign, tally) for sign, tally in ((1, first), (-1, second)) if tally.count]
    pull = np.sum([sign * tally.influence() for sign, tally in sides], axis=0)
    dispersion = float(pull @ pull) / sum(1 / tally.count for _, tally in sides)
    # The scatter is itself estimated, from as few vehicles as the smaller side has.
    freedom = max(min(np.count_nonzero(tally.exposures) for _, tally in sides) - 1, 2)
    doubt = float(stdtrit(freedom, tail) / ndtri(tail)) ** 2
    return 1 + max(dispersion - 1, 0) * doubt


def amount_rate_bounds(tally: Tally, confidence: float = 0.9) -> tuple[float, float] | None:
    """Bounds on a rate of cost or downtime, from the scatter between vehicles; None for fewer than three."""
    vehicles = np.count_nonzero(tally.exposures)
    if vehicles < 3 or tally.count <= 0:
        return None
    reach = stdtrit(vehicles - 1, (1 + confidence) / 2) * np.linalg.norm(tally.influence())
    factor, rate = float(np.exp(min(reach, 20))), tally.count / tally.exposure
    return rate / factor, rate * factor
