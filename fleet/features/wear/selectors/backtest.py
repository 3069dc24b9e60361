"""How a parameter's forecast would have done on the fleet's own finished lives."""

from dataclasses import dataclass

import numpy as np

from fleet.features.wear.forecasting import stored
from fleet.results.layers import Rows
from fleet.results.selection import Selection
from reliability_core.forecasting.backtest import Backtest
from reliability_core.operations.arrays import group_starts


@dataclass(frozen=True)
class ForecastBacktest:
    rows: Rows  # of `stored.BACKTESTS`
    backtest: Backtest

    @property
    def level(self) -> float:
        """The share of the allowed wear that stood for the limit."""
        return float(self.rows["level"].min(initial=1.0))

    @property
    def by_days(self) -> bool:
        return bool(self.rows["by_days"].any())


def forecast_backtests(selection: Selection, parameter_ids: list[int]) -> dict[int, ForecastBacktest]:
    """On the lives that ended in the selection's depots and model. Those not yet backtested are left out."""
    backtests = {}
    for pk, rows in stored.read(stored.BACKTESTS, parameter_ids).items():
        rows = rows.compress(selection.covers(rows))
        lives = np.cumsum(group_starts(rows["vehicle"], rows["position"], rows["life"]).astype(np.int64))
        columns = (rows[name] for name in ("age", "true_life", "forecast", "lower", "upper", "textbook"))
        backtests[pk] = ForecastBacktest(rows, Backtest(lives, *columns))
    return backtests
