"""What vehicles have cost by each age."""

import numpy as np

from reliability_core.field_data.positions import at_risk
from reliability_core.field_data.sample import Floats


def mean_cumulative_amount(ages: Floats, amounts: Floats, starts: Floats, ends: Floats, at: Floats) -> Floats:
    """By each age of `at`, the sum of the amounts, each shared among the units watched at its age.

    Units are watched over (start, end]. A negative amount is a credit.
    """
    order = np.argsort(ages)
    shares = amounts[order] / at_risk(ages[order], ends, starts)
    return np.append(0.0, np.cumsum(shares))[np.searchsorted(ages[order], at, "right")]
