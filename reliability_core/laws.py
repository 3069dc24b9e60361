"""The laws of life, load and strength that serve every method and the fleet figures.

Each function takes a number or an array and returns the same. Small probabilities keep their relative
accuracy in both tails.
"""

from __future__ import annotations

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from reliability_core.errors import InputError
from reliability_core.text import Text

Values = Any  # a number, or anything that numpy reads as an array of them
LOG_SQRT_2PI = 0.5 * math.log(2 * math.pi)
WEIBULL_SHAPE_RANGE = (0.1, 200.0)


def _elementwise(formula: Callable[[Any, np.ndarray], Values]) -> Callable[..., Values]:
    """The ends of a law's range pass through log(0) and overflow on their way to the right limit."""

    @functools.wraps(formula)
    def apply(law: Law, values: Values) -> Values:
        with np.errstate(all="ignore"):
            return np.asarray(formula(law, np.asarray(values, dtype=float)))[()]

    return apply


class Law(ABC):
    name: ClassVar[str]

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def std(self) -> float: ...

    @abstractmethod
    def log_reliability(self, time: Values) -> Values: ...

    @abstractmethod
    def log_density(self, time: Values) -> Values: ...

    @abstractmethod
    def quantile(self, failure_probability: Values) -> Values:
        """The time by which this share has failed."""

    @abstractmethod
    def life_at(self, reliability: Values) -> Values:
        """The time that this share survives."""

    @property
    def cv(self) -> float:
        return self.std / self.mean

    @property
    def parameters(self) -> dict[str, float]:
        """The law's own parameters under their public keys, as `make_law` takes them."""
        return {key: value for key, value in vars(self).items() if key != "shift" or np.any(value)}

    @_elementwise
    def reliability(self, time: Values) -> Values:
        return np.exp(self.log_reliability(time))

    @_elementwise
    def failure_probability(self, time: Values) -> Values:
        return 0.0 - np.expm1(self.log_reliability(time))

    @_elementwise
    def density(self, time: Values) -> Values:
        return np.exp(self.log_density(time))

    @_elementwise
    def hazard(self, time: Values) -> Values:
        return np.exp(self.log_density(time) - self.log_reliability(time))


def _normal_hazard(z: Values) -> Values:
    return math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))


@dataclass(frozen=True)
class Normal(Law):
    """Not truncated at zero."""

    name = "normal"
    centre: float
    spread: float

    @property
    def mean(self) -> float:
        return self.centre

    @property
    def std(self) -> float:
        return self.spread

    @property
    def parameters(self) -> dict[str, float]:
        return {"mean": self.centre, "std": self.spread}

    @_elementwise
    def log_reliability(self, time: Values) -> Values:
        return special.log_ndtr((self.centre - time) / self.spread)

    @_elementwise
    def log_density(self, time: Values) -> Values:
        return -0.5 * ((time - self.centre) / self.spread) ** 2 - np.log(self.spread) - LOG_SQRT_2PI

    @_elementwise
    def hazard(self, time: Values) -> Values:
        return _normal_hazard((time - self.centre) / self.spread) / self.spread

    @_elementwise
    def quantile(self, failure_probability: Values) -> Values:
        return self.centre + self.spread * special.ndtri(failure_probability)

    @_elementwise
    def life_at(self, reliability: Values) -> Values:
        return self.centre - self.spread * special.ndtri(reliability)


@dataclass(frozen=True)
class Lognormal(Law):
    name = "lognormal"
    log_mean: float
    log_std: float

    @property
    def mean(self) -> float:
        return np.exp(self.log_mean + np.square(self.log_std) / 2)

    @property
    def std(self) -> float:
        return self.mean * np.sqrt(np.expm1(np.square(self.log_std)))

    def _score(self, time: Values) -> Values:
        return (np.log(np.maximum(time, 0)) - self.log_mean) / self.log_std

    @_elementwise
    def log_reliability(self, time: Values) -> Values:
        return special.log_ndtr(-self._score(time))

    @_elementwise
    def log_density(self, time: Values) -> Values:
        inside = -0.5 * self._score(time) ** 2 - np.log(time) - np.log(self.log_std) - LOG_SQRT_2PI
        return np.where(time > 0, inside, -np.inf)

    @_elementwise
    def hazard(self, time: Values) -> Values:
        return np.where(time > 0, _normal_hazard(self._score(time)) / (self.log_std * time), 0.0)

    @_elementwise
    def quantile(self, failure_probability: Values) -> Values:
        return np.exp(self.log_mean + self.log_std * special.ndtri(failure_probability))

    @_elementwise
    def life_at(self, reliability: Values) -> Values:
        return np.exp(self.log_mean - self.log_std * special.ndtri(reliability))


