"""Upkeep against age, learned from the observed years of like vehicles.

A vehicle's yearly amount is its own level times a curve that all share. The number of jobs and their mean
size are fitted apart and multiplied, so that a few dear jobs do not drown what the many tell. The log of each
curve is a penalised spline.

Two things can pass for ageing or hide it, and each has terms with a prior on their size. Vehicles that
entered the log old are survivors, and better than average if the worst were sold first. And the whole fleet
drifts with the calendar, the more so in a log too short to average out the seasons. So a long log compares
each vehicle mostly with itself, and a short one compares old vehicles with young ones.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from reliability_core.decisions.shrinkage import event_size
from reliability_core.economics.regression import LevelRegression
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
EARLY_BEND_SDS = (0.25, 0.7)  # on the two logs of the age
BEND_SD = 0.012  # change of the slope within a year
DRIFT_SD = 0.15  # a year, in a log of one year; it falls with the square of the log's length
SELECTION_SD = 0.4  # on the effect that the sales within the log let one expect of the earlier ones
# These are in standard deviations of the vehicles' levels.
SURVIVOR_SDS = (0.09, 0.09, 0.17)  # a year of age at entry, from three ages on
LEAVER_SDS = (2.0, 2.0)  # of having left, and of how early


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
            self.span_vehicles[spans],
            self.from_ages[spans],
            self.to_ages[spans],
            self.job_vehicles[jobs],
            self.job_ages[jobs],
            self.amounts[jobs],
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
    size_scatter: float  # the mean square of a job's amount, over the square of the mean
    cell_vehicles: Integers  # a cell is a vehicle's observed part of one year of age
    cell_ages: Floats
    cell_years: Floats
    cell_jobs: Floats
    cell_amounts: Floats

    def at(self, ages: ArrayLike) -> Floats:
        """Past the oldest age seen it goes on as a straight line, and does not fall."""
        ages = np.asarray(ages, float)
        return self._rates(ages.ravel(), self.coefficients[None])[0].reshape(ages.shape)

    def drawn_at(self, ages: Floats) -> Floats:
        """A row for each of the curves that the records allow."""
        return self._rates(ages, self.draws)

    def of(self, chosen: Flags) -> "AgeCurve":
        """The same shape for some of its vehicles, too few for their own, at the level that they recorded.

        That level is not shrunk: they may be vans among trucks.
        """
        own = chosen[self.cell_vehicles]
        recorded = self.cell_amounts[own].sum() or 0.5 * self.cell_amounts.sum() / self.jobs
        factor = recorded / (self.at(self.cell_ages[own]) @ self.cell_years[own])
        by_chance = self.size_scatter / max(self.cell_jobs[own].sum(), 1)
        error = np.sqrt(np.log1p(by_chance + np.mean(self.level_errors[chosen] ** 2) / chosen.sum()))
        only_level = np.arange(len(self.coefficients)) == 0
        shifts = np.random.default_rng(1).normal(np.log(factor), error, (len(self.draws), 1))
        return replace(
            self,
            coefficients=self.coefficients + np.log(factor) * only_level,
            draws=self.draws + shifts * only_level,
            levels=np.where(chosen, self.levels / self.levels[chosen].mean(), 1),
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
    cells = _Cells(log)
    vehicles, jobs = len(cells.rows), int(cells.jobs.sum())
    if vehicles < FEWEST_VEHICLES or jobs < FEWEST_JOBS:
        return None
    youngest, oldest = float(cells.starts.min()), float(cells.ends.max())
    if oldest - youngest < FEWEST_YEARS_OF_AGE:
        return None
    design = _Design(cells, oldest)
    factors = [design.fit(cells.jobs, cells.years, 1.0)]
    mean_size = cells.amounts.sum() / jobs
    least_size = max(event_size(log.amounts) - mean_size, 0.01 * mean_size)  # variance over mean
    factors.append(design.fit(cells.amounts, cells.jobs, least_size))
    coefficients = np.sum([each.coefficients for each in factors], axis=0)
    covariance = np.sum([each.covariance for each in factors], axis=0)

    freedom = min(vehicles, jobs) + 5  # the scatter is partly known from the jobs themselves
    generator = np.random.default_rng(0)
    errors = generator.standard_normal((DRAWS // 2, len(covariance))) @ np.linalg.cholesky(covariance).T
    errors /= np.sqrt(generator.chisquare(freedom, (DRAWS // 2, 1)) / freedom)
    young_and_old = np.quantile(cells.ages, [0.1, 0.9], weights=cells.years, method="inverted_cdf")
    rise = np.diff(_age_terms(young_and_old, design.knots), axis=0)[0]
    levels = np.ones(len(log.born))
    level_errors = np.full(len(log.born), np.hypot(factors[0].spread, factors[1].spread))
    levels[cells.rows] = np.prod([each.levels for each in factors], axis=0)
    level_errors[cells.rows] = np.hypot(factors[0].level_errors, factors[1].level_errors)
    return AgeCurve(
        knots=design.knots,
        coefficients=coefficients,
        draws=coefficients + np.concatenate([errors, -errors]),
        youngest_years=youngest,
        oldest_years=oldest,
        rises=bool(rise @ coefficients > stdtrit(freedom, 0.95) * np.sqrt(rise @ covariance @ rise)),
        levels=levels,
        level_errors=level_errors,
        vehicles=vehicles,
        jobs=jobs,
        size_scatter=1 + least_size / mean_size,
        cell_vehicles=cells.rows[cells.owner],
        cell_ages=cells.ages,
        cell_years=cells.years,
        cell_jobs=cells.jobs,
        cell_amounts=cells.amounts,
    )


def _hinges(values: Floats, knots: Floats) -> Floats:
    return np.maximum(values[:, None] - knots, 0)


def _age_terms(ages: Floats, knots: Floats) -> Floats:
    return np.column_stack(
        [np.ones(len(ages)), ages, np.log(ages + 0.5), np.log(ages + 3), _hinges(ages, knots)]
    )


class _Cells:
    """The log summed by vehicle and band of age, in that order."""

    def __init__(self, log: AgeLog) -> None:
        starts, ends = (
            np.clip(each[:, None], EDGES[:-1], EDGES[1:]) for each in (log.from_ages, log.to_ages)
        )
        span, band = np.nonzero(ends - starts > 1e-6)
        starts, ends = starts[span, band], ends[span, band]
        keys, cell = np.unique(log.span_vehicles[span] * len(EDGES) + band, return_inverse=True)
        self.bands = keys % len(EDGES)
        self.rows, self.owner = np.unique(keys // len(EDGES), return_inverse=True)
        self.firsts = np.flatnonzero(np.diff(self.owner, prepend=-1))
        self.years = np.bincount(cell, ends - starts, len(keys)).astype(float)
        self.ages = np.bincount(cell, (ends**2 - starts**2) / 2, len(keys)) / self.years
        self.starts, self.ends = self.ages - self.years / 2, self.ages + self.years / 2
        self.times = log.born[self.rows][self.owner] + self.ages

        job_keys = log.job_vehicles * len(EDGES) + np.searchsorted(EDGES[1:], log.job_ages, "right")
        jobs, amounts = (
            np.bincount(job_keys, each, len(log.born) * len(EDGES))[keys]
            for each in (log.amounts > 0, log.amounts)
        )
        # A credit lowers the cost of its year, but not below nothing.
        self.jobs, self.amounts = (np.where(amounts > 0, each, 0.0) for each in (jobs, amounts))


@dataclass(frozen=True)
class _Factor:
    coefficients: Floats
    covariance: Floats
    spread: float
    levels: Floats
    level_errors: Floats


class _Design:
    """The terms of age, and those of whatever could be mistaken for it."""

    def __init__(self, cells: _Cells, oldest: float) -> None:
        self.cells = cells
        self.knots = np.linspace(0, oldest, KNOTS + 2)[1:-1]
        self.age_terms = _age_terms(cells.ages, self.knots)
        self.age_sds = [np.inf, SLOPE_SD, *EARLY_BEND_SDS, *[BEND_SD * np.sqrt(self.knots[0])] * KNOTS]
        last_seen = np.maximum.reduceat(cells.times + cells.years / 2, cells.firsts)
        self.log_years = float(last_seen.max() - np.min(cells.times - cells.years / 2))
        self.drift = cells.times - np.average(cells.times, weights=cells.years)

        # Where even the youngest entered old, they stand for new ones: nothing tells what was sold before.
        self.entry = np.minimum.reduceat(cells.starts, cells.firsts)
        survivors = _hinges(self.entry - self.entry.min(), np.arange(len(SURVIVOR_SDS)) * oldest / 4)
        gone_years = last_seen.max() - last_seen
        self.left = gone_years > 0.1
        leavers = np.column_stack([self.left, gone_years / self.log_years])
        # Against the others that entered at the same age, so that together they still make the average.
        peers = np.column_stack([np.ones(len(survivors)), survivors])
        self.vehicle_terms = np.column_stack(
            [survivors, leavers - peers @ np.linalg.lstsq(peers, leavers)[0]]
        )

    def fit(self, amounts: Floats, exposures: Floats, least_size: float) -> _Factor:
        """`least_size` is the amount that scatters as one Poisson event does, unless the cells show more."""
        cells, own = self.cells, slice(len(self.age_sds))
        size, spread, selection = least_size, 0.3, np.zeros(len(cells.rows))
        beta = np.zeros(own.stop + self.vehicle_terms.shape[1] + 2)
        beta[0] = np.log(amounts.sum() / exposures.sum())
        for settled in (False, False, True):
            terms = np.column_stack([self.vehicle_terms, selection])
            vehicle_sds = [*spread * np.array([*SURVIVOR_SDS, *LEAVER_SDS]), SELECTION_SD]
            model = LevelRegression(
                np.column_stack([self.age_terms, terms[cells.owner], self.drift]),
                cells.owner,
                counts=amounts / size,
                exposures=exposures * np.exp(selection)[cells.owner] / size,
                prior_sds=np.array([*self.age_sds, *vehicle_sds, DRIFT_SD / self.log_years**2]),
                spread=spread,
            )
            beta = model.solve(beta)
            levels = model.levels(beta) * np.exp(selection + terms @ beta[own.stop : -1])
            if not settled:
                size, spread = max(least_size, size * model.dispersion(beta)), model.likeliest_spread(beta)
                selection = self._selection(levels)
        return _Factor(beta[own], model.covariance(beta)[own, own], spread, levels, model.level_errors)

    def _selection(self, levels: Floats) -> Floats:
        """The log of the mean level of survivors to each vehicle's age at entry, had sales always gone as in
        the log: each one that left moved the mean of those of its age."""
        cells, bands = self.cells, len(EDGES) - 1
        years = np.bincount(cells.bands, cells.years, bands)
        means = np.bincount(cells.bands, cells.years * levels[cells.owner], bands) / np.maximum(years, 1e-9)
        left_in = np.maximum.reduceat(cells.bands, cells.firsts)[self.left]
        excess = np.bincount(left_in, np.clip(levels[self.left] / means[left_in] - 1, -1, 2), bands)
        steps = -excess * np.diff(EDGES) / (years + 1)
        return np.interp(self.entry, EDGES, np.append(0, np.cumsum(steps)))
