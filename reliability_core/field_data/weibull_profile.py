"""The profile equation that a Weibull life and a power-law flow of events share.

Let u be ln(age / oldest age), and weigh every watched moment by exp(shape * u). The likelihood is greatest
where the weighted mean of u equals its plain mean over the events. The weighted mean rises with the shape,
at the rate of the weighted variance, so there is at most one root, and its two limits say whether there is.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from reliability_core.field_data.sample import Floats
from reliability_core.text import Text

# Newton's method squares the error, so the step that follows one this small is lost in rounding.
LAST_STEP = 1e-9
MAX_STEPS = 200
NO_SPREAD = Text(
    "The failures could all lie at one age, and no part is known to have outlived it, so the scatter of "
    "lives cannot be estimated. Add more records, or fit the exponential distribution."
)
NO_ROOT = Text(
    "Every part came under observation late and the failures crowd just after entry, so the likelihood has "
    "no maximum. Add parts followed from new, or fit the exponential distribution."
)
NOT_FOUND = Text(
    "The likelihood of this distribution has no maximum that these records pin down. Add more records, or "
    "try another distribution."
)


class NoMaximum(Exception):
    """Its text says why, in a user's words."""


class Peak(NamedTuple):
    """Numbers for one sample, or arrays for many. The (co)variances are of ln shape and ln scale."""

    shape: Any
    log_scale: Any
    log_likelihood: Any
    shape_variance: Any
    covariance: Any
    scale_variance: Any


def log_spans(ages: Floats, entries: Floats) -> Floats:
    """ln(age / entry), accurate for a short watch, and infinite for a part followed from new."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.log1p((ages - entries) / np.abs(entries))


def weighted_terms(shape: Any, ends: Floats, spans: Floats) -> tuple[Floats, Floats, Floats]:
    """For each watch, the integrals of 1, u and u^2 times shape * exp(shape * u) over it."""
    reach = np.minimum(shape * spans, 700)
    beyond = reach * np.exp(-reach)
    mass = -np.expm1(-reach)
    first = mass - beyond
    second = 2 * first - reach * beyond
    if (short := reach < 0.01).any():  # the differences above cancel
        first[short] = special.gammainc(2, reach[short])
        second[short] = 2 * special.gammainc(3, reach[short])
    first /= shape
    weights = np.exp(shape * ends)
    centred = ends * mass - first
    return weights * mass, weights * centred, weights * (ends * (centred - first) + second / shape**2)


def moments(shape: Any, total: Any, first: Any, second: Any, from_new: bool) -> tuple[Any, Any]:
    """The weighted mean and variance of u. Sums over watches `from_new` are taken at their ends alone."""
    mean = first / total
    variance = second / total - mean * mean
    return (mean - 1 / shape, variance + 1 / (shape * shape)) if from_new else (mean, variance)


def peak_at(shape: Any, log_mean_weight: Any, mean: Any, variance: Any, count: Any, log_oldest: Any) -> Peak:
    """The fit at a root, where `mean` is also the events' mean u; the weight is taken per event."""
    shape_variance = 1 / (count * shape * shape * variance)
    lever = mean + (1 - log_mean_weight) / shape
    return Peak(
        shape,
        log_oldest + log_mean_weight / shape,
        count * (np.log(shape) - log_mean_weight + (shape - 1) * mean - log_oldest - 1),
        shape_variance,
        lever * shape_variance,
        1 / (count * shape * shape) + lever * lever * shape_variance,
    )


def solve(events: Floats, ages: Floats, entries: Floats | None) -> Peak:
    """The maximum for events seen in the watches (entry, age], or NoMaximum."""
    ends = np.log(ages)
    log_oldest = float(ends.max())
    ends -= log_oldest
    count = len(events)
    target = float((np.log(events) - log_oldest).sum()) / count
    if target > -1e-13 * max(1.0, abs(log_oldest)):  # zero, to the accuracy of the logarithms
        raise NoMaximum(NO_SPREAD)
    spans = None if entries is None else log_spans(ages, entries)
    if spans is not None and spans.max() < math.inf:
        mean_at_zero_shape = spans @ (ends - spans / 2) / spans.sum()
        if target <= mean_at_zero_shape * (1 - 1e-9):
            raise NoMaximum(NO_ROOT)

    weights = np.empty_like(ends)
    low, high = 0.0, math.inf
    shape = -1.5 / target
    for _ in range(MAX_STEPS):
        if spans is None:
            np.exp(np.multiply(ends, shape, out=weights), out=weights)
            total = float(np.add.reduce(weights))
            weights *= ends
            first = float(np.add.reduce(weights))
            weights *= ends
            second = float(np.add.reduce(weights))
        else:
            total, first, second = (float(each.sum()) for each in weighted_terms(shape, ends, spans))
        mean, variance = moments(shape, total, first, second, spans is None)
        if not variance > 0:
            break
        step = (target - mean) / (shape * variance)
        if abs(step) < LAST_STEP:
            log_weight = math.log(total / count) + step * (shape * mean + 1)
            return peak_at(shape * (1 + step), log_weight, target, variance, count, log_oldest)
        low, high = (shape, high) if step > 0 else (low, shape)
        shape = newton_shape(shape, step) if abs(step) < 0.75 else shape * (4 if step > 0 else 0.25)
        if not low < shape < high:
            shape = math.sqrt(low * high)
    raise NoMaximum(NOT_FOUND)


def newton_shape(shape: Any, step: Any) -> Any:
    """Newton's step taken in 1 / shape, in which the equation is nearly straight."""
    return shape / (1 - step)
