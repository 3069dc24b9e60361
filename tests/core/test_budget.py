import numpy as np
import pytest

from benchmarks.money.budget import START, Shape, backtest, cincinnati, new_years, simulate, simulated_errors
from reliability_core.budget.anchor import anchoring
from reliability_core.operations.arrays import DAY_S
from tests.shared import third_party


@pytest.mark.parametrize(
    "shape",
    [
        Shape(vehicles=600, law=lambda age: 3 * 1.15**age, dearer=0.04),
        Shape(vehicles=600, sold_at=9, oldest=9),
    ],
    ids=["kept", "sold and replaced"],
)
def test_next_years_spending_of_an_ageing_fleet_is_within_five_percent(shape):
    errors, held = simulated_errors(shape, 3)
    assert np.abs(errors).max() < 0.05
    assert held.sum() >= 2


def test_the_season_is_learned_and_a_fleet_that_has_shifted_gets_a_wider_band():
    log = simulate(Shape(season=0.4), 0)[0]
    winter, summer = (log.forecast(START - back * DAY_S, START + (31 - back) * DAY_S) for back in (0, 184))
    assert winter[0] / summer[0] == pytest.approx(1.85, rel=0.15)

    steady, shifting = (
        simulate(Shape(shifts=each), 0)[0].forecast(START, START + 365 * DAY_S) for each in (0, 0.15)
    )
    assert steady[2] / steady[1] < 1.15 < 1.2 < shifting[2] / shifting[1]


def test_without_dates_only_a_plain_change_moves_the_forecast_far_from_last_year():
    level, growing = np.array([3100.0, 2900, 3050, 3000]), 3000 * 1.1 ** np.arange(-3, 1)
    assert anchoring(3200, level, 1.0)[0] == 1
    assert 3000 < 3200 * anchoring(3200, level, 0.0)[0] < 3020
    assert 1500 * anchoring(1500, level, 0.0)[0] < 1600
    assert anchoring(3300, growing, 0.0)[0] == pytest.approx(1)


def test_cincinnati_is_forecast_within_a_narrow_band():
    log = cincinnati(third_party("data/real/cincinnati"))[0]
    actual, last_year, mean, lower, upper = backtest(log, new_years(), 365).T
    assert np.count_nonzero((lower <= actual) & (actual <= upper)) >= 7
    assert (upper / lower).max() <= 1.5
    assert np.abs(mean - actual).sum() < 1.02 * np.abs(last_year - actual).sum()
