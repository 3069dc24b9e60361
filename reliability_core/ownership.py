"""What money and a vehicle are worth as time passes."""

import numpy as np

from reliability_core.operations.arrays import Floats

USUAL_VALUE_FALL = 0.15  # a year: an assumption, for a fleet that has sold nothing yet


def at_todays_prices(amounts: Floats, years_ago: Floats, inflation_rate: float) -> Floats:
    return amounts * (1 + inflation_rate) ** years_ago


def remaining_value(
    ages: Floats, prices: Floats, value_fall: float, sale_prices: Floats, sale_ages: Floats
) -> Floats:
    """The price, less `value_fall` of what is left each year.

    The curve of a vehicle that was sold is shifted, evenly over its years, to end at its sale price.
    """
    kept, is_sold = 1 - value_fall, np.isfinite(sale_prices) & (sale_ages > 0)
    ages = np.clip(ages, 0, np.where(is_sold, sale_ages, np.inf))
    shift = (sale_prices - prices * kept**sale_ages) * ages / np.where(is_sold, sale_ages, 1)
    return prices * kept**ages + np.where(is_sold, shift, 0)
