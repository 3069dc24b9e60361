"""What vehicles lose in value, and their time out of service."""

from collections.abc import Sequence

import numpy as np

from fleet.features.costs.layers import PRICES
from fleet.platform.request_cache import cached
from fleet.platform.times import midnight
from fleet.results import result_store
from fleet.results.layers import METERS, Rows
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries
from reliability_core import money
from reliability_core.economics.annual_cost import value_fall_of_sales
from reliability_core.operations.arrays import DAY_S, Floats, Integers
from reliability_core.operations.flow import YEAR_S
from reliability_core.operations.states import State
from reliability_core.ownership import USUAL_VALUE_FALL, remaining_value


def of_vehicles(column: str, vehicles: Integers, missing: float = np.nan, *, only: int | None = None) -> Rows:
    """Each vehicle's value in a column of the stored prices. `only` is a selection's one vehicle."""
    prices = result_store.read(PRICES, vehicle_id=only)
    return _by_vehicle(prices, prices[column], vehicles, missing)


def _by_vehicle(rows: Rows, values: Rows, vehicles: Integers, missing: float = np.nan) -> Rows:
    table = np.full(max(int(vehicles.max(initial=0)), int(rows["vehicle"].max(initial=0))) + 1, missing)
    table[rows["vehicle"]] = values
    return table[vehicles]


def shown_value_fall(selection: Selection) -> float | None:
    """A year, from the whole fleet's sales, so that a vehicle has one value whoever asks."""
    prices = result_store.read(PRICES)
    sold = prices.compress(prices["sold"] <= selection.now.timestamp())
    return value_fall_of_sales(sold["price"], sold["sale_price"], (sold["sold"] - sold["bought"]) / YEAR_S)


def value_lost(stays: Stays, edges: Sequence[float], *, metered: bool = False) -> Floats:
    """A row for each pair of times and a column for each stay. Any split of a period adds up to it.

    NaN for a vehicle without a purchase price or a date of commissioning. `metered` counts only the time
    that its meter readings cover. Value is counted up to last midnight, so that it holds still all day.
    """
    price, sale_price, bought, sold = (
        of_vehicles(name, stays.vehicles, only=stays.selection.vehicle_id)
        for name in ("price", "sale_price", "bought", "sold")
    )
    fall = cached(("value fall", stays.selection.now), lambda: shown_value_fall(stays.selection))
    selection, zone = stays.selection, stays.selection.fleet.zone
    today_s = midnight(selection.now.astimezone(zone).date(), zone).timestamp()
    times = np.array([stays.clipped(min(edge, today_s)) for edge in edges])
    if metered and selection.meter in METERS:
        summaries = vehicle_summaries(selection.vehicle_id)
        first, last = (
            _by_vehicle(summaries, summaries[selection.meter][end], stays.vehicles)
            for end in ("first_at", "last_at")
        )
        times = np.clip(times, first, last)
    ages = (times - bought) / YEAR_S
    values = remaining_value(
        ages, price, USUAL_VALUE_FALL if fall is None else fall, sale_price, (sold - bought) / YEAR_S
    )
    return np.diff(money.cents(-values), axis=0) / 100


def downtime_price(stays: Stays, edges: Sequence[float], day_price: float) -> Floats:
    """Of the time in repair or maintenance, laid out like `value_lost`."""
    states = [State.REPAIR, State.MAINTENANCE]
    days = np.array([each[:, states].sum(axis=1) for each in stays.off_line_s(edges)]) / DAY_S
    return np.diff(money.cents(day_price * days), axis=0) / 100
