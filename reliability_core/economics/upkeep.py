"""Upkeep against age, learned from the observed years of like vehicles.

A vehicle's yearly amount is its own level times a curve that all share (a gamma-Poisson regression, with
amounts counted in units that scatter as one event does). The log of the curve is a penalised spline.

Two things can pass for ageing or hide it, and each has a term with a prior on its size. Vehicles that entered
the log old are survivors, and better than average if the worst were sold first. And the whole fleet's amounts
drift with the calendar, the more so in a log too short to average out the seasons. So a long log compares
each vehicle mostly with itself, and a short one compares old vehicles with young ones.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, stdtrit

from reliability_core.decisions.shrinkage import LEAST_SPREAD, event_size
from reliability_core.operations.arrays import Flags, Floats, Integers

FEWEST_VEHICLES = 3
FEWEST_JOBS = 20
FEWEST_YEARS_OF_AGE = 1.0  # between the youngest and the oldest age seen
OLDEST_YEARS = 60.0  # a greater age is taken as a mistyped date
EDGES = np.array([0, 0.5, *range(1, int(OLDEST_YEARS) + 1)])
KNOTS = 8
DRAWS = 600

# Standard deviations of the priors, on the log of the yearly amount.
SLOPE_SD = 0.3  # a year
EARLY_BEND_SD = 0.7  # on the log of the age
BEND_SD = 0.025  # change of the slope within a year
SURVIVOR_SD = 0.15  # a year of age at entry, in standard deviations of the vehicles' levels
DRIFT_SD = 0.2  # a year, in a log of one year; it falls with the square of the log's length


@dataclass(frozen=True)
class AgeLog:
    """The stretches of age over which vehicles were observed, and their jobs. Times and ages are in years.

    Vehicles are rows of `born`. A job outside its vehicle's stretches must be left out.
    """

    born: Floats  # when each vehicle was new, from any origin; NaN if not known
    span_vehicles: Integers
    from_ages: Floats
    to_ages: Floats
    job_vehicles: Integers
    job_ages: Floats
    amounts: Floats  # a cost, hours off the line, or 1 to count the jobs

    def of(self, chosen: Flags) -> "AgeLog":
        """Without the records of the other vehicles. The rows stay as they are."""
        spans, jobs = chosen[self.span_vehicles], chosen[self.job_vehicles]
        return AgeLog(
            self.born,
            *(each[spans] for each in (self.span_vehicles, self.from_ages, self.to_ages)),
            *(each[jobs] for each in (self.job_vehicles, self.job_ages, self.amounts)),
        )


@dataclass(frozen=True)
class AgeCurve:
    """The yearly amount of an average vehicle bought new, and each vehicle's level against it."""

    knots: Floats
    coefficients: Floats
    draws: Floats  # of the coefficients, a row each, scattered as their error is
    youngest_years: float
    oldest_years: float
    rises: bool  # by more than chance explains
    levels: Floats  # own record shrunk toward the others'; 1 for a vehicle without one
    level_errors: Floats  # the coefficient of variation of each
    vehicles: int
    jobs: int
    cell_vehicles: Integers  # a cell is a vehicle's observed part of one year of age
    cell_ages: Floats
    cell_years: Floats
    cell_amounts: Floats

    def at(self, ages: ArrayLike) -> Floats:
        """Past the oldest age seen it goes on as a straight line, and does not fall."""
        ages = np.asarray(ages, float)
        return self._rates(ages.ravel(), self.coefficients[None])[0].reshape(ages.shape)

    def drawn_at(self, ages: Floats) -> Floats:
        """A row for each of the curves that the records allow."""
        return self._rates(ages, self.draws)

    def scaled(self, factor: float) -> "AgeCurve":
        """The same vehicles, measured against a new one that is dearer by this factor."""
        shift = np.log(factor) * (np.arange(len(self.coefficients)) == 0)
        return replace(
            self,
            coefficients=self.coefficients + shift,
            draws=self.draws + shift,
            levels=self.levels / factor,
        )

    def flattened(self) -> "AgeCurve":
        """Level at the mean over the observed years: for deciding where no rise is shown."""
        weights = self.cell_years / self.cell_years.sum()
        middle = _age_terms(self.cell_ages, self.knots).T @ weights
        mean = np.log(self.at(self.cell_ages) @ weights)
        only_level = np.arange(len(middle)) == 0
        draws = mean + (self.draws - self.coefficients) @ middle
        return replace(self, coefficients=mean * only_level, draws=draws[:, None] * only_level)

    def recorded(self, chosen: Flags) -> tuple[Floats, Floats]:
        """For each year of age in which the chosen vehicles were seen: the mean age and the yearly amount."""
        own = chosen[self.cell_vehicles]
        ages, years = self.cell_ages[own], self.cell_years[own]
        sums = [np.bincount(ages.astype(int), each) for each in (years, years * ages, self.cell_amounts[own])]
        seen = sums[0] >= 0.5
        return sums[1][seen] / sums[0][seen], sums[2][seen] / sums[0][seen]

    def _rates(self, ages: Floats, coefficients: Floats) -> Floats:
        end = self.oldest_years
        within = np.append(np.clip(ages, 0, end), [end - FEWEST_YEARS_OF_AGE, end])
        rates = np.exp(coefficients @ _age_terms(within, self.knots).T)
        slopes = np.maximum(rates[:, -1] - rates[:, -2], 0) / FEWEST_YEARS_OF_AGE
        return rates[:, :-2] + slopes[:, None] * np.maximum(ages - end, 0)


