"""Each vehicle's rate: its model's level, its age, its use and its own record.

A Poisson regression with a gamma level for each vehicle, on sums by vehicle and year. Each year has a level
of its own in the fit, so that a bad year for the whole fleet is not taken for ageing. With jobs as the
exposure and money as the amount, the same fit gives the cost of a job.
"""

from dataclasses import dataclass

import numpy as np

from reliability_core.operations.arrays import Flags, Floats, Integers, ratio

# The log of the rate is a broken line in age. The priors are standard deviations, on that scale.
KNOT_YEARS = np.array([0.0, 1, 2, 4, 6, 9, 13, 18])
BEND_PRIORS = np.array([0.3, 0.2, 0.1, 0.07, 0.05, 0.05, 0.05, 0.05])
OLDEST_YEARS = 30.0
MODEL_PRIOR, MODEL_SLOPE_PRIOR, YEAR_PRIOR, USE_PRIOR, UNKNOWN_SLOPE_PRIOR = 0.7, 0.02, 0.1, 0.5, 0.05
LEAST_MODEL_SHARE = 0.04  # of the exposure: rarer models are told apart by their vehicles' own levels
MOST_FITTED = 1500  # vehicles; more would not move the curve
MEMORY = 0.5  # the weight of a vehicle's year in its present level, against that of the year after
ROUNDS = 8


@dataclass(frozen=True)
class Traits:
    """A row for each vehicle. A column is a year, and the last one ends at the forecast's start."""

    models: Integers
    ages: Floats  # years, at the forecast's start; NaN if not known
    log_use: Floats  # against like vehicles; 0 if not known


@dataclass(frozen=True)
class _Design:
    traits: Traits
    models: Integers  # those with a level and a slope of their own
    mean_age: float

    @property
    def priors(self) -> Floats:
        by_model = np.repeat([MODEL_PRIOR, MODEL_SLOPE_PRIOR], len(self.models))
        return np.concatenate([[10, USE_PRIOR, MODEL_PRIOR, UNKNOWN_SLOPE_PRIOR], BEND_PRIORS, by_model])

    def rows(self, vehicles: Integers, years: Floats, columns: Integers | int) -> Floats:
        """For those vehicles, so many years after the forecast's start, with the use of that column."""
        ages = np.clip(self.traits.ages[vehicles] + years, 0, OLDEST_YEARS)
        unknown = np.isnan(ages)
        ages = np.where(unknown, self.mean_age, ages)
        bends = np.maximum(ages[:, None] - KNOT_YEARS, 0) - np.maximum(self.mean_age - KNOT_YEARS, 0)
        of_model = self.traits.models[vehicles, None] == self.models
        plain = np.ones(len(ages)), self.traits.log_use[vehicles, columns], unknown, unknown * years
        return np.column_stack([*plain, bends, of_model, of_model * bends[:, :1]])


@dataclass(frozen=True)
class Rates:
    design: _Design
    coefficients: Floats
    covariance: Floats
    levels: Floats  # over each vehicle's whole record
    present_levels: Floats  # in which its latest years weigh most
    dispersion: float  # the variance of an amount over its mean, for a vehicle of known level
    level_variances: Floats  # relative, of the present levels

    def of_like_vehicles(self, years: Floats, columns: Integers) -> Floats:
        """A row for each vehicle, before its own level; a column for each of the times and years of use."""
        traits, models = self.design.traits, self.design.models
        _, by_use, unknown, unknown_slope = self.coefficients[:4]
        bends, by_model = np.split(self.coefficients[4:], [len(KNOT_YEARS)])
        level, slope = by_model.reshape(2, -1) @ (traits.models == models[:, None])
        ages, mean_age = np.clip(traits.ages[:, None] + years, 0, OLDEST_YEARS), self.design.mean_age
        knots = np.append(KNOT_YEARS, OLDEST_YEARS)
        curve = np.maximum(knots[:, None] - KNOT_YEARS, 0) @ bends
        by_age = np.interp(ages, knots, curve - np.interp(mean_age, knots, curve))
        by_age = np.where(
            np.isnan(ages), unknown + unknown_slope * years, by_age + slope[:, None] * (ages - mean_age)
        )
        return np.exp(self.coefficients[0] + level[:, None] + by_use * traits.log_use[:, columns] + by_age)

    def ageing_variance(self, weights: Floats) -> float:
        """Of the fitted rise in the log of the fleet's rate over its next year."""
        vehicles = np.flatnonzero(weights)
        now, then = (self.design.rows(vehicles, np.full(len(vehicles), each), -1) for each in (-0.5, 0.5))
        rise = weights[vehicles] @ (then - now) / max(weights.sum(), 1e-300)
        return float(rise @ self.covariance @ rise)


