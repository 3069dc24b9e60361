"""The random-effects path model.

    wear(t) = g(u) + g'(u) z(u) + offset + noise,     u = rate * t

The curve g rises from 0 to 1 over a life and is shared by like parts. Each part has its own rate
(lognormal), its own offset when new, and a drift z by which it runs ahead of or behind its schedule.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from reliability_core.forecasting.correction import Correction
from reliability_core.forecasting.paths import Batch, Flags, Floats

GRID = np.linspace(0, 1, 161) ** 2 * 1.6
KNOTS = np.array([0.0, 0.25, 0.5, 0.75])
_HINGES = np.maximum(np.minimum((GRID[1:] + GRID[:-1]) / 2, 1.2)[:, None] - KNOTS, 0)

# What is believed before any path is seen. All are shares of the allowed wear or of a life, so they hold
# in any unit. The curve: the log of its exponent, then the change of its log slope after each knot.
CURVE_PRIOR_STD = np.array([0.3, 1.2, 0.6, 0.6, 0.6])
# The scatter: noise, offset, and three drifts (a random walk of wear, one of the rate, a steady bend).
SCATTER_PRIOR = np.array([0.02, 0.01, 0.02, 0.05, 0.1]) ** 2
SCATTER_PRIOR_WEIGHT = np.array([0.02, 0.1, 0.1, 0.1, 0.2])
RATE_PRIOR_VARIANCE = 0.3**2
RATE_PRIOR_WEIGHT = 1.0


def _tabulate(parameters: Floats) -> Floats:
    steps = np.diff(GRID ** np.exp(parameters[0])) * np.exp(_HINGES @ parameters[1:])
    wear = np.concatenate([[0.0], np.cumsum(steps)])
    return wear / np.interp(1.0, GRID, wear)


@dataclass(frozen=True)
class Curve:
    """g: a power law whose log slope may bend at each quarter of life. It goes on straight at both ends."""

    parameters: Floats

    @classmethod
    def power_law(cls, exponent: float) -> "Curve":
        return cls(np.concatenate([[np.log(exponent)], np.zeros(len(KNOTS))]))

    @cached_property
    def _table(self) -> Floats:
        return _tabulate(self.parameters)

    @cached_property
    def _slopes(self) -> Floats:
        return np.clip(np.gradient(self._table, GRID), 1e-3, 1e3)

    @property
    def exponent(self) -> float:
        """Of the power law that meets the curve at two thirds of life."""
        return float(np.clip(np.log(np.interp(2 / 3, GRID, self._table)) / np.log(2 / 3), 0.05, 20))

    def wear(self, used: Floats) -> Floats:
        beyond = np.maximum(used - GRID[-1], 0) * self._slopes[-1]
        return np.interp(used, GRID, self._table) + beyond

    def slope(self, used: Floats) -> Floats:
        return np.interp(used, GRID, self._slopes)

    def life_used(self, wear: Floats) -> Floats:
        return np.interp(wear, self._table, GRID)

    def gradient(self, used: Floats) -> Floats:
        """The change of wear with each parameter, along a new last axis."""
        step = 1e-5
        nudged = self.parameters + step * np.eye(len(self.parameters))
        changes = [(_tabulate(parameters) - self._table) / step for parameters in nudged]
        return np.stack([np.interp(used, GRID, change) for change in changes], axis=-1)


@dataclass(frozen=True)
class WearModel:
    """What like parts have taught. With no `path_count` it is the textbook power law, loosely held."""

    curve: Curve
    scatter: Floats  # variances, in the order of SCATTER_PRIOR
    log_rate: float
    log_rate_variance: float
    uncertainty: Floats  # covariance of the curve's parameters and log_rate
    path_count: int = 0
    furthest_wear: float = 0.0
    correction: Correction = field(default_factory=Correction)

    @classmethod
    def textbook(cls, exponent: float = 1.0) -> "WearModel":
        uncertainty = np.diag(np.append(CURVE_PRIOR_STD**2, 0.0))
        return cls(Curve.power_law(exponent), SCATTER_PRIOR, 0.0, 1e6, uncertainty)


def drift_kernels(first: Floats, second: Floats) -> Floats:
    """Covariance of each kind of drift between two shares of life, per unit of its variance."""
    early, late = np.minimum(first, second), np.maximum(first, second)
    # The bend is nil at both ends of a life, so that it says nothing about the part's rate.
    bend = first * (1 - first) * second * (1 - second)
    return np.stack([early, early**2 * (3 * late - early) / 6, bend])


def scatter_kernels(curve: Curve, used: Floats, batch: Batch) -> Floats:
    """Covariance of each kind of scatter within each path: (kind, path, reading, reading)."""
    real = batch.real
    slope = curve.slope(used) * real
    used = np.minimum(used, GRID[-1])
    both = real[:, :, None] & real[:, None, :]
    drifts = drift_kernels(used[:, :, None], used[:, None, :]) * (slope[:, :, None] * slope[:, None, :])
    return np.concatenate([[both * np.eye(used.shape[1]) / batch.averaged[:, :, None], both], drifts])


def reading_covariance(scatter: Floats, kernels: Floats, real: Flags) -> Floats:
    """The kernels summed; padding gets a unit variance of its own, so it has no effect."""
    padding = (~real + 1e-10)[:, :, None] * np.eye(real.shape[1])
    return (scatter[:, None, None, None] * kernels).sum(axis=0) + padding


def inverses(matrices: Floats) -> Floats:
    return np.linalg.inv(matrices).astype(np.float64, copy=False)


def times_vector(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("pij,pj->pi", matrices, vectors)
