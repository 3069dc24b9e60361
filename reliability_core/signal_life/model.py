"""The two ways to forecast a running part: from its signals, and from its age alone."""

from dataclasses import dataclass

import numpy as np

from reliability_core.laws import Law
from reliability_core.operations.arrays import Floats
from reliability_core.signal_life.features import Describer
from reliability_core.signal_life.network import Network

LEVELS = np.array([0.1, 0.5, 0.9])  # the lower bound, the median and the upper bound
OFFSET = 0.15  # of a typical life: remaining life is learned as log(remaining + offset)


def by_age(law: Law, ages: Floats) -> Floats:
    """Remaining life at `LEVELS`, a row for each age."""
    surviving = np.maximum(law.reliability(ages), 1e-300)
    return np.maximum(law.life_at(np.outer(surviving, 1 - LEVELS)) - ages[:, None], 0)


@dataclass(frozen=True)
class Scales:
    """Bring rows and remaining lives to the unit scale that a network learns on."""

    row_mean: Floats
    row_scale: Floats
    life: float
    log_mean: float
    log_scale: float

    @classmethod
    def of(cls, rows: Floats, remaining: Floats, describer: Describer) -> "Scales":
        scale = np.maximum(rows.std(axis=0), 1e-6)
        # Lesser directions take the scale of the first: blown up, they would be noise to learn by heart.
        levels = scale[:-2].reshape(-1, describer.directions.shape[1])
        levels[:] = levels.max(axis=1, keepdims=True)
        logs = np.log(remaining / describer.life + OFFSET)
        return cls(rows.mean(axis=0), scale, describer.life, logs.mean(), max(logs.std(), 1e-6))

    def rows(self, rows: Floats) -> Floats:
        return (rows - self.row_mean) / self.row_scale

    def values(self, remaining: Floats) -> Floats:
        return (np.log(remaining / self.life + OFFSET) - self.log_mean) / self.log_scale

    def remaining(self, values: Floats) -> Floats:
        return np.maximum(np.exp(values * self.log_scale + self.log_mean) - OFFSET, 0) * self.life


@dataclass(frozen=True)
class SignalModel:
    describer: Describer
    scales: Scales
    networks: tuple[Network, ...]
    scores: Floats  # at `LEVELS`: the errors on held-out parts, in the networks' own deviations

    def remaining(self, rows: Floats) -> Floats:
        """Remaining life at `LEVELS`, a row for each of the describer's."""
        mean, deviation = np.mean([network(self.scales.rows(rows)) for network in self.networks], axis=0)
        return self.scales.remaining(mean[:, None] + np.outer(deviation, self.scores))