def fit_rates(amounts: Floats, exposure: Floats, years: Floats, traits: Traits, dispersion: float) -> Rates:
    """Tables by vehicle and year. `years` is the middle of each exposure, counted from the forecast's start.

    `dispersion` is the least that there can be: 1 for counts.
    """
    models, of_vehicle = np.unique(traits.models, return_inverse=True)
    shares = np.bincount(of_vehicle, exposure.sum(axis=1)) / exposure.sum()
    ages = np.clip(traits.ages[:, None] + years, 0, OLDEST_YEARS)
    dated = exposure * np.isfinite(ages)
    mean_age = float(np.nansum(dated * ages) / max(dated.sum(), 1e-300))
    design = _Design(traits, models[(shares >= LEAST_MODEL_SHARE) & (shares < 1)], mean_age)

    vehicles, columns = np.nonzero(exposure * _fitted(amounts, exposure)[:, None] > 0)
    rows = np.column_stack(
        [design.rows(vehicles, years[vehicles, columns], columns), np.eye(exposure.shape[1])[columns]]
    )
    priors = np.append(design.priors, np.full(exposure.shape[1], YEAR_PRIOR))
    fit = _regress(
        amounts[vehicles, columns], exposure[vehicles, columns], rows, priors, vehicles, dispersion
    )
    coefficients, covariance, dispersion, spread = fit

    own = len(design.priors)
    expected = np.zeros(exposure.shape)
    for column, year_level in enumerate(coefficients[own:]):
        seen = np.flatnonzero(exposure[:, column])
        linear = design.rows(seen, years[seen, column], column) @ coefficients[:own]
        expected[seen, column] = exposure[seen, column] * np.exp(linear + year_level)
    weight, fading = dispersion / spread, MEMORY ** np.arange(exposure.shape[1])[::-1]
    levels = (np.maximum(amounts.sum(axis=1), 0) + weight) / (expected.sum(axis=1) + weight)
    lately = np.maximum(amounts @ fading, 0) + weight
    present = lately / (expected @ fading + weight)
    return Rates(
        design, coefficients[:own], covariance[:own, :own], levels, present, dispersion, dispersion / lately
    )


def _fitted(amounts: Floats, exposure: Floats) -> Flags:
    """All vehicles, or of a large fleet every so-manyth in the order of their records."""
    totals, chosen = exposure.sum(axis=1), np.zeros(len(exposure), bool)
    rising = np.arange(1, exposure.shape[1] + 1)
    order = np.lexsort((amounts @ rising, amounts.sum(axis=1), totals))
    order = order[totals[order] > 0]
    step = -(-len(order) // MOST_FITTED)
    chosen[order[step // 2 :: step]] = True
    return chosen if (amounts[chosen] > 0).any() else totals > 0


def _regress(
    amounts: Floats, exposure: Floats, rows: Floats, priors: Floats, vehicles: Integers, least: float
) -> tuple[Floats, Floats, float, float]:
    """Newton's steps with the vehicles' levels profiled out, and the two variances by their moments.

    Gives the coefficients, their covariance, the dispersion and the variance of the levels.
    """
    _, heads, owners = np.unique(vehicles, return_index=True, return_inverse=True)
    amounts = np.maximum(amounts, 0)  # a year of credits alone says nothing of the curve
    totals, offset = np.bincount(owners, amounts), np.log(amounts.sum() / exposure.sum())
    coefficients, dispersion, spread = np.zeros(len(priors)), least, 0.1
    centre = np.append(offset, coefficients[1:])
    coefficients += centre
    for _ in range(ROUNDS):
        like = exposure * np.exp(rows @ coefficients)
        of_like = np.bincount(owners, like)
        own = like * (totals / of_like)[owners]
        free = np.count_nonzero(own) - np.count_nonzero(totals)
        pearson = np.nansum(ratio((amounts - own) ** 2, own))
        dispersion = max(least, float(pearson + 5 * least) / (free + 5))
        sway = 1 / (dispersion + spread * of_like) ** 2
        excess = sway @ ((totals - of_like) ** 2 - dispersion * of_like) / (sway @ of_like**2)
        spread = float(np.clip(excess, 0.003, 3))

        weight = dispersion / spread
        means = like * ((totals + weight) / (of_like + weight))[owners]
        weighted = rows * means[:, None]
        sums = np.add.reduceat(weighted, heads)
        information = (rows.T @ weighted - sums.T @ (sums / (totals + weight)[:, None])) / dispersion
        covariance = np.linalg.inv(information + np.diag(priors**-2))
        step = covariance @ (rows.T @ (amounts - means) / dispersion - (coefficients - centre) / priors**2)
        coefficients += step / max(1, np.abs(rows @ step).max() / 1.5)
    return coefficients, covariance, dispersion, spread
