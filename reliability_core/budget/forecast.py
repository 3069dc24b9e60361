"""One kind of work, such as repairs: how many jobs the coming months bring, and what they cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability_core.budget.fleet import Fleet, sum_rows
from reliability_core.budget.level import Level, forecast_level
from reliability_core.budget.rates import Rates, fit_rates
from reliability_core.operations.arrays import Flags, Floats, Integers, ratio
from reliability_core.operations.flow import YEAR_S

KINDS_CORRELATION = 0.5  # of the errors in different kinds of work, which share vehicles and a workshop
PRIOR_COST_SCATTER = 2.0  # the variance of a job's cost over its squared mean, until the log shows its own
PRIOR_JOBS = 5


@dataclass(frozen=True)
class Work:
    """Past jobs. One in a month when its vehicle was not watched counts in the fleet's yearly total alone."""

    vehicles: Integers
    times: Floats
    costs: Floats  # NaN if none is recorded
    closed: Flags  # by the forecast's start: the cost of an open job is not known yet


@dataclass(frozen=True)
class Outlook:
    """Of jobs or of money."""

    means: Floats  # a row for each group, and a column for each month
    covariance: Floats  # relative, between the months: the errors that all vehicles share
    dispersion: float  # the variance that chance alone gives a sum, over its mean
    level_variances: Floats  # relative, for each group: how little is known of its own vehicles

    def moments(self, groups: Flags, months: Flags) -> tuple[float, float, float]:
        """Of that sum: the mean, the variance that it shares with other work, and the rest."""
        means = self.means * groups[:, None] * months
        by_month, by_group = means.sum(axis=0), means.sum(axis=1)
        # The fleet's level is measured as a whole, so the errors of its vehicles' levels cancel in its total.
        rest = 1 - by_group.sum() / max((self.means * months).sum(), 1e-300)
        own = self.dispersion * by_month.sum() + max(rest, 0) * self.level_variances @ by_group**2
        return float(by_month.sum()), float(by_month @ self.covariance @ by_month), float(own)


@dataclass(frozen=True)
class WorkForecast:
    jobs: Outlook
    cost: Outlook | None  # None if no job of the last year has one
    priced_share: float = 0.0  # of the jobs: the cost is of so many, as the recorded spending will be
    ageing: float = 0.0  # the share by which a year of age raises the present vehicles' jobs; 0 unless sure
    turnover: float = 0.0  # and a year's comings and goings


def total(outlooks: Sequence[Outlook], groups: Flags, months: Flags) -> tuple[float, float]:
    """The mean and variance of several kinds of work together."""
    means, shared, own = np.array([each.moments(groups, months) for each in outlooks]).T
    together = np.sqrt(np.maximum(shared, 0)).sum() ** 2
    variance = KINDS_CORRELATION * together + (1 - KINDS_CORRELATION) * shared.sum() + own.sum()
    return float(means.sum()), float(variance)


def forecast_work(fleet: Fleet, work: Work, inflation: float = 0.0) -> WorkForecast | None:
    """None without a job in the past months. A drift of prices is learned beyond the yearly `inflation`."""
    months = np.searchsorted(fleet.past_edges, work.times, "right") - 1
    inside = (months >= 0) & (work.times < fleet.start)
    cells = np.where(inside, work.vehicles * len(fleet.past_years) + months, 0)

    def table(values: Floats | Flags) -> Floats:
        sums = np.bincount(cells, np.where(inside, values, 0.0), fleet.exposure.size)
        return np.where(fleet.exposure > 0, sums.reshape(fleet.exposure.shape), 0.0)

    if not inside.any() or not (counts := table(inside)).any():
        return None
    rate = _Fit.of(fleet, counts, fleet.exposure, 1.0, seasonal=True)
    by_stay = fleet.ahead.years_in(fleet.edges) * rate.ahead[fleet.ahead.vehicles]
    jobs, turnover = _outlook(fleet, by_stay, rate, rate.past)
    forecast = WorkForecast(jobs, None, ageing=rate.ageing, turnover=turnover)

    priced = inside & work.closed & np.isfinite(work.costs)
    at_start = work.costs * (1 + inflation) ** ((fleet.start - work.times) / YEAR_S)
    costs, last_s = at_start[priced], work.times[inside].max()
    if not (work.times[priced] > last_s - YEAR_S).any() or costs.sum() <= 0:
        return forecast
    lately = inside & work.closed & (work.times >= max(work.times[priced].min(), last_s - YEAR_S))
    share, mean = float(priced[lately].mean()), float(costs.mean())
    scatter = (((costs / mean - 1) ** 2).sum() + PRIOR_JOBS * PRIOR_COST_SCATTER) / (len(costs) + PRIOR_JOBS)
    spent = table(np.where(priced, at_start, 0))
    price = _Fit.of(fleet, spent, table(priced), scatter * mean, seasonal=False)
    spending = share * by_stay * price.ahead[fleet.ahead.vehicles] * (1 + inflation) ** fleet.years
    cost, _ = _outlook(fleet, spending, rate, rate.past * price.past)
    per_job = spending.sum() / max(share * by_stay.sum(), 1e-300)
    cost = replace(
        cost,
        covariance=cost.covariance + price.level.covariance,
        dispersion=float(per_job * (rate.rates.dispersion + scatter)),
        level_variances=cost.level_variances + _of_groups(fleet, spending, price.rates.level_variances),
    )
    return replace(forecast, cost=cost, priced_share=share)


