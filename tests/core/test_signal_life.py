from dataclasses import replace

import numpy as np
import pytest

from reliability_core import InputError
from reliability_core.signal_life.learning import learn_life
from reliability_core.signal_life.runs import SignalRun
from tests.core.simulated_signals import worn_parts


@pytest.fixture(scope="module")
def fleet():
    runs, truths = worn_parts(60, seed=1, planned_share=0.6)
    return learn_life(runs), runs[60:], truths


def test_signals_beat_age_on_running_parts_through_regimes_gaps_and_planned_replacements(fleet):
    learned, running, truths = fleet
    forecasts = [learned.forecast(run) for run in running]
    by_age = [replace(learned, model=None).forecast(run) for run in running]

    def error(lives):
        medians, capped = np.minimum([[life.median for life in lives], truths], learned.backtest.horizon)
        return np.sqrt(np.mean((medians - capped) ** 2))

    assert error(forecasts) < 0.65 * error(by_age)
    inside = [
        life.lower <= truth <= (life.upper or np.inf) for life, truth in zip(forecasts, truths, strict=True)
    ]
    assert 0.7 <= np.mean(inside) <= 0.92
    assert 0.35 <= np.mean([life.median for life in forecasts] > truths) <= 0.65
    assert learned.backtest.error < 0.65 * learned.backtest.age_error


def test_only_the_telling_signals_drive_the_forecast(fleet):
    drivers = fleet[0].drivers
    assert sum(drivers[:6]) == pytest.approx(1)
    assert drivers[6:] == (0, 0, 0, 0)


def test_a_part_without_the_telling_signals_is_forecast_from_its_age(fleet):
    learned, (run, *_), _ = fleet
    silent = replace(run, condition=np.where(np.arange(10) < 6, np.nan, run.condition))
    assert (learned.forecast(run).basis, learned.forecast(silent).basis) == ("signals", "age")


def test_an_upper_bound_beyond_the_longest_life_is_not_given(fleet):
    learned, (run, *_), _ = fleet
    assert learned.forecast(replace(run, ages=run.ages + learned.longest_life)).upper is None


@pytest.mark.parametrize(
    ("count", "telling", "reasons"),
    [(6, True, {"too_few_failures"}), (30, False, {"no_signal_changes", "no_gain_over_age"})],
)
def test_the_life_distribution_serves_when_signals_cannot(count, telling, reasons):
    runs, _ = worn_parts(count, seed=2, telling=telling)
    learned = learn_life(runs)
    assert learned.reason in reasons
    life, age = learned.forecast(runs[-1]), runs[-1].ages[-1]
    assert life.basis == "age"
    assert learned.law.reliability(age + life.median) / learned.law.reliability(age) == pytest.approx(0.5)


def test_a_signal_that_only_counts_age_is_no_gain():
    runs, _ = worn_parts(15, seed=3, telling=False)
    learned = learn_life([replace(run, condition=run.ages[:, None]) for run in runs])
    assert (learned.reason, learned.model) == ("no_gain_over_age", None)


def test_without_a_failure_there_is_no_forecast():
    runs, _ = worn_parts(3, seed=2)
    assert learn_life(runs[3:]).forecast(runs[3]) is None


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"ages": np.array([2.0, 1.0])}, "runs[0].ages"),
        ({"condition": np.ones((3, 1))}, "runs[0].condition"),
        ({"failed": True}, "runs[0].end_age"),
        ({"end_age": 1.5}, "runs[0].end_age"),
    ],
)
def test_a_malformed_run_is_refused_by_name(changes, field):
    run = SignalRun(np.array([1.0, 2.0]), np.ones((2, 1)), np.ones((2, 0)))
    with pytest.raises(InputError) as refusal:
        learn_life([replace(run, **changes)])
    assert refusal.value.field == field
