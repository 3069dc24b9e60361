"""Poisson regression of a panel on one function of time, with bounds that real fleets keep to.

The Poisson variance is only the least. It is enlarged by the scatter between vehicles, which takes in their
bursts, and by that between long blocks of time, which takes in whatever strikes the whole fleet at once
(two-way clustering). Each scatter is set against what the fit leaves of it, and Student's law allows for its
being estimated from few vehicles or blocks. Seasons are fitted from two years on; in a shorter panel they
cannot be told from a trend, and widen the bounds instead.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from reliability_core.decisions.panel import Panel
from reliability_core.operations.arrays import Floats, ratio

FEWEST_FAILURES = 4
BLOCKS = 8
SEASONS_FROM_YEARS = 1.9
SEASONAL_SWING = 0.15  # the standard deviation assumed of each yearly harmonic in the log of the rate
LARGEST_LOG = 50.0


@dataclass(frozen=True)
class Ratio:
    """A factor on the failure rate, with the vehicles and failures that it rests on."""

    ratio: float
    lower: float
    upper: float
    vehicles: int
    failures: int
    fits_seasons: bool = False

    @property
    def sign(self) -> int:
        """1 or -1 if the bounds leave out 1, and else 0."""
        return (self.lower > 1) - (self.upper < 1)


def fit_ratio(panel: Panel, covariate: Floats, *, within: bool, confidence: float) -> Ratio | None:
    """The factor for one unit of the covariate, which has a value for each bin. None without enough to go by.

    If `within`, each vehicle has a rate of its own, so that it is compared only with itself.
    """
    used = panel.exposures > 0
    counts = np.where(used, panel.counts, 0)
    lowest, highest = np.where(used, covariate, np.inf).min(1), np.where(used, covariate, -np.inf).max(1)
    rows = (lowest < highest) & (counts.sum(1) > 0) if within else used.any(1)
    counts, exposures = counts[rows], panel.exposures[rows]
    failures = int(counts.sum())
    if failures < FEWEST_FAILURES or lowest[rows].min() == highest[rows].max():
        return None

    bins = np.flatnonzero(exposures.any(0))
    counts, exposures, covariate = counts[:, bins], exposures[:, bins], covariate[bins]
    lefts, rights = panel.edges[bins], panel.edges[bins + 1]
    unit = float(np.ptp(covariate))
    seasons = _harmonics(lefts, rights, panel.year)
    fits_seasons = panel.year is not None and rights[-1] - lefts[0] >= SEASONS_FROM_YEARS * panel.year
    design = np.column_stack([(covariate - covariate.mean()) / unit, *(seasons if fits_seasons else [])])
    fit = _Fit(counts, exposures, design, within)

    tail = (1 + confidence) / 2
    blocks = ((lefts + rights) / 2 - lefts[0]) / (rights[-1] - lefts[0]) * BLOCKS // 1
    member = (blocks[:, None] == np.unique(blocks)).astype(float)
    scatters = _excess(*fit.by_vehicle(), tail), _excess(*fit.by_block(member), tail)
    # Bursts show in both scatters, and count once.
    excess = sum(scatters) - min(*scatters, max(fit.dispersion_of_cells(member) - 1, 0) * ndtri(tail) ** 2)
    unfitted = 0.0 if fits_seasons else sum((SEASONAL_SWING * fit.pull(each)) ** 2 for each in seasons)
    reach = np.sqrt(ndtri(tail) ** 2 * (fit.variance + unfitted) + excess * fit.variance)
    logs = np.clip((fit.slope + np.array([0, -reach, reach])) / unit, -LARGEST_LOG, LARGEST_LOG)
    estimate, lower, upper = np.exp(logs).tolist()
    return Ratio(
        estimate, lower, upper, vehicles=len(counts), failures=failures, fits_seasons=bool(fits_seasons)
    )


def _harmonics(lefts: Floats, rights: Floats, year: float | None) -> list[Floats]:
    """The mean of the yearly sine and cosine over each bin."""
    if year is None:
        return []
    angles, damping = np.pi * (lefts + rights) / year, np.sinc((rights - lefts) / year)
    return [damping * np.sin(angles), damping * np.cos(angles)]


def _excess(scores: Floats, variances: Floats, tail: float) -> float:
    """The dispersion beyond Poisson's, times the square of Student's quantile for it."""
    if variances.sum() < 1e-9:
        return 0.0
    freedom = max(min(variances.sum() ** 2 / (variances @ variances), len(variances) - 1), 2)
    return max(float(scores @ scores / variances.sum()) - 1, 0) * float(stdtrit(freedom, tail)) ** 2


class _Fit:
    """The first column of the design is the one of interest; the others are seasons."""

    def __init__(self, counts: Floats, exposures: Floats, design: Floats, within: bool) -> None:
        self.design, self.within = design, within
        pooled_counts, pooled_exposures = self._by_stratum(counts), self._by_stratum(exposures)
        coefficients, self.inverse = _newton(pooled_counts, pooled_exposures, design)
        self.slope, self.variance = float(coefficients[0]), float(self.inverse[0, 0])
        use = exposures * np.exp(design @ coefficients)
        self.expected = (
            use * counts.sum(1, keepdims=True) / use.sum(1, keepdims=True)
            if within
            else use * counts.sum() / use.sum()
        )
        self.residuals = counts - self.expected
        self.totals = self._by_stratum(self.expected.sum(1))
        self.means = self._by_stratum(self.expected @ design) / self.totals[:, None]
        # What one more failure in each cell would add to the slope, in its standard errors.
        direction = self.inverse[0] / np.sqrt(self.variance)
        self.influence = design @ direction - (self.means @ direction)[:, None]
        self.weighted = self.expected * self.influence

    def pull(self, shape: Floats) -> float:
        """How far the slope would move if the log of the rate also had this shape over the bins."""
        return float(self.weighted.sum(0) @ shape * np.sqrt(self.variance))

    def by_vehicle(self) -> tuple[Floats, Floats]:
        """Each vehicle's score, and the variance that Poisson counts would give it after the fit."""
        sums = self.weighted.sum(1)
        crossed = self.weighted @ self.design - sums[:, None] * self.means
        scores, whole = ((each * self.influence).sum(1) for each in (self.residuals, self.weighted))
        return scores, self._left(whole - sums**2 / self.totals, crossed)

    def by_block(self, member: Floats) -> tuple[Floats, Floats]:
        """The same for each block of bins; `member` has a column for each that marks them."""
        sums = self._by_stratum(self.weighted @ member)
        crossed = member.T @ (self.weighted.sum(0)[:, None] * self.design) - sums.T @ self.means
        scores, whole = ((each * self.influence).sum(0) @ member for each in (self.residuals, self.weighted))
        return scores, self._left(whole - (1 / self.totals) @ sums**2, crossed)

    def dispersion_of_cells(self, member: Floats) -> float:
        """Of one vehicle in one block."""
        return float((((self.residuals * self.influence) @ member) ** 2).sum())

    def _left(self, variances: Floats, crossed: Floats) -> Floats:
        return np.maximum(variances - ((crossed @ self.inverse) * crossed).sum(1), 0)

    def _by_stratum(self, values: Floats) -> Floats:
        return values if self.within else values.sum(0, keepdims=True)


