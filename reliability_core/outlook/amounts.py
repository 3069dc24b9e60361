"""Uncertain counts and sums of money, known by their mean and variance."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability_core.operations.arrays import Floats, Integers

BAND = (0.1, 0.9)
_POISSON_WITHIN = 1e-6  # of variance over mean


@dataclass(frozen=True)
class Amount:
    """An entry for each group. Adding two takes them to be independent."""

    mean: Floats
    variance: Floats

    def __add__(self, other: Self) -> Self:
        return type(self)(self.mean + other.mean, self.variance + other.variance)


class Money(Amount):
    def quantile(self, probability: float) -> Floats:
        """Of the gamma law with these moments."""
        scattered = (self.mean > 0) & (self.variance > 0)
        mean, variance = (np.where(scattered, moment, 1.0) for moment in (self.mean, self.variance))
        value = special.gammaincinv(mean**2 / variance, probability) * variance / mean
        return np.where(scattered, value, self.mean)


class Count(Amount):
    """Binomial, Poisson or negative binomial: whichever has these moments (Panjer's family)."""

    def at_most(self, count: ArrayLike) -> Floats:
        count, mean = np.asarray(count, float), np.maximum(self.mean, 1e-12)
        excess = np.maximum(self.variance / mean, 1e-9) - 1
        with np.errstate(all="ignore"):
            size = mean / np.abs(excess)
            narrow = np.where(count < size, special.betainc(size - count, count + 1, 1 + excess), 1.0)
            wide = special.betainc(size, count + 1, 1 / (1 + excess))
        poisson = special.pdtr(count, mean)
        return np.select([excess < -_POISSON_WITHIN, excess > _POISSON_WITHIN], [narrow, wide], poisson)

    def quantile(self, probability: float) -> Integers:
        """The least count that is enough with this probability."""
        cantelli = self.mean + np.sqrt(np.maximum(self.variance, 0) * probability / (1 - probability))
        too_few, enough = np.full(np.shape(self.mean), -1), np.ceil(cantelli).astype(np.int64) + 1
        while (undecided := enough - too_few > 1).any():
            middle = np.where(undecided, (too_few + enough) // 2, enough)
            holds = self.at_most(middle) >= probability
            too_few, enough = np.where(holds, too_few, middle), np.where(holds, middle, enough)
        return enough

    def cost(self, price: float) -> Money:
        return Money(self.mean * price, self.variance * price**2)
