"""The likelihood of a sample under any law, and its maximum where no shortcut gives it.

The search brackets the peak of the profile likelihood: for each spread, the best location. Newton's method
then has to confirm that the point is a maximum, which also yields the covariance.
"""

import math
from collections.abc import Callable

import numpy as np

from reliability_core.field_data.estimate import Estimate, law_at
from reliability_core.field_data.sample import Floats, Sample
from reliability_core.field_data.weibull_profile import NO_SPREAD, NOT_FOUND, NoMaximum
from reliability_core.laws import Gamma, Law
from reliability_core.text import Text

SEARCH_ROWS = 400  # of each kind of record; enough to find the peak's neighbourhood
NARROW = 1e-5  # a smaller relative drop of ln R over an interval has lost too many digits
IMPOSSIBLE = -1e150  # stands for ln 0, which the search could not compare
NO_TREND = Text(
    "The parts found failed were on average no older than those found sound, so these inspections do not "
    "show how failure depends on age. Add more records, or fit the exponential distribution."
)
# From (location, ln spread) to the coordinates of each law.
_TO_COORDINATES = {
    "normal": np.eye(2),
    "lognormal": np.eye(2),
    "weibull": np.array([[0.0, -1], [1, 0]]),
    "gamma": np.array([[0.0, -2], [1, 2]]),
    "exponential": np.array([[-1.0]]),
}


class Likelihood:
    """Equal records are evaluated once. With `most_rows`, evenly spaced records stand for the rest."""

    def __init__(self, sample: Sample, most_rows: int | None = None) -> None:
        entries = np.zeros(len(sample.ages)) if sample.entries is None else sample.entries
        watches, count = np.column_stack([sample.ages, entries]), sample.exact_count
        self._size = sample.size
        self._failures = _tally(watches[:count], most_rows)
        self._suspensions = _tally(watches[count:], most_rows)
        self._intervals = _tally(sample.intervals, most_rows)
        _, entries, weights = np.hstack([self._failures, self._suspensions])
        self._entries = np.array([entries[entries > 0], weights[entries > 0]])

    def __call__(self, law: Law) -> float:
        total = 0.0
        for rows, term, sign in (
            (self._failures, law.log_density, 1),
            (self._suspensions, law.log_reliability, 1),
            (self._entries, law.log_reliability, -1),
        ):
            if rows.size:
                total += sign * (term(rows[0]) * rows[-1]).sum()
        if self._intervals.size:
            lower, upper, weights = self._intervals
            total += (_log_chance_between(law, lower, upper) * weights).sum()
        return float(total) if IMPOSSIBLE < total < math.inf else IMPOSSIBLE

    @property
    def most_steps(self) -> int:
        """Of Newton's method. A huge sample needs few if it has a maximum, and each takes seconds."""
        return 25 if self._size <= 50_000 else 8

    def rounding_error(self, law: Law, value: float) -> float:
        """Roughly. The terms of a gamma density grow with its shape and nearly cancel."""
        cancelling = law.shape * np.log1p(law.shape) if isinstance(law, Gamma) else 0
        return 1e-15 * (abs(value) + self._size * (10 + cancelling))


def _log_chance_between(law: Law, lower: Floats, upper: Floats) -> Floats:
    # A lower age of 0 means "at any time before", for the normal law too.
    before = np.where(lower > 0, law.log_reliability(lower), 0.0)
    drop = law.log_reliability(upper) - before
    chances = before + np.log(-np.expm1(drop))
    if (narrow := drop > NARROW * before).any():
        lower, upper = lower[narrow], upper[narrow]
        chances[narrow] = law.log_density((lower + upper) / 2) + np.log(upper - lower)
    return chances


def _tally(pairs: Floats, most_rows: int | None) -> Floats:
    """Three rows: the two members of each distinct pair, and its weight."""
    keys = np.sort(pairs[:, 0] + 1j * pairs[:, 1])
    if most_rows and len(keys) > most_rows:
        keys = keys[np.linspace(0, len(keys) - 1, most_rows).round().astype(int)]
    distinct, counts = np.unique(keys, return_counts=True)
    return np.array([distinct.real, distinct.imag, counts * (len(pairs) / max(len(keys), 1))])


def maximise(name: str, sample: Sample) -> tuple[Estimate, float]:
    """The estimate and its log-likelihood, or NoMaximum."""
    if name != "exponential":
        _require_two_parameters(name, sample)
    whole = Likelihood(sample)
    try:
        return _confirm(name, whole, *_search(name, Likelihood(sample, SEARCH_ROWS), sample))
    except NoMaximum:
        if sample.size <= SEARCH_ROWS:
            raise
    # The records left out may be those that decide.
    return _confirm(name, whole, *_search(name, Likelihood(sample, 20 * SEARCH_ROWS), sample))


def _require_two_parameters(name: str, sample: Sample) -> None:
    lower, upper = sample.intervals.T
    if np.r_[sample.ages, lower].max() <= np.r_[sample.failures, upper].min():
        raise NoMaximum(NO_SPREAD)
    if not sample.exact_count and not lower.any() and sample.entries is None:
        measure = np.asarray if name == "normal" else np.log
        if measure(upper).mean() <= measure(sample.suspensions).mean():
            raise NoMaximum(NO_TREND)


