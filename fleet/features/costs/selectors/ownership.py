"""What vehicles lose in value, and their time out of service."""

from collections.abc import Sequence

import numpy as np

from fleet.features.costs.layers import PRICES
from fleet.results import result_store
from fleet.results.layers import Rows
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from reliability_core import money
from reliability_core.economics.annual_cost import value_fall_of_sales
from reliability_core.operations.arrays import DAY_S, Floats, Integers
from reliability_core.operations.flow import YEAR_S
from reliability_core.operations.states import State
from reliability_core.ownership import USUAL_VALUE_FALL, remaining_value


def of_vehicles(column: str, vehicles: Integers, missing: float = np.nan) -> Rows:
    """Each vehicle's value in a column of the stored prices."""
    prices = result_store.read(PRICES)
    table = np.full(max(int(vehicles.max(initial=0)), int(prices["vehicle"].max(initial=0))) + 1, missing)
    table[prices["vehicle"]] = prices[column]
    return table[vehicles]


def shown_value_fall(selection: Selection) -> float | None:
    """A year, from the whole fleet's sales, so that a vehicle has one value whoever asks."""
    prices = result_store.read(PRICES)
    sold = prices.compress(prices["sold"] <= selection.now.timestamp())
    return value_fall_of_sales(sold["price"], sold["sale_price"], (sold["sold"] - sold["bought"]) / YEAR_S)


def value_lost(stays: Stays, edges: Sequence[float]) -> Floats:
    """A row for each pair of times and a column for each stay. Any split of a period adds up to it.

    NaN for a vehicle without a purchase price or a date of commissioning.
    """
    price, sale_price, bought, sold = (
        of_vehicles(name, stays.vehicles) for name in ("price", "sale_price", "bought", "sold")
    )
    fall = shown_value_fall(stays.selection)
    ages = np.array([stays.clipped(edge) - bought for edge in edges]) / YEAR_S
    values = remaining_value(
        ages, price, USUAL_VALUE_FALL if fall is None else fall, sale_price, (sold - bought) / YEAR_S
    )
    return np.diff(money.cents(-values), axis=0) / 100


def downtime_price(stays: Stays, edges: Sequence[float], day_price: float) -> Floats:
    """Of the time in repair or maintenance, laid out like `value_lost`."""
    states = [State.REPAIR, State.MAINTENANCE]
    days = np.array([each[:, states].sum(axis=1) for each in stays.off_line_s(edges)]) / DAY_S
    return np.diff(money.cents(day_price * days), axis=0) / 100