def _newton(counts: Floats, exposures: Floats, design: Floats) -> tuple[Floats, Floats]:
    """The coefficients and the inverse of their information, given each row's total."""
    totals = counts.sum(1)
    level = (totals / exposures.sum(1)) @ exposures
    # Up to half a failure on each side keeps the estimate finite where one side has none.
    later = design[:, 0] > level @ design[:, 0] / level.sum()
    sides = np.where(later, level[later].sum(), level[~later].sum())
    added = np.minimum(ratio(0.5, sides), 0.5)
    counts = counts + (totals / exposures.sum(1))[:, None] * exposures * added
    totals, observed = counts.sum(1), counts.sum(0) @ design
    penalty = np.diag([1e-9] + [1.0] * (design.shape[1] - 1))  # a few failures cannot fit the seasons alone
    coefficients = np.zeros(design.shape[1])
    for _ in range(50):
        factors = np.exp(design @ coefficients)
        use = exposures @ factors
        expected = (totals / use) @ exposures * factors
        means = exposures @ (factors[:, None] * design) / use[:, None]
        inverse = np.linalg.inv((design.T * expected) @ design - (means.T * totals) @ means + penalty)
        step = inverse @ (observed - expected @ design - penalty @ coefficients)
        coefficients += step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < 1e-7:
            break
    return coefficients, inverse
