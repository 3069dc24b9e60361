"""The S-N curve, the mean-stress rule and the inputs that the fatigue methods share."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    Caveat,
    Input,
    Positive,
    Probability,
    Series,
    histogram,
)
from reliability_core.catalogue.rounding import at_least
from reliability_core.laws import Values
from reliability_core.text import Text

LN10 = math.log(10)
HIGH_CYCLE_FROM = 5e4
DEFAULT_SENSITIVITY = 1 / 3
SENSITIVITY_HELP = "Of the part. 1/3 is cautious for most steels; 0 ignores the mean stress."
SLOPE_HELP = "The fall in stress that lengthens life tenfold."

Sensitivity = Annotated[Probability, Input("Mean stress sensitivity", help=SENSITIVITY_HELP)]
PartLimit = Annotated[Positive, Input("Endurance limit", "MPa", "Of the part, notch and finish included.")]


def reduced_amplitude(amplitude_mpa: Values, mean_mpa: Values, sensitivity: float) -> Values:
    """The reversed amplitude that does the same damage. A compressive mean earns no credit."""
    return amplitude_mpa + sensitivity * np.maximum(mean_mpa, 0)


@dataclass(frozen=True)
class SnCurve:
    """Semi-logarithmic if it has a slope, else a power law. It continues below the endurance limit."""

    limit_mpa: float
    knee_cycles: float
    slope_mpa: float | None
    exponent: float

    def log_cycles(self, stress_mpa: Values) -> Values:
        if self.slope_mpa is not None:
            return math.log(self.knee_cycles) + LN10 * (self.limit_mpa - stress_mpa) / self.slope_mpa
        return math.log(self.knee_cycles) + self.exponent * np.log(self.limit_mpa / stress_mpa)

    def stress_at(self, log_cycles: Values) -> Values:
        beyond_knee = log_cycles - math.log(self.knee_cycles)
        if self.slope_mpa is not None:
            return self.limit_mpa - self.slope_mpa * beyond_knee / LN10
        return self.limit_mpa * np.exp(-beyond_knee / self.exponent)


def low_cycle_caveats(shortest_log_cycles: float) -> list[Caveat]:
    if at_least(shortest_log_cycles, math.log(HIGH_CYCLE_FROM)):
        return []
    message = Text(
        "The highest stresses break a part in under 50,000 cycles, where this elastic model is unsafe."
    )
    return [Caveat("low_cycle_fatigue", message)]


def stress_histogram(name: str, stresses_mpa: np.ndarray, weights: np.ndarray, classes: int = 20) -> Series:
    """A bar for each stress if they are few and well apart, else for each of equal classes."""
    levels, level_of = np.unique(stresses_mpa, return_inverse=True)
    if len(levels) == 1:
        return Series("bars", name, levels, [weights.sum()], widths=[abs(levels[0]) / 10 or 1.0])
    gap = np.diff(levels).min()
    if gap >= np.ptp(levels) / (2 * classes):
        return Series("bars", name, levels, np.bincount(level_of, weights), widths=np.full(len(levels), gap))
    edges = np.linspace(levels[0], levels[-1], classes + 1)
    return histogram(name, edges, np.histogram(stresses_mpa, edges, weights=weights)[0])
