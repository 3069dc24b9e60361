import numpy as np
import pytest

from reliability_core.drift.detection import find_drifts
from tests.core.simulated_signals import coolant


def drifting(*rows):
    return {vehicle for vehicle, drift in find_drifts(*rows).items() if drift.drifting}


@pytest.mark.parametrize("options", [{}, {"per_day": 4}, {"weather_sent": False}])
@pytest.mark.parametrize("sign", [1, -1])
def test_two_weeks_of_drift_are_flagged_and_hard_work_or_a_warm_week_is_not(options, sign):
    vehicle, day, values, duty = coolant(30, 150, seed=4, **options)
    values = values + sign * np.isin(vehicle, [1, 3]) * np.maximum(day - 135, 0) * 2 / 7
    assert drifting(vehicle, day, values, duty) == {1, 3}
    warm = day < 137
    assert not drifting(vehicle[warm], day[warm], values[warm], duty[warm])


def test_the_day_of_the_limit_follows_from_the_drift():
    random = np.random.default_rng(1)
    day = np.arange(100)
    values = 80 + 0.5 * np.maximum(day - 79, 0) + random.normal(0, 0.3, 100)
    drift = find_drifts(np.full(100, 7), day, values, np.empty((100, 0)))[7]
    assert drift.since_day == pytest.approx(80, abs=2)
    assert drift.limit_day(60, 100) == pytest.approx(119, abs=2)
    assert drift.limit_day(60, None) is None


def test_a_step_is_flagged_without_a_date_and_a_passing_excursion_is_not():
    day, duty = np.arange(100), np.empty((100, 0))
    noise = np.random.default_rng(2).normal(size=100)
    step = find_drifts(np.zeros(100, int), day, noise + 6 * (day > 60), duty)[0]
    assert (step.drifting, step.limit_day(-20, 20)) == (True, None)
    assert not drifting(np.zeros(100, int), day, noise + 30 * ((day > 93) & (day < 98)), duty)


@pytest.mark.parametrize("values", [np.full(60, 12.6), 12.6 + 0.1 * (np.arange(60) > 45)])
def test_a_constant_signal_or_one_tick_of_a_coarse_sensor_is_no_drift(values):
    assert not drifting(np.zeros(60, int), np.arange(60), values, np.ones((60, 1)))


@pytest.mark.parametrize("days", [1, 2, 12])
def test_a_short_past_is_not_judged(days):
    values = np.arange(days, dtype=float)
    drift = find_drifts(np.zeros(days, int), np.arange(days), values, np.full((days, 2), np.nan))[0]
    assert (drift.judged, drift.drifting) == (False, False)
