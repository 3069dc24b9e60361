import numpy as np
import pytest

from benchmarks.forecast_accuracy import crack_paths, simulated_paths, straight_line_error
from reliability_core import InputError, degradation_forecast
from reliability_core.forecasting.backtest import backtest, level_to_test
from reliability_core.forecasting.learning import learn_wear
from reliability_core.forecasting.paths import WearPath
from reliability_core.forecasting.predicting import forecast_wear
from tests.shared import third_party

STEADY = simulated_paths(1, noise=0.02)
UNIT = WearPath(np.array([0.1, 0.2, 0.3, 0.4]), np.array([0.11, 0.19, 0.31, 0.4]))


def forecast(unit=UNIT, history=STEADY, nominal=0.0, limit=1.0, per_time=1.0, **others):
    def measured(path):
        return {"times": path.times * per_time, "values": nominal + (limit - nominal) * path.wear}

    return degradation_forecast(
        nominal=nominal, limit=limit, unit=measured(unit), history=list(map(measured, history)), **others
    )


def width(result):
    return result.residual_life_upper - result.residual_life_lower


@pytest.mark.parametrize(
    ("name", "limit", "folds", "most_error"),
    [("alloy_a", 1.25, None, 0.035), ("alloy_a", 1.4, 7, 0.035), ("virkler", 24, 8, 0.015)],
)
def test_real_cracks_are_forecast_closely_with_honest_bounds(name, limit, folds, most_error):
    record = backtest(crack_paths(third_party("data/real/degradation"), name, limit), folds=folds)
    assert record.error <= most_error < record.textbook_error
    assert 0.7 <= record.coverage <= 0.92


def test_steady_noisy_wear_is_forecast_no_worse_than_by_a_straight_line():
    fleets = [simulated_paths(seed, noise=0.03) for seed in range(4)]
    records = [backtest(paths, folds=5) for paths in fleets]
    assert all(
        each.error <= straight_line_error(paths, each) for paths, each in zip(fleets, records, strict=True)
    )
    assert 0.7 <= np.mean([each.coverage for each in records]) <= 0.92


def test_falling_values_and_other_units_give_the_same_forecast():
    plain, tread = forecast(), forecast(nominal=16, limit=3, per_time=1e5)
    assert tread.residual_life == pytest.approx(1e5 * plain.residual_life, rel=1e-3)
    assert width(tread) == pytest.approx(1e5 * width(plain), rel=1e-2)


def test_without_history_it_is_the_textbook_with_wide_bounds():
    alone, taught = forecast(history=[]), forecast()
    assert (alone.basis, taught.basis, taught.history_used) == ("textbook", "fleet", 15)
    assert alone.residual_life == pytest.approx(alone.textbook_residual_life, rel=0.03)
    assert width(alone) > 3 * width(taught)
    assert width(forecast(confidence=0.95)) > width(taught)


def test_unfinished_and_empty_paths_teach_the_shape():
    bending = [path.first(11) for path in simulated_paths(2, noise=0.005, exponent=2)]
    unit = WearPath(UNIT.times, UNIT.times**2)
    result = forecast(unit, [*bending, WearPath(np.array([]), np.array([]))])
    assert result.residual_life == pytest.approx(0.6, rel=0.1)


@pytest.mark.parametrize("history", [[], STEADY])
@pytest.mark.parametrize("wear", [[0, 0, 0, 0], [0.3, 0.3, 0.3, 0.3], [-0.1, -0.2, -0.3, -0.4]])
def test_no_trend_gives_no_forecast(history, wear):
    result = forecast(WearPath(UNIT.times, np.array(wear)), history)
    assert result.status == "no_trend"
    assert "residual_life" not in result.as_json()


@pytest.mark.parametrize(
    ("times", "wear"),
    [([100, 110, 120], [0.3, 0.25, 0.2]), ([0, 10, 20, 30, 40], [0, 0.001, 0, 0.002, 0.002])],
    ids=["close readings that fall", "a rise within the noise"],
)
def test_readings_that_only_seem_to_rise_give_no_forecast(times, wear):
    assert forecast(WearPath(np.array(times), np.array(wear)), []).status == "no_trend"


def test_readings_may_come_in_any_order():
    backwards = [WearPath(path.times[::-1], path.wear[::-1]) for path in (UNIT, *STEADY)]
    assert forecast(backwards[0], backwards[1:]) == forecast()


def test_paths_timed_by_the_odometer_count_from_their_unworn_start():
    ages = np.arange(12.0)
    history = [WearPath(1000 * life + ages, ages / life) for life in (9, 10, 11)]
    result = forecast(WearPath(500 + ages[:5], ages[:5] / 10), history)
    assert result.residual_life == pytest.approx(6, rel=0.02)
    assert "late_clock" in [caveat.code for caveat in result.caveats]


def test_three_paths_teach_that_wear_slows_down():
    cycles = np.array([2, 5, 10, 20, 50, 100, 200, 500])
    history = [WearPath(cycles, (cycles / life) ** 0.2) for life in (250, 400, 700)]
    unit = WearPath(cycles[:6], (cycles[:6] / 350) ** 0.2)
    assert forecast(unit, history).residual_life == pytest.approx(250, rel=0.05)


def test_a_unit_past_its_limit_has_nothing_left():
    result = forecast(WearPath(UNIT.times, UNIT.wear * 3))
    assert (result.status, result.residual_life, result.residual_life_upper) == ("limit_reached", 0, 0)


def test_a_mistyped_reading_does_not_move_the_forecast():
    slipped = WearPath(UNIT.times, UNIT.wear * [1, 10, 1, 1])
    assert forecast(slipped).residual_life == pytest.approx(forecast().residual_life, rel=0.05)


def test_a_part_of_unknown_age_is_placed_on_the_curve_by_its_wear():
    model = learn_wear(simulated_paths(3, noise=0.005, exponent=2))
    [made] = forecast_wear(model, [WearPath(np.array([7.4, 7.5, 7.6]), np.array([0.16, 0.25, 0.36]), False)])
    assert made.lower < 0.4 < made.upper < 0.6


def test_a_forecast_does_not_depend_on_the_others_in_the_call():
    model, starts = learn_wear(STEADY), [path.first(2 + index % 5) for index, path in enumerate(STEADY)]
    together = [each.residual_life for each in forecast_wear(model, starts)]
    assert together == pytest.approx([forecast_wear(model, [each])[0].residual_life for each in starts])


def test_parts_replaced_early_are_backtested_to_a_level_that_they_reached():
    early = [path.first(int(np.argmax(path.wear > 0.82)) + 1) for path in STEADY]
    assert (level_to_test(STEADY), level_to_test(early)) == (1.0, 0.8)
    assert backtest(early).error is None


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"limit": 0}, "limit"),
        ({"unit": {"times": [], "values": []}}, "unit.times"),
        ({"unit": {"times": [-1, 1], "values": [0.1, 0.2]}}, "unit.times[0]"),
        ({"history": [{"times": [1, 2], "values": [0.1]}]}, "history[0].values"),
    ],
)
def test_bad_input_is_refused_by_name(changes, field):
    with pytest.raises(InputError) as refusal:
        degradation_forecast(**{"nominal": 0, "limit": 1, "unit": {"times": [1], "values": [0.1]}} | changes)
    assert refusal.value.field == field


def test_the_textbook_life_follows_the_given_exponent():
    unit = {"times": [100], "values": [0.25]}
    found = degradation_forecast(nominal=0, limit=1, unit=unit, exponent=2)
    assert found.textbook_residual_life == pytest.approx(100)