def _search(name: str, likelihood: Likelihood, sample: Sample) -> tuple[Floats, Floats]:
    """Coordinates near the peak, and two directions about a standard error long."""
    to_coordinates = _TO_COORDINATES[name]
    ages = np.r_[sample.ages, sample.intervals[sample.intervals > 0]]
    values = ages if name == "normal" else np.log(ages)
    location, precision = float(values.max()), 1 / math.sqrt(sample.failure_count)

    if name == "exponential":
        if not len(sample.ages) and not sample.intervals[:, 0].any():
            raise NoMaximum(
                Text("No part is known to have survived to any age, so no life can be estimated.")
            )
        location = _peak(lambda at: likelihood(law_at(name, [-at])), location, 1.0, 1e-4, 1e3)[0]
        return np.array([-location]), precision * to_coordinates

    def profile(log_spread: float) -> float:
        nonlocal location
        start, spread = location, math.exp(log_spread)

        def at_offset(offset: float) -> float:
            return likelihood(law_at(name, to_coordinates @ (start + offset * spread, log_spread)))

        try:
            offset, height = _peak(at_offset, 0.0, 0.5, 1e-5, 1e15)
        except NoMaximum:
            return IMPOSSIBLE
        if height > IMPOSSIBLE:
            location = start + offset * spread
        return height

    if not (extent := float(np.ptp(values))):
        raise NoMaximum(NO_SPREAD)
    log_spread = _peak(profile, math.log(extent / 4), 0.4, 1e-3, 40)[0]
    profile(log_spread)
    directions = precision * to_coordinates * (math.exp(log_spread), 1)
    return to_coordinates @ (location, log_spread), directions


def _peak(
    height: Callable[[float], float], start: float, step: float, tolerance: float, reach: float
) -> tuple[float, float]:
    """Walks uphill until the ground falls again, then closes in on the top within that bracket."""
    from scipy.optimize import minimize_scalar  # slow to import, and the Weibull fit does without it

    behind, here = start, start + step
    first, best = height(behind), height(here)
    if first > best:
        behind, here, best, step = here, behind, first, -step
    while (ahead := height(here + step)) >= best:
        behind, here, best, step = here, here + step, ahead, 1.6 * step
        if abs(here - start) > reach:
            raise NoMaximum(NOT_FOUND)
    bracket = sorted((behind, here + step))
    top = minimize_scalar(lambda x: -height(x), bounds=bracket, options={"xatol": tolerance})
    return (float(top.x), -float(top.fun)) if -top.fun >= best else (here, best)


def _confirm(name: str, likelihood: Likelihood, point: Floats, axes: Floats) -> tuple[Estimate, float]:
    """Newton's method along axes one standard error long, which keeps a narrow ridge well conditioned."""

    def height(at: Floats) -> float:
        return likelihood(law_at(name, at))

    here = height(point)
    for _ in range(likelihood.most_steps):
        noise = likelihood.rounding_error(law_at(name, point), here)
        step = min(max(2e-3, noise**0.25), 0.1)
        slope, curvature = _derivatives(height, point, axes, here, step)
        if here <= IMPOSSIBLE or not np.isfinite(curvature).all():
            break
        bends, turn = np.linalg.eigh(-curvature)
        whiten = turn / np.sqrt(np.maximum(np.abs(bends), 1e-6))
        axes, move = axes @ whiten, whiten.T @ slope
        distance = float(np.linalg.norm(move))
        if distance < min(1e-5 + noise / step, 0.01) and bends.min() > 0.5 and bends.max() < 2:
            point = point + axes @ move
            # Where the likelihood only levels off towards a limit, it does not fall on both sides.
            top = height(point)
            if all(height(point + side) < top - 1e-4 for side in 0.1 * np.vstack([axes.T, -axes.T])):
                return Estimate(law_at(name, point), tuple(map(tuple, (axes @ axes.T).tolist()))), top
            break
        for share in 0.5 ** np.arange(12):
            if (there := height(trial := point + share * axes @ move)) >= here - noise:
                point, here = trial, there
                break
    raise NoMaximum(NOT_FOUND)


def _derivatives(
    height: Callable[[Floats], float], point: Floats, axes: Floats, here: float, step: float
) -> tuple[Floats, Floats]:
    """Gradient and Hessian along the axes, by central differences of the fourth order."""

    def along(direction: Floats) -> tuple[float, float]:
        far_back, back, on, far_on = (height(point + k * step * direction) - here for k in (-2, -1, 1, 2))
        slope = (8 * (on - back) - (far_on - far_back)) / (12 * step)
        return slope, (16 * (on + back) - (far_on + far_back)) / (12 * step**2)

    slopes, bends = np.array([along(axis) for axis in axes.T]).T
    curvature = np.diag(bends)
    if len(bends) == 2:
        curvature[0, 1] = curvature[1, 0] = (along(axes.sum(axis=1))[1] - bends.sum()) / 2
    return slopes, curvature
