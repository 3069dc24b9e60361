"""The damage that a spectrum of stress cycles does on an S-N curve."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.fatigue.common import LN10, SnCurve, reduced_amplitude
from reliability_core.laws import Normal, Values

LEAST_CRITICAL_DAMAGE = 0.1


@dataclass(frozen=True)
class Duty:
    """The counted cycles of one unit of time, and the stresses at which they act."""

    total_cycles: float
    counted_share: float
    log_equivalent_cycles: float = math.inf  # ln of the counted cycles that do a damage of 1
    stresses_mpa: Values = ()  # of the counted blocks
    counts: Values = ()

    @property
    def counted_cycles(self) -> float:
        return self.total_cycles * self.counted_share

    @property
    def damage(self) -> float:
        return np.exp(np.log(self.counted_cycles) - self.log_equivalent_cycles)


@dataclass(frozen=True)
class Blocks:
    amplitudes_mpa: np.ndarray
    means_mpa: np.ndarray
    counts: np.ndarray
    sensitivity: float

    @property
    def reduced_mpa(self) -> np.ndarray:
        return reduced_amplitude(self.amplitudes_mpa, self.means_mpa, self.sensitivity)

    @property
    def acting(self) -> np.ndarray:
        return (self.counts > 0) & (self.amplitudes_mpa > 0)

    def duty(self, curve: SnCurve, threshold_mpa: float, *, average_means: bool) -> Duty:
        counted = self.acting & at_least(self.reduced_mpa, threshold_mpa)
        total, counts = self.counts.sum(), self.counts[counted]
        if not counted.any():
            return Duty(total, 0.0)
        stresses_mpa = self.reduced_mpa[counted]
        if average_means:
            mean_mpa = np.average(np.maximum(self.means_mpa[counted], 0), weights=counts)
            stresses_mpa = reduced_amplitude(self.amplitudes_mpa[counted], mean_mpa, self.sensitivity)
        log_cycles = -special.logsumexp(np.log(counts / counts.sum()) - curve.log_cycles(stresses_mpa))
        return Duty(total, counts.sum() / total, log_cycles, stresses_mpa, counts)

    def corrected_critical_damage(self, limit_mpa: float) -> float:
        """Serensen and Kogaev's rule: the rarer the peaks, the smaller the damage sum at fracture."""
        upper = self.acting & ~at_most(self.reduced_mpa, limit_mpa / 2)
        if not upper.any():
            return 1.0
        excess_mpa = self.reduced_mpa[upper] - limit_mpa / 2
        return max(
            np.average(excess_mpa, weights=self.counts[upper]) / excess_mpa.max(), LEAST_CRITICAL_DAMAGE
        )


def _log_normal_share(low: float, high: float) -> float:
    """ln(Phi(high) - Phi(low)), taken in the tail where it does not cancel."""
    if low > 0:
        low, high = -high, -low
    upper = special.log_ndtr(high)
    return upper if upper == -math.inf else upper + np.log(-np.expm1(special.log_ndtr(low) - upper))


def normal_duty(curve: SnCurve, amplitude: Normal, cycles: float, low_mpa: float, high_mpa: float) -> Duty:
    """Normal amplitudes between two stresses, on a semi-logarithmic curve."""
    assert curve.slope_mpa is not None
    if high_mpa < math.inf and at_least(low_mpa, high_mpa):
        return Duty(cycles, 0.0)
    low, high = (low_mpa - amplitude.mean) / amplitude.std, (high_mpa - amplitude.mean) / amplitude.std
    log_share = _log_normal_share(low, high)
    if math.exp(log_share) == 0:
        return Duty(cycles, 0.0)
    shift = (
        amplitude.std * LN10 / curve.slope_mpa
    )  # weighting by damage moves the law up by so many deviations
    log_gain = shift**2 / 2 + _log_normal_share(low - shift, high - shift) - log_share
    return Duty(cycles, math.exp(log_share), curve.log_cycles(amplitude.mean) - log_gain)
