"""Holds a forecast near last year's count, as far as the fleet's make-up is only presumed.

Without dates, a vehicle that has left is noticed months late, and one that has come only at its first job. So
the make-up is least sure just where the forecast starts, while last year's count has no such error.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from reliability_core.budget.fleet import Fleet, year_edges
from reliability_core.budget.forecast import Outlook, Work, WorkForecast, total
from reliability_core.operations.arrays import Floats

PLAIN_CHANGE = 0.25  # on the log scale: a forecast that departs by much more has seen a real change
DRIFT_CONFIDENCE = 0.975  # one-sided, with which the yearly counts must show a drift
PRIOR_STEPS = 4  # the vehicles' forecast of its own error counts as so many steps from year to year


def anchored(fleet: Fleet, works: Sequence[Work], forecasts: Sequence[WorkForecast]) -> list[WorkForecast]:
    """The forecasts of those works, scaled alike. Their band moves toward the yearly steps shown."""
    if not forecasts or not fleet.whole_years[-1]:
        return list(forecasts)
    edges = year_edges(fleet.start)
    yearly = np.sum([np.histogram(work.times, edges)[0] for work in works], axis=0)[fleet.whole_years]
    dated = np.concatenate([fleet.dated[work.vehicles[work.times >= edges[-2]]] for work in works])
    jobs = [each.jobs for each in forecasts]
    forecast = sum(fleet.in_a_year(each.means) for each in jobs)
    if not len(dated) or forecast <= 0:
        return list(forecasts)
    factor, weight = anchoring(forecast, yearly.astype(float), float(dated.mean()))

    mean, variance = total(jobs, np.ones(fleet.group_count, bool), fleet.years < 1)
    steps = np.diff(np.log(np.maximum(yearly, 1)))
    shown = (steps @ steps * mean**2 / max(variance, 1e-9) + PRIOR_STEPS) / (len(steps) + PRIOR_STEPS)
    widening = 1 + weight * (shown - 1)

    def scaled(outlook: Outlook) -> Outlook:
        # Steady years say that the months offset each other, not that each month is surer.
        each_month = max(1 - widening, 0) * np.diag(outlook.covariance.diagonal())
        return replace(
            outlook, means=factor * outlook.means, covariance=widening * outlook.covariance + each_month
        )

    return [replace(each, jobs=scaled(each.jobs), cost=each.cost and scaled(each.cost)) for each in forecasts]


def anchoring(forecast: float, yearly_counts: Floats, dated_share: float) -> tuple[float, float]:
    """The factor on a year's forecast, and the weight of last year in it. The latest count comes last."""
    steps, drift = np.diff(np.log(np.maximum(yearly_counts, 1))), 0.0
    if len(steps) > 1 and (mean := steps.mean()):
        doubt = stdtrit(len(steps) - 1, DRIFT_CONFIDENCE) ** 2 * steps.var(ddof=1) / len(steps)
        drift = mean * max(0, 1 - doubt / mean**2)
    departure = np.log(forecast / yearly_counts[-1]) - drift
    # A small count is itself mostly chance.
    sure = 1 / (1 + ((departure**2 + 4 / yearly_counts[-1]) / PLAIN_CHANGE**2) ** 2)
    weight = float(sure * (1 - dated_share))
    return float(np.exp(-departure * weight)), weight
