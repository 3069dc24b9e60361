"""How many times the running parts of a component will be replaced.

Each place that holds a part is a delayed renewal process (Cox 1962): the part there now lasts as its age
allows, and each later one starts new. The count's mean and variance are worked out for each place and added
up; this is repeated for several laws that the records allow, and the scatter between those widens the result.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability_core.field_data import weibull_profile
from reliability_core.operations.arrays import Flags, Floats, Integers
from reliability_core.outlook.amounts import BAND, Count

ENOUGH_FOR_A_SHAPE = 5  # replacements of one cause; with fewer its hazard is taken as constant
_AGE_CELLS, _STRETCH_CELLS = 32, 12
_CERTAIN_END = 1e15  # a cumulative hazard
_PLAUSIBLE = 0.99
_FIRST_STEPS, _LATER_STEPS = 32, 256
# Taguchi's L9 array: in nine rows, four uncorrelated scores of mean 0 and variance 1.
_SCORES = math.sqrt(1.5) * (
    np.array([[a, b, (a + b) % 3, (a + 2 * b) % 3] for a in range(3) for b in range(3)]) - 1.0
)


@dataclass(frozen=True)
class Cause:
    """A Weibull hazard, as H(age) = level * (age / pivot) ** shape.

    At the pivot the errors of level and shape are uncorrelated, and far closer to normal than the scale's.
    """

    shape: float
    shape_error: float  # the standard error of its logarithm
    pivot: float
    level: float
    events: int

    def hazard_until(self, ages: Floats, shape_scores: Floats, level_scores: Floats) -> Floats:
        """The cumulative hazard, with a leading axis for the pairs of scores."""
        axes = (-1, *[1] * ages.ndim)
        factors = np.exp(level_scores / math.sqrt(self.events))
        shapes = self.shape * np.exp(self.shape_error * shape_scores).reshape(axes)
        with np.errstate(divide="ignore"):
            exponents = np.minimum(shapes * np.log(ages / self.pivot), 600)
        return np.asarray((self.level * factors / factors.mean()).reshape(axes) * np.exp(exponents))


@dataclass(frozen=True)
class ReplacementLaw:
    """A part leaves by failure or by planned work, whichever comes first. Either takes a spare."""

    causes: Sequence[Cause]
    oldest: float  # of the lives that it was fitted to

    def hazard_until(self, ages: Floats) -> Floats:
        """A leading axis holds the laws that the records allow."""
        pairs = zip(self.causes, _SCORES.T.reshape(2, 2, -1), strict=False)
        return np.asarray(sum(cause.hazard_until(ages, *scores) for cause, scores in pairs))

    @cached_property
    def _tails(self) -> tuple[Floats, Floats]:
        """Ages from 0, and for each allowed law the integral of the reliability beyond them."""
        log_ages = math.log(self.oldest) + np.linspace(-12, 9, 2000)
        ages = np.exp(log_ages)
        heights = np.exp(-self.hazard_until(ages)) * ages
        strips = (heights[:, 1:] + heights[:, :-1]) / 2 * np.diff(log_ages)
        strips = np.hstack([np.full((len(strips), 1), ages[0]), strips])
        return np.append(0, ages[:-1]), np.cumsum(strips[:, ::-1], axis=1)[:, ::-1]

    @property
    def mean_lives(self) -> Floats:
        return self._tails[1][:, 0]

    def long_run_hazard_until(self, stretches: Floats) -> Floats:
        """Like `hazard_until`, for a part met at a random point of a long run of replacements.

        The wait for its end has the density reliability / mean life.
        """
        ages, tails = self._tails
        with np.errstate(divide="ignore"):
            hazards = np.minimum(-np.log(tails / tails[:, :1]), _CERTAIN_END)
        return np.array([np.interp(stretches, ages, each) for each in hazards])

    @property
    def mean_life(self) -> float:
        return float(np.median(self.mean_lives))

    def accounts_for(self, replacements: int, distance: float) -> bool:
        """Whether places in the long run would use so many parts over that distance, within the band."""
        means = distance / self.mean_lives
        return bool(replacements <= Count(means.mean(), means.mean() + means.var()).quantile(BAND[1]))

    def lets_last(self, survivors: int, watched: Floats) -> bool:
        """Whether so many parts of unknown age could last, each through its stretch of a log.

        If not, the log misses replacements or the vehicles lack the part, and lasting says nothing of age.
        """
        chances = np.exp(-self.long_run_hazard_until(watched))
        means, variances = chances.sum(axis=1), (chances * (1 - chances)).sum(axis=1)
        return bool(survivors <= Count(means.mean(), variances.mean() + means.var()).quantile(_PLAUSIBLE))


def fit_replacements(ages: Floats, entry_ages: Floats, failed: Flags, planned: Flags) -> ReplacementLaw:
    """From lives of which at least one ended; those that neither failed nor left by plan still run."""
    causes = [_cause(ages[ended], ages, entry_ages) for ended in (failed, planned) if ended.any()]
    return ReplacementLaw(causes, float(ages.max()))


def choose_replacement_law(
    ages: Floats,
    entry_ages: Floats,
    failed: Flags,
    ended: Flags,
    *,
    running_ages: Floats,
    old_replacements: int,
    old_distance: float,
) -> ReplacementLaw | None:
    """The fit to the lives of known age, or None if the past rate is the safer forecast.

    `running_ages` are NaN where unknown. The vehicles that came with parts of unknown age had
    `old_replacements` over `old_distance`.
    """
    if ended.sum() < ENOUGH_FOR_A_SHAPE:
        return None
    law = fit_replacements(ages, entry_ages, failed, ended & ~failed)
    if law.mean_life <= law.oldest:
        return law
    # In a short log of old vehicles only young parts have a known age, and wear-out may not show in them.
    # The vehicles that came with parts of unknown age then use more than the fit can account for.
    if 2 * np.isnan(running_ages).sum() > len(running_ages):
        return None
    return law if law.accounts_for(old_replacements, old_distance) else None


def _cause(events: Floats, ages: Floats, entry_ages: Floats) -> Cause:
    if len(events) >= ENOUGH_FOR_A_SHAPE:
        try:
            with np.errstate(all="ignore"):
                peak = weibull_profile.solve(events, ages, entry_ages if entry_ages.any() else None)
            lever = peak.covariance / peak.shape_variance
            pivot, level = math.exp(peak.log_scale + lever), math.exp(peak.shape * lever)
            if peak.shape_variance < 1 and level > 0:
                return Cause(peak.shape, math.sqrt(peak.shape_variance), pivot, level, len(events))
        except (weibull_profile.NoMaximum, ArithmeticError):
            pass
    return Cause(1.0, 0.0, float((ages - entry_ages).sum()), float(len(events)), len(events))


def count_by_age(
    law: ReplacementLaw,
    ages: Floats,
    stretches: Floats,
    groups: Integers,
    group_count: int,
    *,
    lasted: Floats | float = 0.0,
) -> Count:
    """The replacements in each group, then in all together, while each place runs its stretch.

    A part whose age is NaN was met at a random point of a long run of replacements, and has `lasted` since.
    """
    moving = stretches > 0
    unknown, ages = np.isnan(ages)[moving], np.where(np.isnan(ages), lasted, ages)[moving]
    stretches, groups = stretches[moving], groups[moving]
    if not len(ages):
        return Count(np.zeros(group_count + 1), np.zeros(group_count + 1))
    cells = _cells(ages, unknown, stretches)
    sizes = np.bincount(cells)
    ages, stretches = (np.bincount(cells, each) / sizes for each in (ages, stretches))
    means, variances = _moments(law, ages, np.bincount(cells, unknown) > 0, stretches)
    members = np.bincount(groups * len(sizes) + cells, minlength=group_count * len(sizes))
    members = np.vstack([members.reshape(group_count, len(sizes)), sizes])
    means, variances = means @ members.T, variances @ members.T
    return Count(means.mean(axis=0), variances.mean(axis=0) + means.var(axis=0))


def count_by_rate(replacements: int, watched: float, ahead: Floats) -> Count:
    """At the rate of so many replacements in the time watched, with that rate's own error."""
    share = ahead / watched if watched > 0 else np.zeros(len(ahead))
    return Count(replacements * share, replacements * share * (1 + share))


