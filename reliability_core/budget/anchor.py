"""Holds a forecast near last year's count, as far as the fleet's make-up is only presumed.

Without dates, a vehicle that has left is noticed months late, and one that has come only at its first job. So
the make-up is least sure just where the forecast starts, while last year's count has no such error.
"""

import numpy as np
from scipy.special import stdtrit

from reliability_core.operations.arrays import Floats

LEAST_TRUST = 0.15  # the weight of the vehicles' forecast when no date is given
PLAIN_CHANGE = 0.25  # on the log scale: a forecast that departs by much more has seen a real change
DRIFT_CONFIDENCE = 0.975  # one-sided, with which the yearly counts must show a drift


def anchoring(forecast: float, yearly_counts: Floats, dated_share: float) -> float:
    """The factor on a year's forecast. `yearly_counts` are of the past whole years, the latest last."""
    if not len(yearly_counts) or yearly_counts[-1] <= 0 or forecast <= 0:
        return 1.0
    steps, drift = np.diff(np.log(np.maximum(yearly_counts, 1))), 0.0
    if len(steps) > 1 and (mean := steps.mean()):
        doubt = stdtrit(len(steps) - 1, DRIFT_CONFIDENCE) ** 2 * steps.var(ddof=1) / len(steps)
        drift = mean * max(0, 1 - doubt / mean**2)
    departure = np.log(forecast / yearly_counts[-1]) - drift
    # A small count is itself mostly chance.
    sure = 1 / (1 + ((departure**2 + 4 / yearly_counts[-1]) / PLAIN_CHANGE**2) ** 2)
    return float(np.exp(-departure * sure * (1 - LEAST_TRUST) * (1 - dated_share)))
