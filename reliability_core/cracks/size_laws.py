"""The bounded laws of a defect's size and of the critical size or toughness."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    InputError,
)
from reliability_core.laws import Law, Normal, Values, Weibull
from reliability_core.text import Key, Text

NARROW = 1e-6  # a difference of probabilities below this share of them has lost too many digits


@dataclass(frozen=True)
class Uniform(Law):
    name = "uniform"
    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def std(self) -> float:
        return (self.high - self.low) / math.sqrt(12)

    def log_reliability(self, time: Values) -> Values:
        return np.log1p(-np.clip((time - self.low) / (self.high - self.low), 0, 1))

    def log_density(self, time: Values) -> Values:
        return np.where((self.low <= time) & (time <= self.high), -math.log(self.high - self.low), -np.inf)

    def quantile(self, failure_probability: Values) -> Values:
        return self.low + failure_probability * (self.high - self.low)

    def life_at(self, reliability: Values) -> Values:
        return self.high - reliability * (self.high - self.low)


@dataclass(frozen=True)
class Truncated:
    """A law cut to low..high and renormalised. A value's score is Phi_inv of the share below it."""

    law: Law
    low: float
    high: float

    @cached_property
    def mass(self) -> float:
        return float(self._between(self.low, self.high))

    def _between(self, low: Values, high: Values) -> Values:
        lower_tail, upper_tail = self.law.failure_probability(high), self.law.reliability(low)
        share = np.where(
            lower_tail < upper_tail,
            lower_tail - self.law.failure_probability(low),
            upper_tail - self.law.reliability(high),
        )
        narrow = share < NARROW * np.minimum(lower_tail, upper_tail)
        return np.where(narrow, self.law.density((low + high) / 2) * (high - low), share)

    def below(self, value: Values) -> Values:
        return self._between(self.low, np.clip(value, self.low, self.high)) / self.mass

    def above(self, value: Values) -> Values:
        return self._between(np.clip(value, self.low, self.high), self.high) / self.mass

    def log_density(self, value: Values) -> Values:
        inside = (self.low <= value) & (value <= self.high)
        return np.where(inside, self.law.log_density(value) - math.log(self.mass), -np.inf)

    def score(self, value: Values) -> Values:
        below = self.below(value)
        return np.where(below < 0.5, special.ndtri(below), -special.ndtri(self.above(value)))

    def at_score(self, score: Values) -> Values:
        below = self.law.failure_probability(self.low) + self.mass * special.ndtr(score)
        above = self.law.reliability(self.high) + self.mass * special.ndtr(-score)
        return np.clip(
            np.where(below < 0.5, self.law.quantile(below), self.law.life_at(above)), self.low, self.high
        )


def size_law(
    prefix: str,
    name: str,
    *,
    normal: tuple[float, float],
    weibull: tuple[float, float],
    uniform: tuple[float, float],
    cut: float | None,
) -> Truncated:
    """The law `name` from its own pair of parameters. `prefix` starts the keys that errors name."""
    reach = math.inf if cut is None else cut
    if name == "uniform":
        if uniform[0] >= uniform[1]:
            raise InputError(
                f"{prefix}_max", Text("Must be greater than {other}.", other=Key(f"{prefix}_min"))
            )
        return Truncated(Uniform(*uniform), *uniform)
    if name == "normal":
        mean, std = normal
        law = Truncated(Normal(mean, std), max(mean - reach * std, 0), mean + reach * std)
    else:
        shape, scale = weibull
        law = Truncated(Weibull(shape, scale), 0, reach * scale)
    if not law.mass > 0:
        raise InputError(f"{prefix}_cut", "Leaves too little of the distribution to compute with.")
    return law