def _cells(ages: Floats, unknown: Flags, stretches: Floats) -> Integers:
    """Like places share a cell, numbered from 0, so that the work does not grow with the fleet."""
    if len(ages) <= _AGE_CELLS * _STRETCH_CELLS:
        return np.arange(len(ages))

    def classes(values: Floats, count: int) -> Integers:
        # Equal shares would lump the few oldest parts together, and equal widths the many young ones.
        shares = np.linspace(0, 1, count // 2 + 1)
        edges = np.union1d(np.quantile(values, shares), shares * values.max())
        return np.searchsorted(edges[:-1], values, "right")

    keys = (2 * classes(ages, _AGE_CELLS) + unknown) * (_STRETCH_CELLS + 3) + classes(
        stretches, _STRETCH_CELLS
    )
    return np.asarray(np.cumsum(np.bincount(keys) > 0)[keys] - 1)


def _moments(law: ReplacementLaw, ages: Floats, unknown: Flags, stretches: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance of the count: a row for each allowed law, a column for each place."""
    along = stretches[:, None] * np.linspace(0, 1, _FIRST_STEPS + 1)
    reached = ages[:, None] + along
    hazard = np.empty((len(_SCORES), *reached.shape))
    hazard[:, ~unknown] = law.hazard_until(reached[~unknown])
    hazard[:, unknown] = law.long_run_hazard_until(reached[unknown])
    lasting = np.exp(hazard[..., :1] - hazard)
    lasting[..., 1:][hazard[..., 1:] > 1e12] = 0  # so far past any life that the difference is rounding
    first = -np.diff(lasting)

    left = along[:, :0:-1] - along[:, 1:2] / 2
    grid, counts, squares = _from_new(law, float(stretches.max()))
    mean, square = (
        np.array(
            [
                (own * np.interp(left, grid, curve)).sum(axis=1)
                for own, curve in zip(first, curves, strict=True)
            ]
        )
        for curves in (counts, squares)
    )
    variance = np.maximum(square - mean**2, 0)
    just_met = unknown & (ages == 0)  # for these the long-run rate is exact, however short the lives
    mean[:, just_met] = stretches[just_met] / law.mean_lives[:, None]
    return mean, variance


def _from_new(law: ReplacementLaw, longest: float) -> tuple[Floats, Floats, Floats]:
    """Stretches, and for each the mean and mean square of the parts used, the new one at 0 included.

    Lives are rounded to the grid, where the renewal equation is the inverse of a power series.
    """
    grid = (np.arange(_LATER_STEPS) + 0.5) * longest / (_LATER_STEPS - 1)
    masses = np.diff(-np.expm1(-np.minimum(law.hazard_until(grid), 700)), prepend=0)
    masses[:, 0] = np.minimum(masses[:, 0], 0.999)
    damping = 1e-3 ** (np.arange(_LATER_STEPS) / _LATER_STEPS)  # keeps the transform from wrapping round
    renewals = 1 / (1 - np.fft.rfft(masses * damping, 4 * _LATER_STEPS))
    counts, pairs = (
        np.cumsum(np.fft.irfft(series)[:, :_LATER_STEPS] / damping, axis=1)
        for series in (renewals, renewals**2)
    )
    start = np.ones((len(masses), 1))
    return np.append(0, grid), np.hstack([start, counts]), np.hstack([start, 2 * pairs - counts])
