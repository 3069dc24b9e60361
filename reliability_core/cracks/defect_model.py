"""A random defect that grows by the Paris law towards a random critical size."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reliability_core.cracks.geometry import crack_mm_at, intensity_of
from reliability_core.cracks.paris import ParisLaw
from reliability_core.cracks.size_laws import Truncated
from reliability_core.laws import Normal, Values

# Beyond these normal scores a probability underflows.
SCORES = np.linspace(-37.5, 37.5, 51)
NODES, WEIGHTS = special.roots_legendre(16)
LARGEST_MM = 1e300


@dataclass(frozen=True)
class DefectModel:
    initial: Truncated
    critical: Truncated | float
    critical_is_toughness: bool
    law: ParisLaw
    stress_mpa: float
    factor: float

    @property
    def _power(self) -> float:
        return self.law.exponent / 2 - 1

    @cached_property
    def _log_unit_rate(self) -> float:
        """ln of the mm per cycle that a crack of 1 mm grows."""
        return self.law.log_rate_mm(intensity_of(1, self.stress_mpa, self.factor))

    @cached_property
    def _initial_landmarks_mm(self) -> np.ndarray:
        return np.append(self.initial.at_score(SCORES), [self.initial.low, self.initial.high])

    def critical_mm(self, score: Values) -> Values:
        value = self.critical.at_score(score) if isinstance(self.critical, Truncated) else self.critical
        size_mm = crack_mm_at(value, self.stress_mpa, self.factor) if self.critical_is_toughness else value
        return np.minimum(size_mm, LARGEST_MM)

    def _log_progress(self, size_mm: Values, cycles: float) -> Values:
        return np.log(self._power) + self._log_unit_rate + np.log(cycles) + self._power * np.log(size_mm)

    def _size_before(self, size_mm: Values, cycles: float) -> Values:
        return size_mm * np.exp(-np.logaddexp(0, self._log_progress(size_mm, cycles)) / self._power)

    def _size_after(self, size_mm: Values, cycles: float) -> Values:
        """Not finite for a crack that has grown without bound by then."""
        return size_mm * np.exp(-np.log1p(-np.exp(self._log_progress(size_mm, cycles))) / self._power)

    def _quadrature(self, cycles: float) -> tuple[np.ndarray, np.ndarray]:
        """Scores of the critical law, and their probabilities.

        A panel ends wherever either law passes one of SCORES or an end of its support. No panel then holds a
        kink or a steep front, however narrow a law is or however far out in a tail the answer lies.
        """
        if not isinstance(self.critical, Truncated):
            return np.zeros(1), np.ones(1)
        sizes_mm = self._size_after(self._initial_landmarks_mm, cycles)
        values = (
            intensity_of(sizes_mm, self.stress_mpa, self.factor) if self.critical_is_toughness else sizes_mm
        )
        landmarks = self.critical.score(values[np.isfinite(values)])
        edges = np.union1d(SCORES, landmarks[np.abs(landmarks) < SCORES[-1]])
        halves = np.diff(edges)[:, None] / 2
        scores = edges[:-1, None] + halves * (1 + NODES)
        return scores.ravel(), (halves * WEIGHTS * Normal(0, 1).density(scores)).ravel()

    def at(self, cycles: float) -> tuple[float, float, float]:
        """The reliability, the failure probability and the density of life after so many cycles."""
        scores, weights = self._quadrature(cycles)
        fatal_mm = self._size_before(self.critical_mm(scores), cycles)
        log_rate = self._log_unit_rate + self.law.exponent / 2 * np.log(fatal_mm)
        density = np.exp(self.initial.log_density(fatal_mm) + log_rate)
        survived, failed = (
            np.sum(weights * self.initial.below(fatal_mm)),
            np.sum(weights * self.initial.above(fatal_mm)),
        )
        return survived / (survived + failed), failed / (survived + failed), np.sum(weights * density)

    def cycles_between(self, initial_mm: float, critical_mm: float) -> float:
        return (initial_mm**-self._power - critical_mm**-self._power) / (
            self._power * np.exp(self._log_unit_rate)
        )