@dataclass(frozen=True)
class _Fit:
    """Jobs a year, or the cost of a job. Tables are by vehicle and month."""

    rates: Rates
    level: Level
    past: Floats  # before the fleet's level
    ahead: Floats  # with it
    ageing: float

    @classmethod
    def of(cls, fleet: Fleet, amounts: Floats, exposure: Floats, least: float, *, seasonal: bool) -> "_Fit":
        yearly = fleet.by_year(exposure)
        middles = np.nan_to_num(ratio(fleet.by_year(exposure * fleet.past_years), yearly))
        rates = fit_rates(fleet.by_year(amounts), yearly, middles, fleet.traits, least)
        past = rates.levels[:, None] * rates.of_like_vehicles(fleet.past_years, fleet.year_of_month)
        times = np.append(fleet.years, [-0.5, 0.5])
        like = rates.of_like_vehicles(times, np.full(len(times), -1))
        level = forecast_level(
            amounts.sum(axis=0),
            (past * exposure).sum(axis=0),
            least,
            fleet.past_years,
            fleet.years,
            seasonal=seasonal,
        )
        # The latest years share the fleet's total out among its vehicles, and do not count in it twice.
        staying = np.isin(np.arange(len(past)), fleet.ahead.vehicles)
        weights = staying * like[:, -2] * (1 if seasonal else np.maximum(yearly[:, -1], 1))
        levels = rates.present_levels * np.nan_to_num(
            ratio(weights @ rates.levels, weights @ rates.present_levels), nan=1
        )
        ageing = np.nan_to_num(ratio(*((staying * levels) @ like[:, :-3:-1])), nan=1) - 1
        since = fleet.years + 0.5  # the level is that of about the last year
        doubt = rates.ageing_variance(weights * levels)
        covariance = level.covariance + doubt * np.outer(since, since)
        ahead = levels[:, None] * like[:, :-2] * level.mean
        return cls(
            rates,
            replace(level, covariance=covariance),
            past,
            ahead,
            float(ageing) if ageing**2 > 4 * doubt else 0.0,
        )


def _outlook(fleet: Fleet, by_stay: Floats, rate: _Fit, past_rates: Floats) -> tuple[Outlook, float]:
    """Adds the usual comings and goings to the stays whose end is not on record."""
    turnover, variance = fleet.turnover(past_rates)
    variance *= fleet.dated.mean()  # presumed comings and goings scatter mostly by the error of presuming
    open_ended = (fleet.ahead.ends >= fleet.edges[-1]) & (fleet.ahead.starts <= fleet.start)
    by_stay = by_stay * np.exp(turnover * np.outer(open_ended, fleet.years))
    outlook = Outlook(
        sum_rows(by_stay, fleet.groups, fleet.group_count),
        rate.level.covariance + variance * np.minimum.outer(fleet.years, fleet.years),
        rate.rates.dispersion,
        _of_groups(fleet, by_stay, rate.rates.level_variances),
    )
    return outlook, turnover


def _of_groups(fleet: Fleet, by_stay: Floats, variances: Floats) -> Floats:
    """The relative variance of each group's sum, from that of each vehicle."""
    sums, count = by_stay.sum(axis=1), fleet.group_count
    squares = np.bincount(fleet.groups, sums**2 * variances[fleet.ahead.vehicles], count)
    return np.nan_to_num(ratio(squares, np.bincount(fleet.groups, sums, count) ** 2))
