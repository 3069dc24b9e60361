"""A fitted law with the uncertainty of its parameters, and the bounds that follow from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from reliability_core.field_data.sample import Floats
from reliability_core.laws import LAWS, Law, Values

_ANY_SIGN = ("mean", "log_mean")
_KEYS = {
    "weibull": ("shape", "scale"),
    "gamma": ("shape", "scale"),
    "lognormal": ("log_mean", "log_std"),
    "normal": ("mean", "std"),
    "exponential": ("rate",),
}


def law_at(name: str, coordinates: Values) -> Law:
    """Coordinates are the law's parameters in order, each as its logarithm unless it may have any sign."""
    pairs = zip(_KEYS[name], coordinates, strict=True)
    return LAWS[name](*(value if key in _ANY_SIGN else np.exp(value) for key, value in pairs))


def two_sided_score(confidence: float) -> float:
    return -float(special.ndtri((1 - confidence) / 2))


@dataclass(frozen=True, eq=False)
class Estimate:
    """`covariance` is the inverse of the observed information in the coordinates of `law_at`.

    Bounds are two-sided Wald bounds by the delta method, as (lower, upper).
    """

    law: Law
    covariance: tuple[tuple[float, ...], ...]

    @property
    def coordinates(self) -> Floats:
        values = self.law.parameters
        keys = _KEYS[self.law.name]
        return np.array([values[key] if key in _ANY_SIGN else np.log(values[key]) for key in keys])

    def life_bounds(self, reliability: Values, confidence: float = 0.9) -> tuple[Values, Values]:
        """On the age that this share survives: 0.9 for the B10 life."""
        return self._age_bounds(lambda law: law.life_at(reliability), confidence)

    def mean_bounds(self, confidence: float = 0.9) -> tuple[Values, Values]:
        return self._age_bounds(lambda law: law.mean, confidence)

    def reliability_bounds(self, time: Values, confidence: float = 0.9) -> tuple[Values, Values]:
        """Formed on ln(-ln R), so they stay within 0..1."""
        with np.errstate(all="ignore"):
            low, high = self.bounds(lambda law: np.log(-law.log_reliability(time)), confidence)
            return np.exp(-np.exp(high)), np.exp(-np.exp(low))

    def bounds(self, quantity: Callable[[Law], Values], confidence: float = 0.9) -> tuple[Values, Values]:
        """On any smooth function of the law; choose one whose error is roughly normal."""
        name, centre, step = self.law.name, self.coordinates, 1e-4
        with np.errstate(all="ignore"):
            value = quantity(self.law)
            slopes = [
                (quantity(law_at(name, centre + move)) - quantity(law_at(name, centre - move))) / (2 * step)
                for move in step * self._axes().T
            ]
            error = np.where(np.isinf(value), 0, np.sqrt(np.square(slopes).sum(axis=0)))
            return value - two_sided_score(confidence) * error, value + two_sided_score(confidence) * error

    def draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Law:
        """A law whose parameters are arrays of this size, scattered as the estimate is."""
        centre = self.coordinates
        scores = generator.standard_normal((*np.atleast_1d(size), len(centre)))
        return law_at(self.law.name, np.moveaxis(centre + scores @ self._axes().T, -1, 0))

    def as_json(self) -> dict[str, Any]:
        parameters = {key: float(value) for key, value in self.law.parameters.items()}
        return {"law": self.law.name, **parameters, "covariance": [list(row) for row in self.covariance]}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Estimate:
        law = LAWS[stored["law"]](*(stored[key] for key in _KEYS[stored["law"]]))
        return cls(law, tuple(map(tuple, stored["covariance"])))

    def _axes(self) -> Floats:
        """Independent directions of error, each one standard error long."""
        matrix = np.array(self.covariance)
        errors = np.sqrt(matrix.diagonal())
        if len(errors) == 1:
            return errors[:, None]
        correlation = np.clip(matrix[0, 1] / errors[0] / errors[1], -1, 1)
        return errors[:, None] * [[1, 0], [correlation, np.sqrt(1 - correlation**2)]]

    def _age_bounds(self, age: Callable[[Law], Values], confidence: float) -> tuple[Values, Values]:
        if self.law.name == "normal":
            return self.bounds(age, confidence)
        with np.errstate(all="ignore"):
            low, high = self.bounds(lambda law: np.log(age(law)), confidence)
            return np.exp(low), np.exp(high)
