"""Whose parts last longer, and whose cost less for each km that they serve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability_core.field_data.fitting import rank_laws
from reliability_core.field_data.sample import make_sample
from reliability_core.operations.arrays import Flags, Floats

FEWEST_EVENTS = 5  # below this, the bounds of a fitted mean do not hold
BEYOND_CHANCE = 0.95


@dataclass(frozen=True)
class Mean:
    """A positive mean whose logarithm has a roughly normal error."""

    value: float
    log_variance: float
    freedom: int

    def over(self, other: "Mean") -> "Mean":
        variance = self.log_variance + other.log_variance
        spread = sum(each.log_variance**2 / each.freedom for each in (self, other))
        freedom = int(variance**2 / spread) if spread else self.freedom  # Welch and Satterthwaite
        return Mean(self.value / other.value, variance, max(freedom, 1))

    def bounds(self, confidence: float) -> tuple[float, float]:
        reach = float(special.stdtrit(self.freedom, (1 + confidence) / 2)) * math.sqrt(self.log_variance)
        factor = math.exp(min(reach, 50))
        return self.value / factor, self.value * factor


@dataclass(frozen=True)
class Contrast:
    """The best one's value over another's. Both are places in the list that was compared."""

    best: int
    other: int
    ratio: float
    lower: float
    upper: float

    @property
    def differs(self) -> bool:
        return not self.lower <= 1 <= self.upper


def mean_life(ages: Floats, entries: Floats, ended: Flags) -> Mean | None:
    """Of the Weibull law that fits. The lives that have not `ended` are suspensions."""
    if (count := int(ended.sum())) < FEWEST_EVENTS:
        return None
    sample = make_sample(
        failures=ages[ended],
        suspensions=ages[~ended],
        failure_entries=entries[ended],
        suspension_entries=entries[~ended],
    )
    [candidate] = rank_laws(sample, BEYOND_CHANCE, ["weibull"])
    if candidate.fit is None:
        return None
    lower, upper = candidate.fit.estimate.bounds(lambda law: np.log(law.mean), math.erf(0.5**0.5))
    variance = float((upper - lower) / 2) ** 2
    return Mean(candidate.fit.mean_life, variance, count - 2) if math.isfinite(variance) else None


def mean_price(prices: Floats) -> Mean | None:
    """NaN is a price that was not recorded. A free part, as under warranty, is no price either."""
    prices = prices[prices > 0]
    if len(prices) < 2:
        return None
    mean = float(prices.mean())
    return Mean(mean, float(prices.var(ddof=1)) / len(prices) / mean**2, len(prices) - 1)


def against_best(means: Sequence[Mean | None], *, highest: bool) -> list[Contrast]:
    """The best was picked after looking, so the bounds hold for all pairs at once (Bonferroni)."""
    known = {at: each for at, each in enumerate(means) if each}
    if len(known) < 2:
        return []
    best = (max if highest else min)(known, key=lambda at: known[at].value)
    confidence = 1 - (1 - BEYOND_CHANCE) / math.comb(len(known), 2)
    ratios = {at: known[best].over(each) for at, each in known.items() if at != best}
    return [Contrast(best, at, each.value, *each.bounds(confidence)) for at, each in ratios.items()]