def fit_age_curve(log: AgeLog) -> AgeCurve | None:
    """None where too few vehicles, jobs or ages were seen."""
    log = log.of(np.isfinite(log.born))
    vehicles, starts, ends, amounts = _cells(log)
    rows, owner = np.unique(vehicles, return_inverse=True)
    jobs = int(np.count_nonzero(log.amounts > 0))
    if len(rows) < FEWEST_VEHICLES or jobs < FEWEST_JOBS:
        return None
    youngest, oldest = float(starts.min()), float(ends.max())
    amounts = np.where(np.bincount(owner, amounts)[owner] > 0, amounts, 0)  # credits beyond all costs
    if oldest - youngest < FEWEST_YEARS_OF_AGE or not amounts.any():
        return None

    ages, years, firsts = (starts + ends) / 2, ends - starts, np.flatnonzero(np.diff(owner, prepend=-1))
    times, entry = log.born[vehicles] + ages, np.minimum.reduceat(starts, firsts)
    log_years = float(np.max(times + years / 2) - np.min(times - years / 2))
    knots, step = np.linspace(0, oldest, KNOTS + 2, retstep=True)
    knots = knots[1:-1]
    # Where even the youngest entered old, they stand for new ones: nothing tells what was sold before them.
    survivor_terms = _hinges(entry - entry.min(), np.array([0, 1, 2]) * oldest / 4)
    drift = times - np.average(times, weights=years)
    design = np.column_stack([_age_terms(ages, knots), survivor_terms[owner], drift])
    curve_sds = [np.inf, SLOPE_SD, EARLY_BEND_SD, *[BEND_SD * np.sqrt(step)] * KNOTS]
    own = slice(len(curve_sds))

    size = least_size = event_size(log.amounts)
    spread, beta = 0.3, np.zeros(design.shape[1])
    beta[0] = np.log(amounts.sum() / years.sum())
    for settled in (False, False, True):
        survivor_sds = SURVIVOR_SD * spread * np.array([1, 0.5, 0.5])
        precision = np.array([*curve_sds, *survivor_sds, DRIFT_SD / log_years**2]) ** -2.0
        model = _Regression(design, firsts, owner, amounts / size, years / size, precision, spread**-2)
        beta = model.solve(beta)
        if not settled:
            size, spread = max(least_size, size * model.dispersion(beta)), model.spread(beta)

    covariance = model.covariance(beta)[own, own]
    freedom = min(len(rows), jobs) + 5  # the scatter is partly known from the jobs' sizes
    generator = np.random.default_rng(0)
    errors = generator.standard_normal((DRAWS // 2, len(covariance))) @ np.linalg.cholesky(covariance).T
    errors /= np.sqrt(generator.chisquare(freedom, (DRAWS // 2, 1)) / freedom)
    young, old = np.quantile(ages, [0.1, 0.9], weights=years, method="inverted_cdf")
    rise = np.diff(_age_terms(np.array([young, old]), knots), axis=0)[0]
    levels, level_errors = np.ones(len(log.born)), np.full(len(log.born), spread)
    levels[rows] = model.levels(beta) * np.exp(survivor_terms @ beta[own.stop : -1])
    level_errors[rows] = (model.weight + model.totals) ** -0.5
    return AgeCurve(
        knots=knots,
        coefficients=beta[own],
        draws=beta[own] + np.concatenate([errors, -errors]),
        youngest_years=youngest,
        oldest_years=oldest,
        rises=bool(rise @ beta[own] > stdtrit(freedom, 0.95) * np.sqrt(rise @ covariance @ rise)),
        levels=levels,
        level_errors=level_errors,
        vehicles=len(rows),
        jobs=jobs,
        cell_vehicles=vehicles,
        cell_ages=ages,
        cell_years=years,
        cell_amounts=amounts,
    )


def _hinges(values: Floats, knots: Floats) -> Floats:
    return np.maximum(values[:, None] - knots, 0)


def _age_terms(ages: Floats, knots: Floats) -> Floats:
    return np.column_stack([np.ones(len(ages)), ages, np.log(ages + 0.5), _hinges(ages, knots)])


def _cells(log: AgeLog) -> tuple[Integers, Floats, Floats, Floats]:
    """By vehicle and age: the vehicle, the ages between which it was seen, and the sum of its amounts."""
    starts, ends = (np.clip(each[:, None], EDGES[:-1], EDGES[1:]) for each in (log.from_ages, log.to_ages))
    span, band = np.nonzero(ends - starts > 1e-6)
    starts, ends = starts[span, band], ends[span, band]
    keys, cell = np.unique(log.span_vehicles[span] * len(EDGES) + band, return_inverse=True)
    years = np.bincount(cell, ends - starts, len(keys))
    middles = np.bincount(cell, (ends**2 - starts**2) / 2, len(keys)) / years
    job_keys = log.job_vehicles * len(EDGES) + np.searchsorted(EDGES, log.job_ages, "right") - 1
    amounts = np.bincount(
        job_keys[log.job_ages >= 0], log.amounts[log.job_ages >= 0], len(log.born) * len(EDGES)
    )
    return keys // len(EDGES), middles - years / 2, middles + years / 2, amounts[keys]


class _Regression:
    """Poisson counts of cells, with a gamma level for each vehicle integrated out, and normal priors."""

    def __init__(
        self,
        design: Floats,
        firsts: Integers,
        owner: Integers,
        counts: Floats,
        exposures: Floats,
        precision: Floats,
        weight: float,
    ) -> None:
        self.design, self.firsts, self.owner = design, firsts, owner
        self.counts, self.exposures, self.precision, self.weight = counts, exposures, precision, weight
        self.totals = self._by_vehicle(counts)

    def solve(self, beta: Floats) -> Floats:
        """Newton's method. The objective is concave, so halving a step always helps."""
        for _ in range(50):
            gradient = self.design.T @ (self.counts - self._fitted(beta)) - self.precision * beta
            step = np.linalg.solve(self._information(beta) + np.diag(self.precision), gradient)
            if gradient @ step < 1e-3:
                return beta + step
            reached = self._objective(beta)
            while self._objective(beta + step) < reached:
                step /= 2
            beta = beta + step
        return beta

    def levels(self, beta: Floats) -> Floats:
        return (self.weight + self.totals) / (self.weight + self._by_vehicle(self._means(beta)))

    def dispersion(self, beta: Floats) -> float:
        """Of the cells about their vehicle's own total: above 1 where jobs come in bursts."""
        means = self._means(beta)
        expected = self._by_vehicle(means)[self.owner]
        fitted = means * self.totals[self.owner] / expected
        by_chance = float(fitted @ (1 - means / expected))
        return float(np.sum((self.counts - fitted) ** 2)) / by_chance if by_chance > 1 else 1.0

    def spread(self, beta: Floats) -> float:
        """The likeliest coefficient of variation of the vehicles' levels."""
        expected = self._by_vehicle(self._means(beta))

        def misfit(spread: float) -> float:
            k = spread**-2
            terms = gammaln(k + self.totals) - gammaln(k) + k * np.log(k)
            return -float(np.sum(terms - (k + self.totals) * np.log(k + expected)))

        return float(minimize_scalar(misfit, bounds=(LEAST_SPREAD, 2), options={"xatol": 0.005}).x)

    def covariance(self, beta: Floats) -> Floats:
        """From the vehicles' own scatter (a sandwich), and from the model's where they are few."""
        information, prior = self._information(beta), np.diag(self.precision)
        inverse = np.linalg.inv(information + prior)
        scores = self._by_vehicle(self.design * (self.counts - self._fitted(beta))[:, None])
        assumed = 20  # the vehicles that the model's scatter counts as
        freedom = max(len(scores) - float(np.trace(inverse @ information)), 0)
        scatter = (len(scores) * scores.T @ scores + assumed * information) / (freedom + assumed)
        return inverse @ (scatter + prior) @ inverse

    def _by_vehicle(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.firsts)

    def _means(self, beta: Floats) -> Floats:
        return self.exposures * np.exp(np.clip(self.design @ beta, -200, 200))

    def _fitted(self, beta: Floats) -> Floats:
        return self._means(beta) * self.levels(beta)[self.owner]

    def _objective(self, beta: Floats) -> float:
        expected = self._by_vehicle(self._means(beta))
        likelihood = self.counts @ (self.design @ beta) - (self.weight + self.totals) @ np.log(
            self.weight + expected
        )
        return float(likelihood - self.precision @ beta**2 / 2)

    def _information(self, beta: Floats) -> Floats:
        weighted = self.design * self._fitted(beta)[:, None]
        sums = self._by_vehicle(weighted)
        return self.design.T @ weighted - sums.T @ (sums / (self.weight + self.totals)[:, None])