@dataclass(frozen=True)
class Exponential(Law):
    name = "exponential"
    rate: float

    @property
    def mean(self) -> float:
        return 1 / self.rate

    @property
    def std(self) -> float:
        return 1 / self.rate

    @_elementwise
    def log_reliability(self, time: Values) -> Values:
        return -self.rate * np.maximum(time, 0)

    @_elementwise
    def log_density(self, time: Values) -> Values:
        return np.where(time >= 0, np.log(self.rate) - self.rate * time, -np.inf)

    @_elementwise
    def hazard(self, time: Values) -> Values:
        return np.where(time >= 0, self.rate, 0.0)

    @_elementwise
    def quantile(self, failure_probability: Values) -> Values:
        return -np.log1p(-failure_probability) / self.rate

    @_elementwise
    def life_at(self, reliability: Values) -> Values:
        return -np.log(reliability) / self.rate


def _weibull_cv(shape: float) -> float:
    # For a large shape the two log-gammas cancel, and their series is the more accurate.
    x = 1 / shape
    series = x * x * (math.pi**2 / 6 - 2 * special.zeta(3) * x)
    exact = special.gammaln(1 + 2 * x) - 2 * special.gammaln(1 + x)
    return np.sqrt(np.expm1(np.where(shape > 1e4, series, exact)))


@dataclass(frozen=True)
class Weibull(Law):
    name = "weibull"
    shape: float
    scale: float
    shift: float = 0.0

    @property
    def mean(self) -> float:
        return self.shift + self.scale * special.gamma(1 + 1 / self.shape)

    @property
    def std(self) -> float:
        return self.scale * special.gamma(1 + 1 / self.shape) * _weibull_cv(self.shape)

    def _log_hazard(self, time: Values) -> Values:
        log_scale = np.log(self.scale)
        inside = np.log(self.shape) - log_scale + (self.shape - 1) * (np.log(time - self.shift) - log_scale)
        return np.where(time > self.shift, inside, -np.inf)

    @_elementwise
    def log_reliability(self, time: Values) -> Values:
        return -((np.maximum(time - self.shift, 0) / self.scale) ** self.shape)

    @_elementwise
    def log_density(self, time: Values) -> Values:
        return np.where(time < np.inf, self._log_hazard(time) + self.log_reliability(time), -np.inf)

    @_elementwise
    def hazard(self, time: Values) -> Values:
        return np.exp(self._log_hazard(time))

    @_elementwise
    def quantile(self, failure_probability: Values) -> Values:
        return self.shift + self.scale * (-np.log1p(-failure_probability)) ** (1 / self.shape)

    @_elementwise
    def life_at(self, reliability: Values) -> Values:
        return self.shift + self.scale * (-np.log(reliability)) ** (1 / self.shape)


@dataclass(frozen=True)
class Gamma(Law):
    name = "gamma"
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    @property
    def std(self) -> float:
        return np.sqrt(self.shape) * self.scale

    @_elementwise
    def log_reliability(self, time: Values) -> Values:
        shape, x = np.broadcast_arrays(self.shape, np.maximum(time, 0) / self.scale)
        lower = special.gammainc(shape, x)
        result = np.array(np.log1p(-lower))
        upper = lower > 0.9
        result[upper] = np.log(special.gammaincc(shape[upper], x[upper]))
        far = (result < -650) & (x > shape + 1) & (x < np.inf)
        if far.any():
            result[far] = _log_upper_gamma_tail(shape[far], x[far])
        return result

    @_elementwise
    def log_density(self, time: Values) -> Values:
        x = time / self.scale
        inside = special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape) - np.log(self.scale)
        return np.where((time > 0) & (time < np.inf), inside, -np.inf)

    @_elementwise
    def quantile(self, failure_probability: Values) -> Values:
        return self.scale * special.gammaincinv(self.shape, failure_probability)

    @_elementwise
    def life_at(self, reliability: Values) -> Values:
        return self.scale * special.gammainccinv(self.shape, reliability)


def _log_upper_gamma_tail(shape: Values, x: Values) -> Values:
    """ln Q(shape, x) where Q itself underflows, by Legendre's continued fraction."""
    tail = np.zeros_like(x)
    for term in range(30, 0, -1):
        tail = term * (term - shape) / (x + 2 * term + 1 - shape - tail)
    return shape * np.log(x) - x - special.gammaln(shape) - np.log(x + 1 - shape - tail)


LAWS: dict[str, Callable[..., Law]] = {
    law.name: law for law in (Normal, Exponential, Lognormal, Weibull, Gamma)
}


def weibull_shape_for_cv(cv: float, field: str = "cv") -> float:
    from scipy.optimize import brentq  # slow to import, and seldom needed

    low, high = WEIBULL_SHAPE_RANGE
    if not _weibull_cv(high) <= cv <= _weibull_cv(low):
        raise InputError(
            field,
            Text(
                "No Weibull distribution with a shape from {low:g} to {high:g} has this scatter.",
                low=low,
                high=high,
            ),
        )
    return brentq(lambda shape: math.log(_weibull_cv(shape) / cv), low, high, xtol=1e-14)


def from_moments(law: str, mean: float, std: float, field: str = "std") -> Law:
    """The law with this mean and deviation; the exponential one uses the mean alone."""
    cv = std / mean
    if law == "normal":
        return Normal(mean, std)
    if law == "exponential":
        return Exponential(1 / mean)
    if law == "lognormal":
        log_variance = math.log1p(cv * cv)
        return Lognormal(math.log(mean) - log_variance / 2, math.sqrt(log_variance))
    if law == "gamma":
        return Gamma(1 / (cv * cv), mean * cv * cv)
    return weibull_with_mean(weibull_shape_for_cv(cv, field), mean)


def weibull_with_mean(shape: float, mean: float) -> Weibull:
    return Weibull(shape, mean / math.gamma(1 + 1 / shape))


def _from_range(law: str, low: float, high: float, sigmas: float) -> Law:
    if low >= high:
        raise InputError("min", "Must be less than the largest value.")
    if law == "lognormal":
        if low <= 0:
            raise InputError("min", "Must be greater than 0 for the lognormal distribution.")
        return Lognormal((math.log(low) + math.log(high)) / 2, math.log(high / low) / sigmas)
    if low + high <= 0:
        raise InputError("min", "The middle of the range must be greater than 0.")
    return Normal((low + high) / 2, (high - low) / sigmas)


def _from_parameter_set(law: str, given: dict[str, float]) -> Law:
    if "min" in given:
        return _from_range(law, given["min"], given["max"], given.get("range_sigmas", 6.0))
    if "weibull_lambda" in given:
        return Weibull(given["shape"], given["weibull_lambda"] ** (-1 / given["shape"]))
    if "cv" in given:
        return from_moments(law, given["mean"], given["cv"] * given["mean"], "cv")
    if "mean" in given:
        return from_moments(law, given["mean"], given["mean"] if law == "exponential" else given["std"])
    return LAWS[law](**given)


def make_law(law: str, **given: float) -> Law:
    """The law from any one of its parameter sets: ``make_law("weibull", mean=180e3, cv=0.4)``."""
    try:
        made = _from_parameter_set(law, given)
        values = made.parameters.items()
        if all(math.isfinite(value) and (value > 0 or key == "log_mean") for key, value in values):
            return made
    except ArithmeticError:
        pass
    raise InputError(next(iter(given)), "These parameters are too large or too small to compute with.")
